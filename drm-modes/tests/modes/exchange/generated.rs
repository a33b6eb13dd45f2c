//! Seeded property tests of every importer.

use std::fs;

use drm_modes::{ExportFormat, Mode, check, export};
use fastrand::Rng;

use super::{
    FORMATS, assert_has, attempt, compiled, decoded, exported, fixture, fixture_path, imported,
    pick, typical,
};

fn triple(rng: &mut Rng, typ: u32, reach: u32) -> [u32; 3] {
    [typ - rng.u32(..reach), typ, typ + rng.u32(..reach)]
}

#[test]
fn a_table_reads_the_same_however_it_is_written() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..600 {
        let (h_active, v_active) = pick(rng, &[(960, 1080), (480, 2160), (240, 2160), (1366, 768)]);
        let (h_typ, v_typ) = (h_active + rng.u32(40..200), v_active + rng.u32(40..200));
        let (h_total, v_total) = (triple(rng, h_typ, 30), triple(rng, v_typ, 30));
        let clock_typ = rng.u32(5000..9000);
        let clock = triple(rng, clock_typ, 999).map(|hundredths| f64::from(hundredths) / 100.0);

        let separator = pick(rng, &["\t", ";", ",", ", ", " | ", " ", "    "]);
        let marks = [(".", ""), (".", ","), (",", ""), (",", "."), (".", "\u{202F}")];
        let (point, thousands) = pick(rng, &marks);
        let quote =
            if separator.contains(',') && (point, thousands) != (".", "") { "\"" } else { "" };
        let count = |n: u32| match n / 1000 {
            0 => n.to_string(),
            high => format!("{high}{thousands}{:03}", n % 1000),
        };
        let (h, v) = pick(rng, &[("Horizontal ", "Vertical "), ("H-", "V-"), ("Hsync ", "Vsync ")]);
        let total = pick(rng, &["total", "Period", "total time", "CYCLE"]);
        let active = pick(rng, &["active", "Display period", "valid data", "addressable"]);
        let mhz = clock.map(|mhz| mhz.to_string().replace('.', point));
        let mut rows = [
            (format!("{h}{total}"), h_total.map(count), "Tclk"),
            (format!("{h}{active}"), [h_active; 3].map(count), "clocks"),
            (format!("{v}{total}"), v_total.map(count), "Th"),
            (format!("{v}{active}"), [v_active; 3].map(count), "lines"),
            (pick(rng, &["DCLK", "Pixel clock", "Clock frequency"]).to_owned(), mhz, "MHz"),
        ];
        rng.shuffle(&mut rows);
        let mut order = [0, 1, 2];
        rng.shuffle(&mut order);
        let header = ("Item".to_owned(), ["Min.", "Typ.", "Max."].map(String::from), "Unit");
        let mut text = String::new();
        for (name, figures, unit) in [header].into_iter().chain(rows) {
            let figures = order.map(|column| {
                let mark = pick(rng, &["", "", "", "*1", " (2)", "³", "^{*4}"]);
                format!("{quote}{}{mark}{quote}", figures[column])
            });
            text += &[&name, &figures.join(separator), unit].join(separator);
            text += pick(rng, &["\n", "\r\n", "\n\n"]);
        }
        let expected = format!(
            "h_active = {h_active}\nv_active = {v_active}\nh_total = {h_total:?}\n\
             v_total = {v_total:?}\nclock_mhz = [{}, {}, {}]\n",
            clock[0], clock[1], clock[2]
        );
        assert_has(&format!("{text}{}", imported(&text).text), &expected);
    }
}

fn any_mode(rng: &mut Rng) -> Mode {
    let mut axis = |unit: u16| {
        let longest = pick(rng, &[9, 70, 300]);
        let mut edge = 0;
        [rng.u16(400..1100), rng.u16(1..longest), rng.u16(1..longest), rng.u16(1..longest)].map(
            |length| {
                edge += length * unit;
                edge
            },
        )
    };
    let [vdisplay, vsync_start, vsync_end, vtotal] = axis(1);
    let [hdisplay, hsync_start, hsync_end, htotal] = axis([1, 2, 8, 16][usize::from(vtotal % 4)]);
    let clock_khz = rng.u32(2000..200_000) * 10 + pick(rng, &[0, 0, 1, 7]);
    Mode {
        clock_khz,
        hdisplay,
        hsync_start,
        hsync_end,
        htotal,
        vdisplay,
        vsync_start,
        vsync_end,
        vtotal,
    }
}

#[test]
fn any_mode_survives_every_format() {
    let rng = &mut Rng::with_seed(2);
    for case in 0..200 {
        let mode = any_mode(rng);
        let profile = imported(mode.to_string()).profile;
        assert_eq!(typical(&profile), mode);
        for format in FORMATS {
            let bytes = export(&profile, &mode, &[], format, &Default::default()).unwrap().bytes;
            assert_eq!(typical(&imported(&bytes).profile), mode, "{format:?}");
            match format {
                _ if case % 4 != 0 => {}
                ExportFormat::Dts => assert_eq!(typical(&imported(compiled(&bytes)).profile), mode),
                ExportFormat::Edid => assert_has(&decoded(&bytes), &format!(" {}", mode.vtotal)),
                _ => {}
            }
        }
    }
}

#[test]
fn arithmetic_in_cells_agrees_with_dtc() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..40 {
        let mut sum = rng.u32(1..9).to_string();
        for _ in 0..4 {
            let operator = pick(rng, &["+", "*", "|", "&", "^", "/", "%"]);
            let number = rng.u32(1..12);
            let number = [format!("{number}"), format!("{number:#x}"), format!("0{number:o}")];
            sum = format!("{sum} {operator} {}", number[rng.usize(..3)]);
            if rng.u8(..3) == 0 {
                sum = format!("({sum})");
            }
        }
        let cell = format!("<(1 + ({sum}) % 100 << 1)>");
        let source = fixture("devicetree/two-modes.dts").replace("<160>", &cell);
        assert_eq!(imported(&source).text, imported(compiled(source.as_bytes())).text, "{cell}");
    }
}

fn seeds() -> Vec<Vec<u8>> {
    let folders = ["tables", "devicetree", "modelines", "datasheets", "headers", "keys"]
        .map(|name| fs::read_dir(fixture_path(name)));
    let files = folders.into_iter().flat_map(|folder| folder.expect("fixtures")).flatten();
    let mut paths: Vec<_> = files.map(|entry| entry.path()).collect();
    paths.sort();
    let mut seeds: Vec<_> = paths.iter().map(|path| fs::read(path).expect("a fixture")).collect();
    let panel = crate::shipped("T550QVD02.0");
    seeds.push(exported(&panel, &typical(&panel), ExportFormat::Edid).bytes);
    seeds.push(compiled(fixture("devicetree/two-modes.dts").as_bytes()));
    seeds
}

#[test]
fn damaged_input_gives_a_legal_profile_or_a_printable_error() {
    let rng = &mut Rng::with_seed(4);
    for seed in seeds() {
        let mut outcomes = [0, 0];
        for _ in 0..80 {
            let mut bytes = seed.clone();
            let at = rng.usize(..bytes.len());
            match rng.u8(..5) {
                0 => bytes.truncate(at),
                1 => bytes[at] = rng.u8(..),
                2 => bytes[at] = rng.u8(b'0'..=b'9'),
                3 => _ = bytes.splice(at..at, *b"99999999999999999999"),
                _ => bytes.insert(at, pick(rng, b"\x1b\"(){}<>,;\\\n\t")),
            }
            if seed.starts_with(b"\0\xFF") {
                for [content @ .., checksum] in bytes.as_chunks_mut::<128>().0 {
                    *checksum = content.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte));
                }
            }
            let result = attempt(&bytes, None, None).or_else(|error| {
                let first = error.choices.first().and_then(|choice| choice.split(' ').next());
                attempt(&bytes, None, first)
            });
            outcomes[usize::from(result.is_ok())] += 1;
            let shown = match result {
                Ok(result) => {
                    assert!(check(&result.profile, &typical(&result.profile)).is_legal());
                    result.text + &result.warnings.concat()
                }
                Err(error) => error.to_string(),
            };
            assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
        }
        assert!(!outcomes.contains(&0), "{outcomes:?}: {}", String::from_utf8_lossy(&seed));
    }
}
