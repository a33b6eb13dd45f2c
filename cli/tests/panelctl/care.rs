//! `care` and `metrics`.

use crate::harness::{Bench, assert_has, wait_until};

const PANEL: &str = "T320HVN01.2";

#[test]
fn a_refresh_shows_in_the_record_and_the_metrics() {
    let bench = Bench::lit_with(PANEL, "care.refresh = '200ms'");
    bench.ok(&["care", "refresh"]);
    let text = bench.ok(&["care"]);
    for row in [
        "200ms of motion within 5m still, after 20s of grace",
        "refreshes 1",
        "cycles 1",
        "25.0 °C",
    ] {
        assert_has(&text, row);
    }
    let metrics = bench.ok(&["metrics"]);
    for line in [
        "# TYPE paneld_refreshes_total counter\npaneld_refreshes_total 1\n",
        "paneld_info{model=\"T320HVN01.2\"} 1\n",
        "paneld_state{state=\"on\"} 1\n",
        "paneld_state{state=\"off\"} 0\n",
        "paneld_static_limit_seconds 300\n",
        "paneld_temperature_celsius 25\n",
    ] {
        assert_has(&metrics, line);
    }
    bench.ok(&["off"]);
    assert_has(&bench.fails(&["care", "refresh"]), "panelctl on");
}

#[test]
fn an_inhibit_lasts_as_long_as_its_command_or_its_time() {
    let bench = Bench::lit(PANEL);
    let inhibit = ["care", "inhibit", "--why", "a talk"];
    let inner = ["--", env!("CARGO_BIN_EXE_panelctl"), "--user", "care"];
    assert_has(&bench.ok(&[&inhibit[..], &inner].concat()), "inhibit panelctl: a talk (at most");
    wait_until("the inhibit's end", || !bench.ok(&["care"]).contains("a talk"));
    assert_has(&bench.fails(&[&inhibit[..], &["--", "false"]].concat()), "false failed");
    bench.ok(&[&inhibit[..], &["--for", "1s"]].concat());
}

#[test]
fn ageing_starts_and_stops() {
    let bench = Bench::lit(PANEL);
    assert_has(&bench.ok(&["care", "ageing"]), "ageing for another");
    assert_eq!(bench.ok(&["care", "ageing", "--stop"]), "watching\n");
}

#[test]
fn the_simulators_picture_and_temperature_can_be_set() {
    let bench = Bench::lit_with(PANEL, "care.static_limit = '1s'");
    bench.ok(&["simulate", "picture", "logo"]);
    wait_until("the logo", || bench.ok(&["care"]).contains("×"));
    bench.ok(&["simulate", "temperature", "-5"]);
    wait_until("the cold", || bench.json(&["care"])["heat"] == "cold");
    assert_has(&bench.fails(&["simulate", "picture", "film"]), "moving");
}
