use std::os::unix::fs::symlink;

use super::*;
use crate::devices::fake_sysfs::FakeSysfs;
use crate::devices::fake_sysfs::Value::{self, Bytes, Cells, Flag, Text};

const PWM: (&str, Value) = ("compatible", Text("pwm-backlight"));
const GPIO: (&str, Value) = ("compatible", Text("gpio-backlight"));
const LP8556: (&str, Value) = ("compatible", Text("ti,lp8556"));
const PHANDLE: (&str, Value) = ("phandle", Cells(&[7]));
const NONE: [&str; 0] = [];

fn ids_on(sysfs: &FakeSysfs, release: &str, properties: &[(&str, Value)]) -> Vec<&'static str> {
    sysfs.node("light", properties);
    let folder = sysfs.device("light", Some("light")).join("backlight/light");
    let found = backlight::as_only_switch(&sysfs.tree(), &folder, release);
    found.iter().map(|hazard| hazard.id).collect()
}

fn ids(properties: &[(&str, Value)]) -> Vec<&'static str> {
    ids_on(&FakeSysfs::new(), "6.12.0", properties)
}

#[test]
fn a_backlight_that_lights_at_probe_is_told_from_one_that_stays_dark() {
    let at_probe = ["backlight-at-probe"];
    assert_eq!(ids(&[PWM]), at_probe);
    assert_eq!(ids(&[PWM, PHANDLE]), NONE);
    // The driver reads the default level only where the tree lists the levels.
    let (zero, levels) = ("default-brightness-level", ("brightness-levels", Cells(&[0, 255])));
    assert_eq!(ids(&[PWM, (zero, Cells(&[0]))]), at_probe);
    assert_eq!(ids(&[PWM, (zero, Cells(&[0])), levels]), NONE);
    assert_eq!(ids(&[GPIO]), NONE);
    assert_eq!(ids(&[GPIO, ("default-on", Flag)]), at_probe);
    assert_eq!(ids(&[GPIO, ("default-on", Flag), PHANDLE]), NONE);
    assert_eq!(ids(&[LP8556]), NONE);
    assert_eq!(ids(&[LP8556, ("init-brt", Bytes(&[128])), PHANDLE]), at_probe);
    assert_eq!(ids(&[("compatible", Text("kinetic,ktz8866"))]), at_probe);
}

#[test]
fn only_an_enabled_panel_that_points_to_this_backlight_relights_it() {
    let with_panel = |panel: &[(&str, Value)]| {
        let sysfs = FakeSysfs::new();
        sysfs.node("soc/dsi/panel@0", panel);
        ids_on(&sysfs, "6.12.0", &[GPIO, PHANDLE])
    };
    assert_eq!(with_panel(&[("backlight", Cells(&[7]))]), ["backlight-at-modeset"]);
    assert_eq!(with_panel(&[("backlight", Cells(&[8]))]), NONE);
    assert_eq!(with_panel(&[("backlight", Cells(&[7])), ("status", Text("disabled"))]), NONE);
}

#[test]
fn a_pwm_backlight_is_dark_at_zero_only_if_something_holds_it_so() {
    let not_dark = ["backlight-not-dark"];
    let with_supply = |property| {
        let sysfs = FakeSysfs::new();
        let fixed = ("compatible", Text("regulator-fixed"));
        sysfs.node("supply", &[fixed, ("phandle", Cells(&[9])), (property, Flag)]);
        ids_on(&sysfs, "6.12.0", &[PWM, PHANDLE, ("power-supply", Cells(&[9]))])
    };
    assert_eq!(with_supply("gpio"), NONE);
    assert_eq!(with_supply("regulator-always-on"), not_dark);
    assert_eq!(with_supply("regulator-boot-on"), not_dark);

    let falling = || ("brightness-levels", Cells(&[255, 128, 0]));
    assert_eq!(ids(&[PWM, PHANDLE, falling()]), not_dark);
    assert_eq!(ids(&[PWM, PHANDLE, falling(), ("enable-gpios", Cells(&[1, 2, 0]))]), NONE);
    assert_eq!(ids_on(&FakeSysfs::new(), "6.1.0-13-arm64", &[PWM, PHANDLE]), not_dark);
}

#[test]
fn a_backlight_with_no_node_is_known_by_its_name() {
    let sysfs = FakeSysfs::new();
    let ids = |name: &str| {
        let folder = sysfs.device("gpu", None).join("backlight").join(name);
        let found = backlight::as_only_switch(&sysfs.tree(), &folder, "6.12.0");
        found.iter().map(|hazard| hazard.id).collect::<Vec<_>>()
    };
    assert_eq!(ids("amdgpu_bl1"), ["backlight-not-dark"]);
    assert_eq!(ids("aml-bl"), ["backlight-at-modeset"]);
    assert_eq!(ids("another"), NONE);
}

#[test]
fn active_low_is_a_hazard_only_on_an_inversed_channel() {
    let sysfs = FakeSysfs::new();
    let (chip, channel) = (sysfs.device("pwmchip0", None), sysfs.device("pwmchip0/pwm1", None));
    let is_hazard = |polarity, active_low| {
        fs::write(channel.join("polarity"), polarity).unwrap();
        let pwm = Pwm { chip: "pwmchip0".into(), channel: 1, frequency_hz: 200, active_low };
        inverted_twice(&chip, &pwm).is_some()
    };
    assert!(is_hazard("inversed\n", true));
    assert!(!is_hazard("inversed\n", false));
    assert!(!is_hazard("normal\n", true));
}

#[test]
fn only_the_dsi_of_vc4_stretches_htotal() {
    let sysfs = FakeSysfs::new();
    let card = |driver: &str| {
        let device = sysfs.device(driver, None);
        symlink(format!("../../bus/platform/drivers/{driver}"), device.join("driver")).unwrap();
        device
    };
    let (vc4, other) = (card("vc4-drm"), card("rockchip-drm"));
    assert!(stretched_htotal("DSI-1", &vc4).is_some());
    assert!(stretched_htotal("DPI-1", &vc4).is_none());
    assert!(stretched_htotal("DSI-1", &other).is_none());
}

#[test]
fn an_i2c_clock_is_held_to_the_panels_limit_also_behind_a_multiplexer() {
    let sysfs = FakeSysfs::new();
    sysfs.node("i2c@100", &[("clock-frequency", Cells(&[400_000]))]);
    sysfs.node("i2c@100/mux@70/i2c@0", &[]);
    sysfs.device("100.i2c", Some("i2c@100"));
    let direct = sysfs.device("100.i2c/i2c-1", None);
    let channel = sysfs.device("100.i2c/i2c-1/i2c-5", Some("i2c@100/mux@70/i2c@0"));
    for adapter in [direct, channel] {
        let cause = |limit| i2c_too_fast(&sysfs.tree(), &adapter, limit).map(|found| found.cause);
        assert_eq!(cause(350).unwrap(), "/i2c@100 runs at 400 kHz, and the panel allows 350 kHz");
        assert_eq!(cause(400), None);
    }
}
