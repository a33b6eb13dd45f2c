//! Seeded property tests: a mode written in any form, in any style, reads back the same.

use drm_modes::Mode;
use fastrand::Rng;

use super::{imported, pick, typical};

/// Active, front porch, sync and back porch.
type Parts = [u32; 4];

struct Panel {
    mhz: u32,
    h: Parts,
    v: Parts,
}

fn total(parts: Parts) -> u32 {
    parts.iter().sum()
}

fn edges([active, front, sync, back]: Parts) -> String {
    format!(
        "{active} {} {} {}",
        active + front,
        active + front + sync,
        active + front + sync + back
    )
}

/// Fields in any order, with the comments, bases and sums that people write.
fn written(rng: &mut Rng, pattern: &str, fields: &[(&str, u32)]) -> String {
    let mut lines: Vec<String> = (fields.iter())
        .map(|(name, n)| {
            let is_c = !pattern.starts_with('@');
            let value = match rng.u8(..if is_c { 5 } else { 2 }) {
                0 => n.to_string(),
                1 => format!("{n:#x}"),
                2 => format!("({} + {})", n / 2, n - n / 2),
                3 => format!("/* was 1, */ {n}u"),
                _ => format!("\\\n\t{n}"),
            };
            let remark =
                if is_c { pick(rng, &["", " // 99", "\n"]) } else { pick(rng, &["", ";", " # 9"]) };
            pattern.replace('@', name).replace('$', &value) + remark + pick(rng, &["\n", "\r\n"])
        })
        .collect();
    rng.shuffle(&mut lines);
    lines.concat()
}

fn named<'a>(names: &'a str, values: &[u32]) -> Vec<(&'a str, u32)> {
    assert_eq!(names.split_whitespace().count(), values.len());
    names.split_whitespace().zip(values.iter().copied()).collect()
}

fn forms(rng: &mut Rng, Panel { mhz, h, v }: Panel) -> Vec<String> {
    let ([width, h_front, h_sync, h_back], [height, v_front, v_sync, v_back]) = (h, v);
    let (hz, khz, h_total, v_total) = (mhz * 1_000_000, mhz * 1000, total(h), total(v));
    let (h_start, v_start) = (h_sync + h_back, v_sync + v_back);
    let both = format!("{} {}", edges(h), edges(v));
    let all_edges: Vec<u32> = both.split(' ').flat_map(str::parse).chain([khz]).collect();
    let mode = named(
        "hdisplay hsync_start hsync_end htotal vdisplay vsync_start vsync_end vtotal clock",
        &all_edges,
    );
    let timing = named(
        "hactive hfront_porch hsync_len hback_porch vactive vfront_porch vsync_len vback_porch pixelclock",
        &[&h[..], &v, &[hz]].concat(),
    );
    let mstar = named(
        "Width Height HTotal VTotal DCLK HSyncWidth HSyncBackPorch VSyncWidth VBackPorch",
        &[width, height, h_total, v_total, mhz, h_sync, h_back, v_sync, v_back],
    );
    let from_start = [width, height, h_total, v_total, mhz, h_sync, h_start, v_sync, v_start];
    let realtek = named(
        "DH_WIDTH DV_HEIGHT DH_TOTAL DV_TOTAL PIXEL_CLOCK DH_SYNC_WIDTH DH_START DV_SYNC_HEIGHT DV_START",
        &from_start,
    );
    let mut allwinner = named("x y ht vt dclk_freq hspw hbp vspw vbp", &from_start);
    allwinner[3].1 *= rng.u32(1..=2);
    let period = (1e6 / f64::from(mhz)).round();
    vec![
        format!("struct drm_display_mode m = {{\n{}}};", written(rng, "\t.@ = $,", &mode)),
        format!("struct display_timing t =\n{{\n{}}};", written(rng, ".@={ $, $, $ },", &timing)),
        written(rng, "#define Panel@ $", &mstar),
        written(rng, "# define _PANEL_@\t$", &realtek),
        written(rng, "@ = $", &mstar).lines().map(|line| format!("m_wPanel{line}\n")).collect(),
        written(rng, "@=$", &allwinner).lines().map(|line| format!("lcd_{line}\n")).collect(),
        format!(
            "dpi_timings={width} 0 {h_front} {h_sync} {h_back} {height} 1 {v_front} {v_sync} {v_back} 0 0 0 60 0 {hz} 1"
        ),
        format!(
            "mode \"m\"\ngeometry {width} {height} {width} {height} 32\ntimings {period} {h_back} {h_front} {v_back} {v_front} {h_sync} {v_sync}\nendmode"
        ),
        format!("[drm] Modeline \"m\": 60 {khz} {both} 0x48 0xa"),
        format!("  #0 m 60.00 {both} {khz} flags: nhsync, nvsync; type: driver"),
    ]
}

#[test]
fn a_mode_reads_the_same_in_every_form() {
    let rng = &mut Rng::with_seed(7);
    for _ in 0..100 {
        let (width, height) = pick(rng, &[(480, 272), (800, 480), (1280, 800), (1920, 1080)]);
        let h = [width, rng.u32(1..200), rng.u32(1..60), rng.u32(1..200)];
        let v = [height, rng.u32(1..40), rng.u32(1..10), rng.u32(1..40)];
        let mhz = total(h) * total(v) * rng.u32(55..75) / 1_000_000;
        let expected: Mode = format!("{mhz} {} {}", edges(h), edges(v)).parse().unwrap();
        for text in forms(rng, Panel { mhz, h, v }) {
            assert_eq!(typical(&imported(&text).profile), expected, "{text}");
        }
    }
}

#[test]
fn a_laid_out_table_reads_the_same_whichever_cells_are_empty() {
    let rng = &mut Rng::with_seed(8);
    for _ in 0..200 {
        let (width, style) = (rng.usize(8..16), rng.u8(..3));
        let line = |name: &str, cells: [String; 3], unit: &str| {
            let cells = cells.map(|cell| match style {
                0 => format!("{cell:<width$}"),
                1 => format!("{cell:^width$}"),
                _ => format!("{cell:>width$}"),
            });
            format!("{name:<20}{}   {unit}\n", cells.concat())
        };
        let mut text = line("Item", ["Min.", "Typ.", "Max."].map(String::from), "Unit");
        text += &line("Horizontal active", ["", "1280", ""].map(String::from), "clocks");
        text += &line("Vertical active", ["", "800", ""].map(String::from), "lines");
        let mut expected = Vec::new();
        for (name, key, unit, typ) in [
            ("Horizontal total", "h_total", "clocks", 1440),
            ("Vertical total", "v_total", "lines", 823),
            ("Clock frequency", "clock_mhz", "MHz", 71),
        ] {
            let figures = [typ - rng.u32(..2) * 9, typ, typ + rng.u32(..2) * 12];
            let mut cells = figures.map(|n| if n == typ { String::new() } else { n.to_string() });
            cells[1] = typ.to_string();
            text += &line(name, cells, unit);
            expected.push(format!("{key} = {figures:?}"));
        }
        super::assert_has(&format!("{text}{}", imported(&text).text), &expected.join("\n"));
    }
}
