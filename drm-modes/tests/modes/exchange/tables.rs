//! Timing tables. All but the whole datasheet describe one invented panel.

use std::fs;

use super::{assert_has, attempt, changed, fixture, fixture_path, imported, refusal};

const MERGED: &str = "tables/merged-cells.tsv";
const SHEET: &str = "tables/whole-datasheet.txt";
const FIGURES: &str = "h_active = 960\nv_active = 1080\nh_total = [1040, 1100, 1290]\n\
    v_total = [1104, 1125, 1410]\nclock_mhz = [58.5, 74.25, 81]\n";

#[test]
fn every_layout_gives_the_same_figures() {
    let files = fs::read_dir(fixture_path("tables")).unwrap().map(|entry| entry.unwrap().path());
    let tables: Vec<_> = files.filter(|path| !path.ends_with(SHEET)).collect();
    assert!(tables.len() >= 10);
    for path in tables {
        let result = imported(fs::read(&path).unwrap());
        assert_has(&result.text, FIGURES);
        assert_has(&result.text, "refresh_hz = [[48, 62]]");
        assert_has(&result.text, "lanes = 2");
        assert!(!result.profile.is_assumed("timing"), "{}", result.text);
        assert!(result.warnings.iter().all(|w| w.contains("is named")), "{:?}", result.warnings);
    }
}

#[test]
fn a_whole_datasheet_also_gives_name_size_colours_and_link() {
    let result = imported(fixture(SHEET));
    for line in [
        "vendor = \"Innolux\"\nmodel = \"X650QX1-B2\"",
        "width_mm = 1428.48\nheight_mm = 803.52",
        "red = [0.651, 0.331]\ngreen = [0.281, 0.611]\nblue = [0.151, 0.061]\nwhite = [0.285, 0.295]",
        "ambient_c = [-10, 55]\nsurface_max_c = 70",
        "kind = \"vbyone\"\nlanes = 8\nbits = 10\nbit_period_ps = [315, 375]",
        "spread_spectrum_percent = 1.5",
        "h_total = [524, 550, 610]\nv_total = [2196, 2250, 2800]\nclock_mhz = [67, 74.25, 78]",
        "refresh_hz = [[48, 52], [58, 61.5]]",
        "#   t1  0.6  ---  20  ms",
    ] {
        assert_has(&result.text, line);
    }
    assert!(result.profile.assumptions().all(|(key, _)| key.starts_with("power.")));
}

#[test]
fn blanking_that_disagrees_with_its_total_is_reported_and_the_stricter_applies() {
    let result = imported(fixture(SHEET));
    let expected = "input:47: h_blank disagrees with h_total: the minimum blanking is 52, \
                    but 524 − 480 = 44; the stricter limit applies";
    assert_eq!(result.warnings, [expected]);
    assert_eq!(result.profile.timing.h_total_allowed().min, 532);
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let text = fixture("tables/look-alikes.tsv");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    for bytes in [
        format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
    ] {
        assert_eq!(imported(bytes).text, imported(&text).text);
    }
}

#[test]
fn legacy_code_pages_keep_their_dashes_and_look_alikes() {
    use encoding_rs::{BIG5, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253};
    for (page, dash, unit) in [
        (WINDOWS_1252, "–", "MHz"),
        (WINDOWS_1253, "—", "ΜΗz"),
        (WINDOWS_1251, "–", "МНz"),
        (BIG5, "－", "ＭＨｚ"),
        (GBK, "—", "MHz"),
        (SHIFT_JIS, "―", "MHz"),
    ] {
        let text = changed("tables/pdf-paste.txt", "960 960 960", &format!("{dash} 960 {dash}"));
        let text = text.replace("MHz", unit);
        let (bytes, _, lossy) = page.encode(&text);
        assert!(!lossy && str::from_utf8(&bytes).is_err(), "{}", page.name());
        assert_has(&imported(bytes).text, FIGURES);
    }
}

#[test]
fn what_spreadsheets_and_editors_do_to_a_table_is_undone() {
    let mirror = |line: &str| line.rsplit('\t').collect::<Vec<_>>().join("\t") + "\n";
    for bytes in [
        fixture(MERGED).lines().map(mirror).collect::<String>().into_bytes(),
        changed(MERGED, "1104", "1.104E+03").into_bytes(),
        changed(MERGED, "Typ.", "???.").into_bytes(),
        changed("tables/pdf-paste.txt", "1104 1125 1410", "1104/1125/1410").into_bytes(),
        changed("tables/pdf-paste.txt", "58.50 74.25", "58.5 MHz / 74.25 MHz /").into_bytes(),
        changed("tables/decimal-commas.csv", "Pixel clock", "Pixel clock of port 12").into_bytes(),
        [fixture("tables/latex-and-footnotes.md").as_bytes(), b"\xE9\n"].concat(),
    ] {
        assert_has(&imported(bytes).text, FIGURES);
    }
}

#[test]
fn a_title_that_names_a_rate_is_no_row() {
    let text = format!("Timing of the frame rate 60 Hz mode\n{}", fixture("tables/pdf-paste.txt"));
    assert_has(&imported(text).text, "refresh_hz = [[48, 62]]");
}

#[test]
fn a_clock_given_as_a_period_becomes_a_frequency() {
    for periods in ["12.5\t13.468\t16", "16\t13.468\t12.5"] {
        let row = "Frequency\tFclk=1/Tclk\t58.5\t74.25\t81\tMHz";
        let result = imported(changed(MERGED, row, &format!("Period\tTclk\t{periods}\tns")));
        assert_has(&result.text, "clock_mhz = [62.5, 74.250074, 80]");
        assert_has(&result.assumptions.join("\n"), "the clock is worked out from a rounded period");
    }
}

#[test]
fn porch_rows_give_the_totals_and_the_split() {
    let result = imported(
        "Parameter Symbol Min Typ Max Unit\nDCLK frequency fclk 45 51.2 63 MHz\n\
         Horizontal display area thd 1024 DCLK\nHSYNC pulse width thpw 1 20 140 DCLK\n\
         HSYNC back porch thb 140 140 140 DCLK\nHSYNC front porch thfp 16 160 216 DCLK\n\
         Vertical display area tvd 600 H\nVSYNC pulse width tvpw 1 3 20 H\n\
         VSYNC back porch tvb 20 20 20 H\nVSYNC front porch tvfp 1 12 127 H\n",
    );
    assert_has(&result.text, "h_total = [1181, 1344, 1520]\nv_total = [622, 635, 767]");
    let mode = super::typical(&result.profile).to_string();
    assert_eq!(mode, "51.2 1024 1184 1204 1344 600 612 615 635");
}

#[test]
fn second_figures_and_second_tables_are_reported() {
    let result = imported(changed("tables/pdf-paste.txt", "48 60 62", "57 (47) 60 (50) 63 (53)"));
    assert_has(&result.text, "refresh_hz = [[57, 63]]");
    assert_has(&result.warnings.join("\n"), "input:14: the frame rate has second figures");

    let result = imported(fixture(MERGED) + &changed(MERGED, "1410", "1500"));
    assert_has(&result.text, FIGURES);
    assert_has(&result.warnings.join("\n"), "the vertical total is given again; line 4 is used");
}

#[test]
fn gaps_are_filled_cautiously_and_marked() {
    for (figures, expected) in [
        ("-\t74.25\t81", "[74.25, 74.25, 81]"),
        ("58.5\t74.25\t", "[58.5, 74.25, 74.25]"),
        ("58.5\t\t81", "[58.5, 74.25, 81]"),
        ("58.5~81\t\t", "[58.5, 74.25, 81]"),
        ("\t\t81", "[74.25, 74.25, 81]"),
    ] {
        let result = imported(changed(MERGED, "58.5\t74.25\t81", figures));
        assert_has(&result.text, &format!("clock_mhz = {expected}"));
        assert!(result.profile.is_assumed("timing"), "{figures}");
        assert_has(&result.assumptions.join("\n"), "the clock");
    }
}

#[test]
fn power_is_cautious_and_marked_as_assumed() {
    let result = imported(fixture(MERGED));
    assert!(result.profile.is_assumed("power.off_time"));
    assert_has(&result.assumptions.join("\n"), "power: every interval is a cautious value");
}

#[test]
fn the_cautious_power_sequence_would_suit_every_shipped_panel_of_its_link() {
    let catalog = paneld_panels::Catalog::shipped();
    let guesses = [MERGED, SHEET].map(|name| imported(fixture(name)).profile);
    for real in catalog.models().iter().map(|model| crate::shipped(model)) {
        let guess = guesses.iter().find(|guess| guess.link.kind == real.link.kind).unwrap();
        let intervals = |profile: &paneld_panels::Profile| {
            let p = profile.power.clone().unwrap();
            let up = [p.vdd_to_signal, p.signal_to_backlight, p.vdd_to_pins, p.vdd_to_i2c];
            [&up[..], &[p.backlight_off_to_signal_off, p.signal_off_to_vdd_off, p.off_time]]
                .concat()
        };
        for (ours, limit) in intervals(guess).into_iter().zip(intervals(&real)) {
            let inside = ours.wait() >= limit.min && limit.max.is_none_or(|max| ours.wait() <= max);
            assert!(inside, "{}: {ours:?} against {limit:?}", real.model);
        }
    }
}

#[test]
fn missing_rows_are_named() {
    let kept = |line: &&str| !line.starts_with("Vertical total") && !line.contains("MHz");
    let text: Vec<_> =
        fixture("tables/spreadsheet.csv").lines().filter(kept).map(String::from).collect();
    assert_has(&refusal(text.join("\n")), "the timing table lacks the vertical total, the clock");
}

#[test]
fn wrong_rows_are_refused_by_line() {
    for (from, to, expected) in [
        (
            "1104\t1125",
            "1500\t1125",
            "input:4: v_total: the minimum 1500 is above the maximum 1410",
        ),
        ("74.25", "84.25", "input:10: the clock: the typical 84.25 is above the maximum 81"),
        ("48\t60\t62", "63\t60\t62", "input:11: the frame rate: the minimum 63 is above"),
        ("1290", "1290.5", "input:7: 1290.5 is not a usable figure for the horizontal total"),
        ("1290", "99999", "input:7: h_total: 99999 is outside DRM's range"),
        ("81\tMHz", "81\tkHz", "input:10: 58.5 is not a usable figure for the clock"),
        ("1104", "#REF!", "input:4: cannot tell the minimum, typical and maximum"),
        ("1104\t1125\t", "1104 or 1125 or ", "input:4: cannot tell the minimum, typical"),
        ("1410", "14l0", "input:4: cannot tell the minimum, typical and maximum"),
    ] {
        assert_has(&refusal(changed(MERGED, from, to)), expected);
    }
    let two_of_three = changed("tables/pdf-paste.txt", "58.50 74.25 81.00", "74.25 81");
    assert_has(&refusal(two_of_three), "input:12: cannot tell the minimum, typical and maximum");
}

#[test]
fn per_port_figures_mixed_with_whole_line_ones_are_refused() {
    for (from, to, line) in [
        ("960", "1920", 8),
        ("1040\t1100\t1290", "2080\t2200\t2580", 7),
        ("80\t140\t330", "160\t280\t660", 9),
        ("58.5\t74.25\t81", "117\t148.5\t162", 10),
    ] {
        let expected = format!("input:{line}: per-port and whole-line figures are mixed");
        assert_has(&refusal(changed(MERGED, from, to)), &expected);
    }
    let slow = changed("tables/whole-line.tsv", "117\t148.5\t162", "58.5\t74.25\t81");
    assert_has(&refusal(slow), "input:2: per-port and whole-line figures are mixed");
}

#[test]
fn lanes_are_asked_for_when_the_width_does_not_tell() {
    let bar = fixture("tables/spreadsheet.csv").replace("1080", "1000");
    assert_has(&refusal(&bar), "give --lanes N");
    assert_eq!(attempt(&bar, Some(4), None).unwrap().profile.link.lanes, 4);
    assert_eq!(imported(format!("Resolution: 3840 x 1000\n{bar}")).profile.link.lanes, 4);
}

#[test]
fn lanes_that_contradict_the_source_are_reported() {
    let stated = attempt(fixture(SHEET), Some(4), None).unwrap_err().to_string();
    assert_has(&stated, "4 lane(s) of 480 make 1920 pixels, not 3840");
    let unusual = attempt(fixture(MERGED), Some(4), None).unwrap();
    assert_has(&unusual.warnings.join("\n"), "make 3840 pixels, not 1920, the usual width");
}

#[test]
fn a_whole_line_table_is_divided_with_its_limits_rounded_inwards() {
    let text = changed("tables/whole-line.tsv", "2080\t2200\t2580", "2081\t2200\t2583");
    assert_has(&attempt(text, Some(4), None).unwrap().text, "h_total = [521, 550, 645]");
}

#[test]
fn input_of_no_known_form_is_refused_with_its_cause() {
    assert_has(&refusal(" \n"), "the input is empty");
    assert_has(&refusal("Dear colleague,\nno table today.\n"), "found no timing table");
    assert_has(&refusal("%PDF-1.7"), "pdftotext");
    assert_has(&refusal(b"PK\x03\x04"), "save the table as CSV");
    assert_has(&refusal(b"\x7fELF\0\0\0\x01"), "this is binary");
    assert_has(&refusal(vec![b'x'; (8 << 20) + 1]), "the limit is 8 MiB");
    assert_has(&refusal("1\n".repeat(50_001)), "more than 50000 lines");
}
