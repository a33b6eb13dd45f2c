use std::time::Duration;

use paneld_board::Board;
use paneld_panels::{Catalog, Document};

fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// `edit` replaces one piece of the profile's text with another.
fn board(model: &str, config: &str, edit: (&str, &str)) -> Board {
    let shipped = Catalog::shipped().find(model).expect("a shipped panel");
    let profile = Document::new("panel.toml", shipped.text().replace(edit.0, edit.1));
    Board::from_documents(Document::new("paneld.toml", config), profile).expect("a good board")
}

#[test]
fn the_boards_own_figures_replace_the_profiles() {
    let unmeasured = board("T320HVN01.2", "", ("", ""));
    assert_eq!(unmeasured.vdd_rise_range(), Duration::from_micros(400)..=ms(30));
    assert_eq!((unmeasured.vdd_fall(), unmeasured.vdd_fall_is_assumed()), (ms(300), true));
    assert!(!board("T460HVN05.0", "", ("", "")).vdd_fall_is_assumed());

    let config = "[power]\nvdd_rise = \"5ms\"\nvdd_fall = \"80ms\"";
    let measured = board("T320HVN01.2", config, ("", ""));
    assert_eq!(measured.vdd_rise_range(), ms(5)..=ms(5));
    assert_eq!((measured.vdd_fall(), measured.vdd_fall_is_assumed()), (ms(80), false));
}

#[test]
fn a_window_narrower_than_the_unknown_rise_gets_a_remark() {
    let pin = "gpio.lvds_format = \"SEL\"\nlink.lvds_format = \"vesa\"\n";
    let measured = &format!("{pin}power.vdd_rise = \"5ms\"");
    let (late_signal, late_pins) = (("\"0.1ms\"", "\"21ms\""), ("\"10ms\"", "\"21ms\""));
    for (config, edit, names) in [
        (pin, ("", ""), &[][..]),
        ("", late_signal, &["vdd_to_signal"]),
        ("", late_pins, &[]),
        (pin, late_pins, &["vdd_to_signal", "vdd_to_pins"]),
        (measured, late_pins, &[]),
    ] {
        let remarks = board("T320HVN01.2", config, edit).remarks();
        assert_eq!(remarks.len(), names.len(), "{remarks:?}");
        for (remark, name) in remarks.iter().zip(names) {
            assert!(remark.contains(name) && remark.contains("power.vdd_rise"), "{remark}");
        }
    }
}
