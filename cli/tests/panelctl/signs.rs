//! What an operator of signs sees: dimming, rests, the metrics and the alert rules.

use std::fs::{self, File};
use std::process::{Command, Stdio};

use crate::harness::{Bench, Run, assert_has, wait_until};

const PANEL: &str = "T320HVN01.2";
const MONITORING: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/monitoring");
const SENSOR: &str = "[backlight.sensor]\ndevice = 'any'\ncurve = [[0, 10], [999, 100]]\n\
                      smoothing = '0s'\ninterval = '100ms'\n";

#[track_caller]
fn promtool(arguments: &[&str], input: impl Into<Stdio>) {
    let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/promtool"));
    command.args(arguments).current_dir(MONITORING).stdin(input);
    let run = Run::from(command.output().expect("the script starts"));
    assert_eq!(run.code, Some(0), "{}{}", run.stdout, run.stderr);
}

#[test]
fn the_sensor_holds_the_brightness_down_until_it_fails() {
    let bench = Bench::lit_with(PANEL, SENSOR);
    bench.ok(&["brightness", "80"]);
    bench.ok(&["simulate", "light", "9"]);
    wait_until("dimming", || bench.ok(&["brightness"]) == "80 %, held to 40 % by the sensor\n");
    assert_has(&bench.ok(&["care"]), "light sensor normal, 9 lx");
    bench.ok(&["simulate", "light", "-1"]);
    wait_until("the warning", || bench.ok(&["status"]).contains("the light sensor has failed"));
    assert_eq!(bench.ok(&["brightness"]), "80 %\n");
}

#[test]
fn on_and_skip_rest_tell_of_the_rest() {
    let mut bench = Bench::empty();
    bench.start(PANEL, "[care]\nlongest_on = '1s'\nlongest_on_rest = '2h'");
    wait_until("the rest", || bench.json(&["care"])["phase"] == "resting");
    let refusal = bench.fails(&["on"]);
    assert_has(&refusal, "the rest after the longest on-time ends ");
    assert_has(&refusal, "`panelctl care skip-rest` ends it now");
    assert!(refusal.contains("(in 1h 59m") || refusal.contains("(in 2h"), "{refusal}");
    assert_has(&bench.ok(&["care", "skip-rest"]), "skipped the rest after the longest on-time");

    let bench = Bench::lit_with(PANEL, "care.rest = [{ days = 'mon-sun', action = 'black' }]");
    assert_has(&bench.run(&["on"]).stderr, "note: the scheduled rest ends on ");
    assert_has(&bench.ok(&["care", "skip-rest"]), "skipped the scheduled rest, which was to end");
    assert_eq!(bench.ok(&["care", "skip-rest"]), "no rest is going on\n");
}

#[test]
fn refresh_says_that_it_ran() {
    let bench = Bench::lit_with(PANEL, "care.refresh = '200ms'");
    assert_has(&bench.ok(&["care", "refresh"]), "the refresh ran to its end, in ");
}

#[test]
fn the_metrics_pass_promtool_and_have_all_that_the_alerts_use() {
    let bench = Bench::lit_with(PANEL, &format!("care.report_only = true\n{SENSOR}"));
    bench.ok(&["simulate", "light", "99"]);
    wait_until("dimming", || bench.json(&["brightness"])["ceiling"] == 70);
    wait_until("the rate", || bench.json(&["status"])["measured_refresh_rate"] != 0.0);
    let metrics = bench.ok(&["metrics"]);
    for line in [
        "paneld_brightness_set_percent 100\n",
        "paneld_brightness_percent 70\n",
        "paneld_illuminance_lux 99\n",
        "paneld_light_sensor{light_sensor=\"normal\"} 1\n",
        "paneld_care_phase{phase=\"resting\"} 0\n",
        "\npaneld_refresh_rate_hertz ",
        "\npaneld_measured_refresh_rate_hertz ",
        "paneld_retrains_total 0\n",
        "paneld_warning_info{text=\"care.report_only turns refreshes off",
    ] {
        assert_has(&metrics, line);
    }
    promtool(&["check", "metrics"], File::open(bench.write("metrics", &metrics)).unwrap());

    let rules = fs::read_to_string(format!("{MONITORING}/alerts.yml")).unwrap();
    let words = rules.split(|c: char| !c.is_alphanumeric() && c != '_');
    for name in words.filter(|word| word.starts_with("paneld_")) {
        assert_has(&metrics, &format!("# TYPE {name} "));
    }
}

#[test]
fn the_alert_rules_pass_their_tests() {
    promtool(&["test", "rules", "alerts.test.yml"], Stdio::null());
}
