//! The power sequence: named rows, numbered ones, cautious waits and the drawing.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Command, Stdio};

use drm_modes::{ImportError, ImportOptions, Imported, import};
use fastrand::Rng;

use super::program::{PROGRAM, run};
use super::{assert_has, assert_shows, changed, fixture, fixture_path, imported};

const NUMBERED: &str = "cases/12a-power-rows-wide.txt";

fn with_rows(rows: &str) -> String {
    format!("{}\nSymbol\tMeaning\tMin\tMax\tUnit\n{rows}\n", fixture("tables/spreadsheet.csv"))
}

fn placed(text: &str, flags: &[&str]) -> Result<Imported, ImportError> {
    let mut options = ImportOptions::default();
    options.power = flags.iter().map(|flag| flag.parse().expect("a placement")).collect();
    import("input", text.as_bytes(), &options)
}

#[test]
fn words_that_name_two_edges_fill_their_interval() {
    for (words, key) in [
        ("VDD rising time", "vdd_rise"),
        ("Power on to valid data", "vdd_to_signal"),
        ("LVDS signal after VCC on", "vdd_to_signal"),
        ("Delay between signal on and LED on", "signal_to_backlight"),
        ("Video -> backlight power on", "signal_to_backlight"),
        ("BL off before data off", "backlight_off_to_signal_off"),
        ("End of valid data to power off", "signal_off_to_vdd_off"),
        ("Off time", "off_time"),
        ("VDD fall time", "vdd_fall"),
        ("Power off to on", "off_time"),
        ("VDD off time for restart", "off_time"),
        ("VDD to HTPDN falling", "vdd_to_htpdn"),
        ("VDD to I2C", "vdd_to_i2c"),
    ] {
        let result = imported(with_rows(&format!("t3\t{words}\t12\t34\tms")));
        let wanted =
            format!("{key} = {{ min = \"12ms\", max = \"34ms\", source = \"datasheet t3\"");
        assert_has(&result.text, &wanted);
        assert!(!result.profile.is_assumed(&format!("power.{key}")) && result.unplaced.is_empty());
    }
}

#[test]
fn words_that_leave_a_doubt_place_nothing() {
    for words in
        ["VDD to black video", "VDD off to signal off", "VDD to backlight", "Delay", "VDD to AVDD"]
    {
        let result = imported(with_rows(&format!("t3\t{words}\t12\t34\tms")));
        assert_eq!(result.unplaced.len(), 1, "{words}");
        assert!(!result.text.contains("datasheet t3"), "{words}");
    }
}

#[test]
fn rows_are_read_from_columns_merged_units_and_inequalities() {
    let limits = |name: &str| -> Vec<_> {
        let rows = imported(fixture(&format!("datasheets/{name}.txt"))).unplaced;
        let micros = |time: Option<std::time::Duration>| time.map(|time| time.as_micros());
        rows.iter().map(|row| (micros(row.min), micros(row.max))).collect()
    };
    let start = [(Some(500), Some(10_000)), (Some(0), Some(50_000))];
    let rest = |a, b| [&start[..], &[(Some(a), None), (Some(b), None)]].concat();
    assert_eq!(limits("formula-limits"), rest(200_000, 400_000));
    assert_eq!(limits("wrapped-cells"), rest(700_000, 1_200_000));
    let wanted = [
        "signal_to_backlight = { min = \"220ms\", s",
        "vdd_fall = { min = \"0ms\", max = \"10ms\"",
    ];
    assert_shows(&imported(fixture("datasheets/notebook.txt")), &wanted);
}

#[test]
fn a_note_that_names_a_symbols_edges_places_it_as_assumed() {
    let notes = "T2 : The time from VDD to valid data at power ON.\n\
                 Note 3. T3: from valid data to B/L enable\nT4: VDD to data\nT4: LED on to PWM on\n";
    let result = imported(fixture(NUMBERED) + notes);
    let wanted =
        ["vdd_to_signal = { min = \"250ms\", s", "signal_to_backlight = { min = \"300ms\", s"];
    assert_shows(&result, &wanted);
    assert!(result.profile.is_assumed("power.vdd_to_signal"));
    assert_eq!(
        result.unplaced.iter().map(|row| &*row.symbol).collect::<Vec<_>>(),
        ["T1", "T4", "T5"]
    );
}

#[test]
fn placements_carry_over_figures_units_and_source() {
    let flags = ["t1=vdd_rise", "vdd_to_signal=T2", "t3+t4=signal_to_backlight", "t5=none"];
    let result = placed(&fixture(NUMBERED), &flags).unwrap();
    assert_shows(
        &result,
        &[
            "vdd_rise = { min = \"0.5ms\", max = \"10ms\", source = \"datasheet T1\" }",
            "vdd_to_signal = { min = \"250ms\", source = \"datasheet T2\" }",
            "signal_to_backlight = { min = \"400ms\", source = \"datasheet T3 + datasheet T4\" }",
            "backlight_off_to_signal_off = { min = \"200ms\" }",
        ],
    );
    assert!(result.unplaced.is_empty());
}

#[test]
fn impossible_placements_are_refused() {
    let refused = |text: &str, flag| placed(text, &[flag]).unwrap_err().to_string();
    assert_has(&refused(&fixture(NUMBERED), "t9=off_time"), "one of T1, T2, T3, T4, T5");
    let backwards = changed(NUMBERED, "0.5 ", "50  ");
    assert_has(
        &refused(&backwards, "t1=vdd_rise"),
        "input:9: datasheet T1, as vdd_rise, has a min",
    );
    assert_has(&refused(&with_rows("t1\t\t90\t\ts"), "t1=off_time"), "is longer than 60s");
    let (output, stderr) = run(&["import", "-", "--power", "t1=soon"], "");
    assert_eq!(output.status.code(), Some(2));
    assert_has(&stderr, "an interval is one of vdd_rise");
}

#[test]
fn a_cautious_wait_is_never_shorter_than_a_row_that_it_may_be() {
    let rng = &mut Rng::with_seed(5);
    for _ in 0..100 {
        let mins: Vec<u128> = (0..rng.usize(1..8)).map(|_| rng.u128(0..4000)).collect();
        let rows = mins.iter().zip(1..).map(|(min, n)| format!("t{n}\t\t{min}\t-\tms"));
        let p = imported(with_rows(&rows.collect::<Vec<_>>().join("\n"))).profile.power.unwrap();
        let up = [p.vdd_to_signal, p.signal_to_backlight, p.vdd_to_pins, p.vdd_to_i2c];
        let down = [p.backlight_off_to_signal_off, p.signal_off_to_vdd_off, p.off_time];
        for wait in up.iter().chain(&down) {
            assert!(mins.iter().all(|min| wait.min.as_millis() >= *min), "{wait:?}, {mins:?}");
        }
    }
}

#[test]
fn a_cautious_wait_keeps_within_a_row_that_has_a_maximum() {
    let rows = "t1\t\t0.4\t30\tms\nt2\t\t150\t200\tms\nt3\t\t2\t\ts\nt4\t\t0\t40\tms";
    assert_shows(
        &imported(with_rows(rows)),
        &[
            "vdd_rise = { min = \"0.5ms\", max = \"30ms\" }",
            "vdd_to_signal = { min = \"150ms\", max = \"200ms\" }",
            "signal_off_to_vdd_off = { min = \"36ms\", max = \"40ms\" }",
            "off_time = { min = \"2000ms\" }",
        ],
    );
}

#[test]
fn a_cautious_wait_allows_for_the_part_that_a_tree_states() {
    let supply = "power-supply = <&vdd>;\nsettle-delay-ms = <300>;\npanel-timing";
    let tree = changed("cases/02-jeida-lost.dts", "panel-timing", supply)
        + "/ { vdd: regulator { off-on-delay-us = <2500000>; }; };";
    let wanted = ["off_time = { min = \"2500ms\" }", "vdd_to_signal = { min = \"300ms\" }"];
    assert_shows(&imported(tree), &wanted);
    let steps = changed("devicetree/amlogic.dtsi", "<2 0 0 10  0xff", "<2 0 0 1900  0xff");
    assert_has(
        &super::chosen(steps, "second_output").text,
        "signal_to_backlight = { min = \"1900ms\" }",
    );
}

#[test]
fn rows_that_are_left_open_are_listed_with_their_lines() {
    let (output, stderr) =
        run(&["import", "-", "--power", "t1=vdd_rise,t2=vdd_to_signal"], &fixture(NUMBERED));
    assert!(output.status.success() && !stderr.contains("\"T2 "));
    assert_has(&stderr, "warning: standard input:13: \"T5  800  -  -  ms\" is not used");
    assert_has(&stderr, "--power T5=INTERVAL");
}

#[test]
fn on_a_terminal_each_row_is_asked_about() {
    let terminal = nix::pty::openpty(None, None).unwrap();
    let mut keyboard = File::from(terminal.master);
    // A number, a mistake, a name, a row left open, none, and the end of input.
    keyboard.write_all(b"1\n99\nvdd_to_signal\n\n0\n\x04").unwrap();
    let output = Command::new(PROGRAM)
        .arg("import")
        .arg(fixture_path(NUMBERED))
        .stdin(terminal.slave.try_clone().unwrap())
        .stderr(terminal.slave)
        .stdout(Stdio::piped())
        .output()
        .unwrap();
    let profile = String::from_utf8(output.stdout).unwrap();
    assert_has(&profile, "vdd_to_signal = { min = \"250ms\", source = \"datasheet T2\" }");
    assert_has(&profile, "#   T3  300  -  -  ms\n#   T5  800");
    let mut screen = [0; 4096];
    let length = keyboard.read(&mut screen).unwrap();
    let screen = String::from_utf8_lossy(&screen[..length]);
    assert_has(&screen, "That is not in the list.");
    assert_has(&screen, "--power T1=vdd_rise,T2=vdd_to_signal,T4=none");
}

#[test]
fn show_draws_each_interval_between_its_edges() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, imported(fixture("cases/12b-power-row-in-seconds.txt")).text).unwrap();
    let (output, _) = run(&["show", file.path().to_str().unwrap()], "");
    let text = String::from_utf8(output.stdout).unwrap();
    let bars = |part: &str| -> Vec<usize> {
        let line = text.lines().find(|line| line.contains('|') && line.contains(part));
        line.unwrap_or_else(|| panic!("{text}")).match_indices('|').map(|(at, _)| at).collect()
    };
    let (signal, backlight) = (bars("signal"), bars("backlight"));
    assert_eq!(bars("500 ms or more  datasheet t3"), [signal[0], backlight[0]]);
    assert_eq!(bars("100 ms or more  datasheet t4"), [backlight[1], signal[1]]);
    assert_eq!(bars("10–50 ms  datasheet t2")[1], signal[0]);
    assert_eq!(bars("0–50 ms  datasheet t5")[0], signal[1]);
}

#[test]
fn show_draws_further_rails_and_lines_in_their_places() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let wires = "\n[power.rails.avdd]\n[power.lines.reset]\nafter = 'avdd'\nup.min = '7ms'\n\
                 to_signal.min = '9ms'\n[power.lines.disp]\nafter = 'signal'\ndown.min = '3ms'";
    let profile = imported(fixture("cases/12b-power-row-in-seconds.txt")).text;
    std::fs::write(&file, profile + wires).unwrap();
    let text =
        String::from_utf8(run(&["show", file.path().to_str().unwrap()], "").0.stdout).unwrap();
    let bars = |part: &str| -> Vec<usize> {
        let line = text.lines().find(|line| line.contains('|') && line.contains(part));
        line.unwrap_or_else(|| panic!("{text}")).match_indices('|').map(|(at, _)| at).collect()
    };
    let wires = ["avdd", "reset", "signal", "disp", "backlight"].map(bars);
    assert!(wires.windows(2).all(|pair| pair[0][0] < pair[1][0] && pair[1][1] < pair[0][1]));
    assert_eq!(bars("avdd_to_reset 7 ms or more"), [wires[0][0], wires[1][0]]);
    assert_eq!(bars("reset_to_signal 9 ms or more"), [wires[1][0], wires[2][0]]);
    assert_eq!(bars("disp_off_to_signal_off 3 ms or more"), [wires[3][1], wires[2][1]]);
}
