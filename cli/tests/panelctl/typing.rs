//! The command line as people type it, and what it says when it does less than was asked.

use serde_json::Value;

use crate::harness::{Bench, assert_has};

#[test]
fn times_and_names_are_read_as_in_the_config() {
    let bench = Bench::lit_with("T320HVN01.2", "");
    let shown = bench.ok(&["pattern", "GRAY", "--for", "2M", "--no-wait"]);
    assert_eq!(shown, "showing gray for 120 s\n");
    assert_has(&bench.ok(&["pattern", "#F00", "--for", "1,5 S", "--no-wait"]), "for 2 s");
    bench.ok(&["rate", "Default"]);
    for (name, file) in [("#f00", "short.png"), ("red", "named.png")] {
        bench.ok(&["pattern", name, "--png", file]);
    }
    let [short, named] = ["short.png", "named.png"].map(|f| std::fs::read(bench.path(f)).unwrap());
    assert!(short == named);
}

#[test]
fn a_value_that_is_clamped_says_so() {
    let bench = Bench::lit_with("T320HVN01.2", "[care]\ninhibit_limit = '10min'");
    let notes = |args: &[&str]| {
        let run = bench.run(args);
        assert_eq!(run.code, Some(0), "{}", run.stderr);
        run.stderr
    };
    bench.ok(&["brightness", "90"]);
    assert_eq!(notes(&["brightness", "+5"]), "");
    assert_has(&notes(&["brightness", "+10"]), "95 +10 is out of range, so it stops at 100");
    let inhibit = |time| notes(&["care", "inhibit", "--why", "x", "--for", time, "--", "true"]);
    assert_eq!(inhibit("5min"), "");
    assert_has(&inhibit("2h"), "care.inhibit_limit cuts this inhibit to about 10m");
    assert_has(&notes(&["vcom", "set", "+200"]), "is out of range, so it stops at");
}

#[test]
fn errors_under_json_are_json() {
    let bench = Bench::empty();
    for (args, code, cause, remedy) in [
        (&["--json", "status"][..], 1, "paneld is not running", "paneld --simulate"),
        (&["brightness", "101", "--json"], 2, "invalid value '101'", "--help"),
        (&["--json"], 2, "a subcommand is required", "Usage"),
    ] {
        let run = bench.run(args);
        assert_eq!((run.code, &*run.stdout), (Some(code), ""));
        let error: Value = serde_json::from_str(&run.stderr).expect("JSON");
        assert_has(error["error"].as_str().unwrap(), cause);
        assert_has(error["remedy"].as_str().unwrap(), remedy);
    }
}
