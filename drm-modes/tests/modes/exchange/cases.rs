//! One small input for each kind of fault that real files have shown.

use std::collections::BTreeSet;
use std::fs;

use drm_modes::{ExportFormat, ImportOptions, Imported, Options, Target, import, solve};

use super::{assert_has, assert_shows, chosen, exported, fixture_path, imported, typical};

const WXGA: &str = "71.1 1280 1328 1360 1440 800 803 809 823";
const FULL_HD: &str = "148.5 1920 2008 2052 2200 1080 1084 1089 1125";
const HALF_LINE: &str = "h_active = 960\nv_active = 1080\nh_total = [1040, 1100, 1290]\n\
    v_total = [1104, 1125, 1410]\nclock_mhz = [58.5, 74.25, 81]";

/// Each case's number, and what its import must show.
const CASES: &[(&str, &[&str])] = &[
    (
        "01",
        &[
            "lanes = 1",
            "h_active = 1366\nv_active = 768\nh_total = [1560, 1560, 1560]",
            "v_total = [806, 806, 806]\nclock_mhz = [76, 76, 85]",
            "input:12: this EDID is not used",
        ],
    ),
    ("02", &[WXGA, "mapping = \"jeida\""]),
    ("03", &["kind = \"dsi\"", "model = \"QVX1200A\""]),
    ("04", &["vendor = \"LG Display\"\nmodel = \"LP140AB1\""]),
    ("05", &["1188 3840 4240 4272 4400 2160 2204 2210 2250", "clock_mhz = [67.5, 74.25, 75]"]),
    ("06", &["66.667 1280 1298 1330 1351 800 804 812 824", "rounded to 66667 kHz"]),
    ("07a", &[WXGA]),
    ("07b", &[WXGA]),
    ("07c", &[WXGA]),
    (
        "08",
        &[
            "lanes = 1",
            "h_active = 1024\nv_active = 768\nh_total = [1960, 2084, 2223]",
            "v_total = [776, 800, 824]\nclock_mhz = [97, 100.03, 103]",
        ],
    ),
    ("09", &["33.3 800 1010 1021 1056 480 502 507 525", "is the sync and the back porch"]),
    (
        "10",
        &[
            "h_total = [928, 928, 928]\nv_total = [525, 525, 525]\nclock_mhz = [33, 33, 40]",
            "input:5: this row is not used",
        ],
    ),
    ("11a", &["71.1 1280", "1440 800", " 823\n", "the clock is taken from outside"]),
    ("11b", &["71.107 1280", "1440 800", " 823\n", "timing: the clock follows from the frame"]),
    ("12a", &["#   T5  800  -  -  ms", "vdd_to_signal = { min = \"800ms\" }"]),
    (
        "12b",
        &[
            "vdd_rise = { min = \"0.5ms\", max = \"10ms\", source = \"datasheet t1\" }",
            "vdd_to_signal = { min = \"10ms\", max = \"50ms\", source",
            "signal_to_backlight = { min = \"500ms\", source",
            "backlight_off_to_signal_off = { min = \"100ms\", source",
            "signal_off_to_vdd_off = { min = \"0ms\", max = \"50ms\", source",
            "off_time = { min = \"1500ms\", source",
        ],
    ),
    (
        "13a",
        &[
            "149 1920 2008 2052 2200 1080 1084 1089 1125",
            "lanes = 2",
            "vdd_to_signal = { min = \"30ms\", source",
            "signal_to_backlight = { min = \"400ms\", source",
            "backlight_off_to_signal_off = { min = \"100ms\", source",
            "signal_off_to_vdd_off = { min = \"20ms\", source",
        ],
    ),
    ("13b", &[WXGA, "clock_mhz = [68, 71.1, 74]"]),
    ("13c", &["71 1280 1328 1360 1440 800 803 809 823", "kind = \"lvds\""]),
    ("13d", &[WXGA, "kind = \"dpi\""]),
    ("13e", &[WXGA]),
    ("14", &["297 3840", "also lists 2160p60"]),
    ("15a", &["88.2 1920 1952 1968 2000 720 728 730 735", "lanes = 2"]),
    (
        "15b",
        &[
            "bits = 6",
            "vdd_to_signal = { min = \"120ms\", source",
            "signal_to_backlight = { min = \"250ms\", source",
            "backlight_off_to_signal_off = { min = \"100ms\", source",
            "off_time = { min = \"30ms\", source",
        ],
    ),
    ("16", &["9 480", "525 272", " 286\n", "lanes = 1", "link: 1 lane(s)"]),
    ("17", &["v_total = [1100, 1125, 1149]", "input:6: the vertical total has second figures"]),
    ("18", &["input:11: 960×1080 pixels do not fit", "one port's figures", "--per-port --lanes 2"]),
    ("19", &["kind = \"dsi\"\nlanes = 1", "159 1200 1281 1284 1344 1920 1950 1954 1972"]),
    ("20a", &["refresh_hz = [[47, 53], [57, 63]]"]),
    ("20b", &["refresh_hz = [[58, 62]]"]),
    ("21", &["ambient_c = [0, 40]", "temperature: surface_max_c is not given"]),
    ("22", &["width_mm = 698.4\nheight_mm = 392.85"]),
    ("23a", &[FULL_HD, "input:1: the clock 148500 is read as kHz"]),
    ("23b", &[FULL_HD, "hsync_active = \"high\"\nvsync_active = \"high\""]),
    ("24", &[HALF_LINE]),
    ("25", &["148.35 1920 2009 2052 2201 1080 1084 1089 1125", "too fast for LVDS"]),
    ("26", &[FULL_HD]),
];

fn files() -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(fixture_path("cases")).expect("the cases").flatten();
    let read = |entry: fs::DirEntry| {
        let number = entry.file_name().to_string_lossy().split('-').next().map(str::to_owned);
        number.zip(fs::read(entry.path()).ok()).expect("a case")
    };
    entries.map(read).collect()
}

fn bytes(number: &str) -> Vec<u8> {
    files().into_iter().find(|(own, _)| own == number).expect("a case of that number").1
}

fn case(number: &str) -> Imported {
    imported(bytes(number))
}

#[test]
fn every_case_is_right() {
    let listed: BTreeSet<String> = CASES.iter().map(|(number, _)| (*number).into()).collect();
    assert_eq!(listed, files().into_iter().map(|(number, _)| number).collect());
    for (number, wanted) in CASES {
        assert_shows(&case(number), wanted);
    }
}

#[test]
fn what_is_read_in_full_gives_no_warning() {
    for number in ["02", "04", "07a", "12b", "13a", "13c", "15a", "15b", "20a", "22", "24", "26"] {
        let warnings = case(number).warnings;
        assert!(warnings.iter().all(|text| text.contains("is named")), "{number}: {warnings:?}");
    }
}

#[test]
fn jeida_survives_import_and_export() {
    let profile = case("02").profile;
    let overlay = exported(&profile, &typical(&profile), ExportFormat::Dts);
    assert_has(&String::from_utf8_lossy(&overlay.bytes), "data-mapping = \"jeida-24\";");
    assert_eq!(imported(overlay.bytes).profile.link.mapping, profile.link.mapping);
}

#[test]
fn a_mode_that_an_edid_lists_only_by_its_code_can_be_chosen() {
    let result = chosen(bytes("14"), "3840x2160@60");
    assert_shows(&result, &["594 3840 4016 4104 4400 2160 2168 2178 2250", "lanes = 8"]);
}

#[test]
fn one_ports_figures_can_be_declared() {
    for lanes in [None, Some(2)] {
        let mut options = ImportOptions::default();
        (options.per_port, options.lanes) = (true, lanes);
        let result = import("input", &bytes("18"), &options).unwrap();
        assert_shows(&result, &["144 1920 2000 2060 2160 1080 1090 1094 1111"]);
        assert!(result.warnings.iter().all(|text| text.contains("is named")));
    }
}

#[test]
fn a_rate_outside_the_bands_is_refused() {
    for (number, legal, illegal) in [("20a", "50", "55"), ("20b", "61", "70")] {
        let at = |rate| crate::at(&case(number).profile, rate, &Options::default());
        assert!(at(legal).is_ok() && at(illegal).is_err(), "{number}");
    }
}

#[test]
fn an_odd_total_that_the_soc_cannot_make_names_the_edit() {
    let options = Options { h_align: 2, ..Options::default() };
    let refusal = solve(&case("25").profile, Target::Typical, &options).unwrap_err().to_string();
    assert_has(&refusal, "the nearest aligned totals are 2200 and 2202");
    assert_has(&refusal, "h_total = [2200, 2201, 2202]");
}
