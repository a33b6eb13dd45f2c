//! `doctor` and `init`, as far as they go without devices. The VM tests do the rest.

use std::fs;

use serde_json::Value;

use crate::harness::{Bench, assert_has};

const ABSENT_LINES: &str =
    "panel = 'V500HJ2-PE1'\n[gpio]\nvdd = 'NO SUCH 1'\nbacklight = 'NO SUCH 2'";

/// The findings of one check.
fn findings(bench: &Bench, config: &str, check: &str) -> Vec<Value> {
    let run = bench.run(&["doctor", "--json", "--config", config]);
    let report: Value = serde_json::from_str(&run.stdout).expect("JSON");
    assert_eq!((run.code, &report["ok"]), (Some(1), &Value::Bool(false)));
    let checks = report["checks"].as_array().expect("a list").iter();
    assert!(checks.clone().all(|c| c["result"] != "fail" || c["remedy"].is_string()), "{report}");
    checks.filter(|finding| finding["check"] == check).cloned().collect()
}

#[test]
fn doctor_sends_a_user_with_no_config_to_init() {
    let bench = Bench::empty();
    let run = bench.run(&["doctor", "--config", "none.toml"]);
    assert_eq!(run.code, Some(1));
    assert_has(&run.stdout, "FAIL config none.toml: cannot read the file");
    assert_has(&run.stdout, "-> write one with `panelctl init PANEL`");
    assert_has(&run.stdout, "warn daemon paneld is not running");
}

#[test]
fn doctor_places_a_mistake_in_the_config() {
    let bench = Bench::empty();
    bench.write("board.toml", &ABSENT_LINES.replace("vdd", "vddd"));
    let [config] = &findings(&bench, "board.toml", "config")[..] else { panic!("one finding") };
    assert_eq!(config["detail"], "board.toml:3: unknown key `gpio.vddd`");
}

#[test]
fn doctor_reports_every_missing_line_and_every_assumed_value() {
    let bench = Bench::empty();
    bench.write("board.toml", ABSENT_LINES);
    let detail = |check| findings(&bench, "board.toml", check)[0]["detail"].clone();
    assert_eq!(detail("gpio.vdd"), "board.toml:3: line \"NO SUCH 1\" is missing");
    assert_eq!(detail("gpio.backlight"), "board.toml:4: line \"NO SUCH 2\" is missing");
    assert_eq!(findings(&bench, "board.toml", "assumed").len(), 12);
}

#[test]
fn doctor_looks_for_the_sensors_and_the_input_devices() {
    let bench = Bench::empty();
    let folder = bench.path("sensor");
    let config = format!(
        "{ABSENT_LINES}\n[backlight]\ndevice = 'none'\n[backlight.sensor]\ndevice = {folder:?}\n\
         curve = [[0, 10], [100, 100]]\n[care.heat]\nsensor = {:?}\n[remote]\ndevices = ['NO SUCH 3']",
        folder.join("temp")
    );
    bench.write("board.toml", &config);
    let find = |check| findings(&bench, "board.toml", check)[0].clone();
    let sensors = || ["backlight.sensor.device", "care.heat.sensor"].map(find);
    for missing in sensors() {
        assert_eq!(missing["result"], "fail");
        assert_has(missing["detail"].as_str().unwrap(), "there is no file");
    }
    let remote = find("remote.devices");
    assert_eq!(remote["result"], "warn");
    assert_eq!(remote["detail"], "waiting for the input device \"NO SUCH 3\"");

    fs::create_dir(&folder).unwrap();
    let files = ["in_illuminance_raw", "temp"].map(|name| folder.join(name));
    files.iter().for_each(|file| fs::write(file, "20").unwrap());
    for (found, file) in sensors().iter().zip(files) {
        assert_eq!((&found["result"], found["detail"].as_str()), (&"ok".into(), file.to_str()));
    }
}

#[test]
fn doctor_reports_a_running_daemons_fault_and_its_other_panel() {
    let bench = Bench::lit_with("P500QVN04.0", "[link]\nretrains = 0\npower_cycles = 0");
    bench.ok(&["simulate", "lock", "no"]);
    bench.wait_for("state", "fault");
    bench.write("board.toml", ABSENT_LINES);
    let daemon = findings(&bench, "board.toml", "daemon");
    assert_eq!(daemon[0]["result"], "fail");
    assert_eq!(daemon[1]["detail"], "it drives a P500QVN04.0, but the config names V500HJ2-PE1");
}

#[test]
fn init_writes_a_config_that_the_simulator_takes_and_never_replaces_one() {
    let mut bench = Bench::empty();
    let init = ["init", "t320hvn01.2", "--output", "new/board.toml"];
    assert_has(&bench.ok(&init), "Connectors:");
    let config = fs::read_to_string(bench.path("new/board.toml")).unwrap();
    assert_has(&config, "\npanel = \"T320HVN01.2\"\n");
    assert_eq!(bench.ok(&["init", "T320HVN01.2", "--output", "-"]), config);
    bench.start("T320HVN01.2", &config);

    bench.write("new/board.toml", "mine");
    assert_has(&bench.fails(&init), "it is left as it is");
    assert_eq!(fs::read_to_string(bench.path("new/board.toml")).unwrap(), "mine");
}

#[test]
fn init_asks_for_a_retry_after_a_fault_and_advises_freeze_for_a_stock_ui() {
    let config = Bench::empty().ok(&["init", "T320HVN01.2", "-o", "-"]);
    for wanted in
        ["\nretry_after_fault = \"5min\"", "handover = \"freeze\"", "unit = \"kodi.service\""]
    {
        assert_has(&config, wanted);
    }
}

#[test]
fn init_names_a_profile_by_a_path_that_works_from_anywhere() {
    let bench = Bench::empty();
    let profile = paneld_panels::Catalog::shipped().find("T320HVN01.2").unwrap();
    let path = bench.write("mine.toml", profile.text()).canonicalize().unwrap();
    assert_has(&bench.ok(&["init", "mine.toml", "-o", "-"]), &format!("panel = {path:?}"));
    assert_has(&bench.fails(&["init", "T320HVN1.2", "-o", "x.toml"]), "did you mean T320HVN01.2?");
    assert!(!bench.path("x.toml").exists());
}
