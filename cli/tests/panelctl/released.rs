//! Holds `panelctl` to the flags and JSON keys of version 0.1.0.

use std::fs::{self, File};

use paneld_released::{assert_flags_kept, assert_json_kept, json_lines, lost_key, path};
use serde_json::Value;

use crate::harness::{Bench, Process, wait_until};

fn lit() -> Bench {
    let profile = path("profiles/every-key.toml");
    Bench::lit_with(profile.to_str().expect("UTF-8"), "care.refresh = '200ms'")
}

#[test]
fn every_released_flag_is_taken() {
    assert_flags_kept("panelctl", env!("CARGO_BIN_EXE_panelctl"));
}

#[test]
fn every_released_json_key_is_printed() {
    let bench = lit();
    assert_json_kept("panelctl", |args| {
        bench.panelctl().args(["--user", "--json"]).args(args).output().unwrap()
    });
}

#[test]
fn monitor_prints_every_released_event() {
    let mut bench = lit();
    let log = bench.path("events");
    let mut monitor = bench.panelctl();
    monitor.args(["--user", "--json", "monitor"]).stdout(File::create(&log).unwrap());
    let _monitor = Process(monitor.spawn().unwrap());
    let events = || -> Vec<Value> {
        fs::read_to_string(&log).unwrap().lines().flat_map(serde_json::from_str).collect()
    };
    wait_until("the first event", || !events().is_empty());
    bench.ok(&["care", "refresh"]);
    bench.ok(&["off"]);
    wait_until("VDD's edge", || events().iter().any(|event| event["wire"] == "vdd"));
    bench.kill_daemon();
    wait_until("the daemon's end", || events().iter().any(|event| event["running"] == false));

    for released in json_lines("json/panelctl-monitor.jsonl") {
        let matches =
            |now: &Value| now["event"] == released["event"] && lost_key(&released, now).is_none();
        assert!(events().iter().any(matches), "nothing like {released} in {:#?}", events());
    }
}
