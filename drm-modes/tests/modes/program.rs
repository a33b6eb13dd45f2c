//! `drm-modes list`, `show`, `solve` and `check`, run as a user runs them.

use std::fs::{self, File};
use std::process::Command;

use serde_json::{Value, json};

use crate::edited_text;

struct Run {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

fn program() -> Command {
    Command::new(env!("CARGO_BIN_EXE_drm-modes"))
}

fn run(args: &[&str]) -> Run {
    let output = program().args(args).output().expect("the program runs");
    let text = |bytes| String::from_utf8(bytes).expect("UTF-8");
    Run { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn run_on(profile: &str, subcommand: &str, flags: &[&str]) -> Run {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    fs::write(&file, profile).expect("a writable file");
    run(&[&[subcommand, file.path().to_str().expect("UTF-8")], flags].concat())
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{}", self.stderr))
    }

    /// The first line of stdout with these words, with single spaces.
    fn row(&self, words: &str) -> String {
        let line = self.stdout.lines().find(|line| line.contains(words)).unwrap_or(&self.stdout);
        line.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn solve_prints_drm_fields_as_json() {
    assert_eq!(
        run(&["solve", "p500qvn04.0", "--json"]).json(),
        json!({
            "model": "P500QVN04.0", "clock_khz": 594_000,
            "hdisplay": 3840, "hsync_start": 4016, "hsync_end": 4104, "htotal": 4400,
            "vdisplay": 2160, "vsync_start": 2168, "vsync_end": 2178, "vtotal": 2250,
            "modeline": "594 3840 4016 4104 4400 2160 2168 2178 2250", "refresh_hz": 60.0,
            "target_hz": null, "error_ppm": null, "multiple": null, "assumed": [],
        })
    );
}

#[test]
fn solve_says_which_multiple_of_the_content_it_took() {
    let solved = run(&["solve", "T550QVD02.0", "--content", "23.976"]);
    assert_eq!(solved.row("frame rate"), "frame rate 119.879491 Hz, -5.25 ppm from 5 x 23.976 Hz");
    assert_eq!((solved.code, &*solved.stderr), (Some(0), ""));
}

#[test]
fn what_solve_prints_passes_check_under_the_socs_limits() {
    let flags = ["--h-align", "16", "--v-align", "2", "--clock-step", "250", "--spread", "2%"];
    let mode =
        run(&[&["solve", "V500HJ2-PE1", "--rate", "50", "--json"], &flags[..]].concat()).json();
    for (field, multiple) in [("hsync_start", 16), ("vsync_end", 2), ("clock_khz", 250)] {
        assert_eq!(mode[field].as_u64().unwrap() % multiple, 0, "{mode}");
    }
    let checked = run(&["check", "V500HJ2-PE1", "--modeline", mode["modeline"].as_str().unwrap()]);
    assert_eq!(checked.code, Some(0));
    assert_eq!(checked.row("frame rate"), "frame rate 50 47–53 Hz 3 ok");
}

#[test]
fn a_fixed_clock_reports_its_error() {
    let profile = edited_text("T550QVD02.0", &["h_total = [275, 275, 275]"]);
    let solved = run_on(&profile, "solve", &["--rate", "119.88", "--fixed-clock", "--json"]);
    assert_eq!(solved.json()["error_ppm"], 111.012);
    assert!(solved.stderr.contains("+111.0 ppm from the rate: one frame slips every 75 s"));
}

#[test]
fn an_illegal_typical_row_fails_check_and_is_noted_by_solve() {
    let profile = edited_text("T320HVN01.2", &["line_khz = [60, 67]"]);
    let violation = "the line rate is 67.5 kHz, above the maximum of 67";
    let (checked, solved) =
        (run_on(&profile, "check", &["--json"]), run_on(&profile, "solve", &[]));
    assert_eq!((checked.code, &checked.json()["violations"]), (Some(1), &json!([violation])));
    assert_eq!(solved.code, Some(0));
    assert_eq!(solved.stderr, format!("note: the typical row is not used, because {violation}\n"));
}

#[test]
fn assumed_timings_are_marked_wherever_they_are_used() {
    let profile =
        edited_text("T320HVN01.2", &[]).replace("[timing]", "[timing]\nassumed = \"a\\u001b[2J\"");
    for subcommand in ["solve", "check", "show"] {
        let Run { stdout, stderr, .. } = run_on(&profile, subcommand, &[]);
        assert!((stdout + &stderr).contains("a\\u{1b}[2J"), "{subcommand}");
    }
}

#[test]
fn list_and_show_describe_the_shipped_panels() {
    assert!(run(&["list"]).row("V500").contains("1920x1080 LVDS x2 8 47–53 Hz, 57–62.5 Hz"));
    let listed = run(&["--json", "list"]).json();
    let t550 = listed.as_array().unwrap().iter().find(|p| p["model"] == "T550QVD02.0").unwrap();
    assert_eq!((&t550["width"], &t550["link"]), (&json!(3840), &json!("vbyone")));

    let shown = run(&["show", "V500HJ2-PE1"]);
    assert_eq!(shown.row("vdd_to_signal"), "vdd_to_signal 0 ms 20 ms 50 ms (assumed)");
    let shown = run(&["show", "T320HVN01.2", "--json"]).json();
    let rise = json!({ "name": "vdd_rise", "min_ms": 0.4, "aim_ms": null, "max_ms": 30.0, "assumed": false });
    assert_eq!((&shown["power"][0], &shown["modes"][2]["refresh_hz"]), (&rise, &json!(50.0)));
}

#[test]
fn show_gives_a_profile_to_start_from() {
    let copy = run(&["show", "T460HVN05.0", "--toml"]).stdout;
    assert_eq!(run_on(&copy, "show", &[]).stdout, run(&["show", "T460HVN05.0"]).stdout);
}

#[test]
fn failures_go_to_stderr_with_their_cause() {
    for (args, code, cause) in [
        (&["solve", "V500HJ2-PE1", "--rate", "55", "--json"][..], 1, "nearest usable rates: 53 Hz"),
        (&["solve", "P500QVN4.0"], 1, "did you mean P500QVN04.0?"),
        (&["solve", "P500QVN04.0", "--rate", "fast"], 2, "is not a frame rate"),
        (&["solve", "P500QVN04.0", "--rate", "50", "--content", "25"], 2, "cannot be used with"),
        (&["solve", "P500QVN04.0", "--spread", "nan"], 2, "a percentage from 0 to 10"),
        (&["check", "P500QVN04.0", "--modeline", "594 3840"], 2, "2 of 9 figures"),
        (&["--json"], 2, "a subcommand is required"),
    ] {
        let failed = run(args);
        assert_eq!((failed.code, &*failed.stdout), (Some(code), ""), "{args:?}");
        assert!(failed.stderr.contains(cause), "{}", failed.stderr);
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let closed = program().arg("list").stdout(writer).output().unwrap();
    assert_eq!((closed.status.code(), &*closed.stderr), (Some(0), &b""[..]));
    let full = program().arg("list").stdout(File::create("/dev/full").unwrap()).output().unwrap();
    assert_eq!(full.status.code(), Some(1));
}

#[test]
fn the_man_page_needs_no_subcommand() {
    assert!(run(&["--generate", "man"]).stdout.contains(".SS \"drm-modes solve\""));
}

#[test]
fn a_spread_that_the_profile_does_not_vouch_for_gets_a_note() {
    for command in [&["solve"][..], &["export", "--format", "weston"]] {
        let with = |panel, spread| run(&[command, &[panel, "--spread", spread]].concat());
        let noted = with("T550QVD02.0", "5");
        assert_eq!(noted.code, Some(0));
        assert!(noted.stderr.contains("no tolerance for spread spectrum"), "{}", noted.stderr);
        for quiet in [with("T550QVD02.0", "0"), with("P500QVN04.0", "0.5")] {
            assert!(!quiet.stderr.contains("spread"), "{}", quiet.stderr);
        }
    }
}

#[test]
fn solve_prints_the_polarities_that_a_profile_states() {
    let profile = edited_text("T320HVN01.2", &[]);
    let modeline = |profile: &str| run_on(profile, "solve", &[]).row("modeline");
    assert!(modeline(&profile).ends_with(" 1125"));
    let stated = profile.replace("[link]", "[link]\nhsync_active = 'low'");
    assert!(modeline(&stated).ends_with(" 1125 -hsync +vsync"));
}

#[test]
fn a_film_with_no_whole_multiple_gets_pulldown_and_a_note() {
    let profile = edited_text("T320HVN01.2", &["refresh_hz = [[49, 61]]"]);
    let solved = run_on(&profile, "solve", &["--content", "23.976", "--json"]);
    let json = solved.json();
    assert_eq!(format!("{:.2}", json["refresh_hz"].as_f64().unwrap()), "59.94");
    assert_eq!((solved.code, &json["multiple"]), (Some(0), &Value::Null));
    assert!(solved.stderr.contains("3:2 pulldown"), "{}", solved.stderr);
    let refused = run_on(&profile, "solve", &["--rate", "24"]);
    assert!(refused.stderr.contains("use --content 24"), "{}", refused.stderr);
}

#[test]
fn solve_keeps_to_the_listed_clocks() {
    let flags = ["solve", "T320HVN01.2", "--rate", "50", "--json", "--clocks"];
    assert_eq!(run(&[&flags[..], &["65000,132000"]].concat()).json()["clock_khz"], 132_000);
    let refused = run(&[&flags[..], &["74250"]].concat()).stderr;
    assert!(refused.contains("none of the SoC's listed clocks is usable"), "{refused}");
}
