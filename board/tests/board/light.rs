use crate::{MINIMAL, load};

#[test]
fn each_mistake_in_dimming_is_named() {
    let sensor = |keys: &str| format!("sensor = {{ device = 'a', {keys} }}");
    for (added, cause) in [
        ("cap_percent = 101".into(), "backlight.cap_percent: 101.0 is out of range"),
        ("cap_percent = 2".into(), "not above floor_percent"),
        ("dim = [{ from = '20:00', to = '06:00' }]".into(), "`brightness` is missing"),
        ("dim = [{ days = 'sun', brightness = 101 }]".into(), "101 is out of range"),
        ("dim = [{ from = '20:00', brightness = 5 }]".into(), "`to` is missing"),
        ("sensor = {}".into(), "backlight.sensor.device: is missing"),
        (sensor("curve = [[5, 30]]"), "fewer than two points"),
        (sensor("curve = [[5, 30], [5, 40]]"), "does not rise"),
        (sensor("curve = [[5, 30], [50, 20]]"), "does not rise"),
        (sensor("curve = [[5, 30], [50, nan]]"), "NaN is out of range"),
        (sensor("curve = [[-5, 30], [50, 40]]"), "-5 is out of range"),
        (sensor("curve = [[5, 30, 50, 40], [60, 50]]"), "two numbers"),
        (sensor("hysteresis = 0"), "0 is out of range"),
        (sensor("interval = '1ms'"), "1ms is out of range"),
    ] {
        let error = load(&format!("{MINIMAL}[backlight]\ndevice = 'b'\n{added}\n")).unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
}

#[test]
fn a_cap_that_could_not_be_kept_is_refused() {
    let error = load(&format!("{MINIMAL}[backlight]\ncap_percent = 80\n")).unwrap_err();
    assert_eq!(error.cause, "backlight.cap_percent: needs a backlight that can be dimmed");
}
