use paneld_panels::Catalog;

use crate::{MINIMAL, parse};

#[test]
fn each_mistake_names_its_line_cause_and_remedy() {
    for (from, to, line, cause, remedy) in [
        ("lanes", "lanez", 7, "unknown key `link.lanez`", "did you mean `lanes`?"),
        (
            "[530, 550, 600]",
            "[630, 550, 600]",
            13,
            "minimum 630 is above the maximum 600",
            "rising",
        ),
        ("[530, 550, 600]", "[530, 650, 600]", 13, "typical value 650 is above", "rising"),
        ("[530, 550, 600]", "[530, 600]", 13, "timing.h_total: has 2 numbers", "[min, typ, max]"),
        ("[530, 550, 600]", "[530, 550, 9000]", 13, "65535", "one lane"),
        ("480", "3840", 13, "below h_active", "one lane"),
        ("74.25", "nan", 15, "timing.clock_mhz: NaN is out of range", "0.001"),
        ("lanes = 8", "lanes = 0", 7, "link.lanes: 0 is out of range", "1 to 64"),
        ("lanes = 8", "lanes = \"8\"", 7, "link.lanes: invalid type", "a whole number"),
        ("bits = 10\n", "", 5, "the key `bits` is missing", "add `bits` to link"),
        ("model = \"X1\"\n", "", 1, "the key `model` is missing", "at the top"),
        ("vbyone", "vbyon", 6, "unknown value `vbyon`", "did you mean `vbyone`?"),
        ("format = 1", "format = 2\nnovelty = 1", 1, "format 2 is not known", "upgrade"),
        ("\"X1\"", "X1", 3, "not valid TOML", "quotes"),
        ("bits = 10", "bits = 10\nassumed = true", 9, "link.assumed: must be text", "reason"),
        ("v_active", "h_blank = [200, 210, 220]\nv_active", 12, "no blanking", "datasheet"),
    ] {
        let error = parse(&MINIMAL.replace(from, to)).unwrap_err();
        assert_eq!(error.line, Some(line), "{error}");
        assert!(error.cause.contains(cause) && error.remedy.contains(remedy), "{error}");
        assert!(error.to_string().starts_with(&format!("x.toml:{line}: ")));
    }
}

#[test]
fn unsafe_power_and_i2c_figures_are_refused() {
    let document = Catalog::shipped().find("T320HVN01.2").unwrap();
    for (from, to, cause) in [
        (r#"min = "0.1ms""#, r#"min = "60ms""#, "minimum 60ms is above the maximum 50ms"),
        (r#"min = "0.1ms""#, r#"min = "2ms", aim = "1ms""#, "aim 1ms is below"),
        (r#"min = "500ms""#, r#"min = "500min""#, "longer than 60s"),
        (r#"min = "500ms""#, "min = 500", "power.off_time.min: invalid type"),
        (r#"min = "10ms", max = "50ms""#, r#"min = "70ms""#, "does not fit the signal's maximum"),
        (r#", max = "300ms""#, "", "power.vdd_fall: has no maximum"),
        ("[vcom]", "[i2c]\nmax_clock_khz = 400000\n[vcom]", "400000 kHz is no I2C clock"),
        ("0x74", "0xE8", "not a 7-bit I2C address"),
        ("[0x00, 0x0A]", "[0x00, 0x12]", "same as the reset"),
        ("value_shift = 1", "value_shift = 2", "does not fit one byte"),
    ] {
        let error = parse(&document.text().replace(from, to)).unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
}

#[test]
fn a_mistake_in_a_table_with_no_heading_is_not_blamed_on_the_one_below() {
    for (added, cause) in [
        ("[power.rails.avdd]", "power: the key `vdd_rise` is missing"),
        ("[powr.rails.avdd]", "unknown key `powr`"),
    ] {
        assert_eq!(parse(&format!("{MINIMAL}{added}\n")).unwrap_err().cause, cause);
    }
}

#[test]
fn control_characters_from_the_file_are_not_echoed() {
    let error = parse(&format!("\"\\u001b[2J\" = 1\n{MINIMAL}")).unwrap_err().to_string();
    assert!(error.contains("\\u{1b}[2J") && !error.contains('\x1b'), "{error}");
}
