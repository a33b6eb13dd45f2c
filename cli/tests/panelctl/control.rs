//! `status`, `on`, `off`, `rate` and `brightness`.

use serde_json::json;

use crate::harness::{Bench, assert_has};

#[test]
fn status_shows_a_lit_panel_as_text_and_json() {
    let bench = Bench::lit("P500QVN04.0");
    let text = bench.ok(&["status"]);
    for row in ["panel P500QVN04.0", "state on", "rate 60.000 Hz", "link locked", "assumed 9 of"] {
        assert_has(&text, row);
    }
    let status = bench.json(&["status"]);
    assert_eq!(status["modeline"], "594 3840 4016 4104 4400 2160 2168 2178 2250");
    assert_eq!(
        (&status["lock_losses"], &status["simulator"]["violations"]),
        (&json!(0), &json!(0))
    );
}

#[test]
fn on_and_off_return_when_the_panel_is_there() {
    let bench = Bench::lit("T320HVN01.2");
    assert_eq!(bench.ok(&["off"]), "T320HVN01.2 is off\n");
    assert_has(&bench.ok(&["trace"]), "signal_off_to_vdd_off");
    assert_eq!(bench.json(&["on"])["state"], "on");
}

#[test]
fn rate_changes_the_mode_or_names_the_nearest_rates() {
    let bench = Bench::lit("V500HJ2-PE1");
    assert_eq!(bench.json(&["rate", "50"])["refresh_rate"], 50.0);
    assert_has(&bench.fails(&["rate", "55"]), "nearest usable rates: 53 Hz, 57 Hz");
    assert_has(&bench.fails(&["rate", "fast"]), "is not a frame rate");
    assert_has(&bench.ok(&["rate"]), "rate 50.000 Hz");
    assert_has(&bench.ok(&["rate", "--content", "23.976"]), "rate 47.952 Hz");
    assert_has(&bench.ok(&["rate", "default"]), "modeline 148.5 1920 2008 2052 2200");
}

#[test]
fn rate_lists_the_usable_ones_and_helps_with_films() {
    let bench = Bench::lit("V500HJ2-PE1");
    assert_has(&bench.ok(&["rate"]), "usable 60, 59.94, 50, 48, 47.952 Hz");
    assert_eq!(bench.json(&["rate"])["refresh_rates"][1], "59.94");
    assert_has(&bench.fails(&["rate", "24"]), "use `panelctl rate --content 24`");
    assert!(!bench.fails(&["rate", "55"]).contains("--content"));
    assert_has(&bench.ok(&["rate", "--content", "40"]), "note no whole multiple of 40 Hz");
    assert_eq!(bench.json(&["rate", "--content", "25"]).get("note"), None);
}

#[test]
fn brightness_is_set_or_stepped_within_its_scale() {
    let bench = Bench::lit("T320HVN01.2");
    for (level, result) in [("60%", 60), ("-15", 45), ("+100", 100), ("0", 0), ("-1", 0)] {
        assert_eq!(bench.ok(&["brightness", level, "--fade", "0s"]), format!("{result} %\n"));
    }
    assert_eq!(bench.json(&["brightness", "30"])["brightness"], 30);
}

#[test]
fn a_denied_call_says_who_may_make_it() {
    let mut bench =
        Bench::with_policy("<deny send_interface='org.paneld.Panel1' send_member='PowerOff'/>");
    bench.start("T320HVN01.2", "");
    assert_has(
        &bench.fails(&["off"]),
        "access denied\n  anyone may read, root and the group paneld",
    );
}
