//! `trace` and `monitor`.

use std::fs::{self, File};

use serde_json::Value;

use crate::harness::{Bench, Process, assert_has, wait_until};

#[test]
fn trace_draws_the_last_power_on_in_every_form() {
    let bench = Bench::lit("P500QVN04.0");
    let text = bench.ok(&["trace"]);
    assert_has(&text, "≥ 640 ms pass");
    assert_has(&text, "LOCKN └─");

    let trace = bench.json(&["trace", "--svg", "a.svg", "--vcd", "a.vcd"]);
    let edges = trace["edges"].as_array().unwrap();
    let lit = &edges[edges.len() - 1]["intervals"][0];
    assert_eq!((&edges[0]["wire"], &lit["name"]), (&"vdd".into(), &"signal_to_backlight".into()));
    assert!(lit["measured_us"].as_i64() >= Some(640_000) && lit["max_us"].is_null(), "{lit}");
    assert_has(&fs::read_to_string(bench.path("a.svg")).unwrap(), ">signal_to_backlight</text>");
    assert_eq!(
        fs::read_to_string(bench.path("a.vcd")).unwrap(),
        bench.ok(&["trace", "--vcd", "-"])
    );
    assert_has(&bench.fails(&["trace", "--svg", "no/such.svg"]), "cannot write no/such.svg");
}

#[test]
fn trace_shows_a_slow_driver_missing_a_maximum() {
    let bench = Bench::lit("T320HVN01.2");
    bench.ok(&["off"]);
    bench.ok(&["simulate", "slow-modeset", "120ms"]);
    bench.ok(&["on"]);
    assert_has(&bench.ok(&["trace"]), "0.1–50 ms FAIL");
    assert_eq!(bench.json(&["trace"])["within_limits"], false);
    let rises = |args: &[&str]| bench.ok(args).matches("\n1a\n").count();
    assert_eq!([rises(&["trace", "--vcd", "-"]), rises(&["trace", "--all", "--vcd", "-"])], [1, 2]);
}

#[test]
fn trace_names_the_assumed_decay_until_the_config_gives_one() {
    for (config, verdict) in [("", "conditional"), ("power.vdd_fall = \"20ms\"", "pass")] {
        let mut bench = Bench::empty();
        bench.start("P500QVN04.0", config);
        for command in ["on", "off", "on"] {
            bench.ok(&[command]);
        }
        let trace = bench.json(&["trace"]);
        assert_eq!((&trace["verdict"], &trace["within_limits"]), (&verdict.into(), &true.into()));
        assert_eq!(bench.ok(&["trace"]).contains("set power.vdd_fall"), config.is_empty());
    }
}

#[test]
fn trace_says_when_there_is_nothing_to_draw() {
    let mut bench = Bench::empty();
    bench.start("T320HVN01.2", "[power]\non_at_start = false");
    assert_has(&bench.fails(&["trace"]), "no wire has changed");
    assert_eq!(bench.json(&["trace"])["edges"], Value::Array(Vec::new()));
}

#[test]
fn monitor_follows_a_daemon_from_its_start_to_its_end() {
    let mut bench = Bench::empty();
    let _monitors = [("text", &[][..]), ("json", &["--json"])].map(|(name, flags)| {
        let log = File::create(bench.path(name)).unwrap();
        let mut command = bench.panelctl();
        command
            .args(["--user", "monitor"])
            .args(flags)
            .stderr(log.try_clone().unwrap())
            .stdout(log);
        Process(command.spawn().unwrap())
    });
    let [text, json] = ["text", "json"].map(|name| bench.path(name));
    let seen = |path, wanted: &str| {
        wait_until(wanted, || fs::read_to_string(path).unwrap().contains(wanted));
    };
    seen(&text, "waiting for paneld");
    seen(&json, "waiting for paneld");
    bench.start("T320HVN01.2", "");
    bench.wait_for("state", "on");
    bench.ok(&["off"]);
    seen(&text, "] state: off");
    seen(&text, "] backlight on; signal_to_backlight");
    seen(&json, "signal_off_to_vdd_off");
    bench.kill_daemon();
    seen(&text, "] paneld stopped");

    let events = fs::read_to_string(&json).unwrap();
    let falls: Vec<_> = events
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .filter(|event| event["event"] == "edge" && event["active"] == false)
        .map(|edge| edge["wire"].clone())
        .collect();
    assert_eq!(falls, ["backlight", "signal", "vdd"]);
}

#[test]
fn monitor_ends_quietly_when_its_reader_does() {
    let bench = Bench::lit("T320HVN01.2");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = bench.panelctl().args(["--user", "monitor"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}
