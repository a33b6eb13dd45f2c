//! Modelines, alone and within configuration files.

use super::{assert_has, attempt, changed, fixture, imported, refusal, typical};

const REDUCED: &str = "138.5 1920 1968 2000 2080 1080 1083 1088 1111";

#[test]
fn every_way_to_write_a_modeline_gives_its_mode() {
    for text in [
        REDUCED.to_owned(),
        format!("\"{REDUCED}\"\n"),
        format!("xrandr --newmode \"1920x1080R\" {REDUCED} +hsync -vsync"),
        fixture("modelines/cvt.txt"),
        fixture("modelines/xorg.conf"),
    ] {
        let result = imported(text);
        assert_eq!(typical(&result.profile).to_string(), REDUCED);
        assert!(result.profile.is_assumed("timing") && result.profile.is_assumed("link"));
    }
}

#[test]
fn several_modes_need_a_choice() {
    let weston = fixture("modelines/weston.ini");
    assert_has(&refusal(&weston), "HDMI-A-1  74.25 1280");
    assert_eq!(
        typical(&attempt(&weston, None, Some("LVDS-1")).unwrap().profile).to_string(),
        REDUCED
    );
    let xorg = changed("modelines/xorg.conf", "PreferredMode", "Other");
    assert_has(&refusal(&xorg), "there are 2 modes");
    assert_eq!(attempt(&xorg, None, Some("small")).unwrap().profile.timing.v_active, 720);
}

#[test]
fn lanes_divide_a_modeline_or_are_refused() {
    assert_has(&attempt(REDUCED, Some(4), None).unwrap().text, "h_total = [520, 520, 520]");
    let uneven = attempt(REDUCED, Some(3), None).unwrap_err().to_string();
    assert_has(&uneven, "h_total 2080 does not divide among 3 lanes");
}

#[test]
fn wrong_modelines_are_refused_with_their_cause() {
    assert_has(&refusal(format!("{REDUCED} interlace")), "progressively");
    assert_has(&refusal(REDUCED.replace("1968", "2068")), "1920 2068 2000 2080 do not rise");
    assert_has(&refusal(REDUCED.replace(" 1111", "")), "8 of 9 figures");
    assert_has(&refusal(REDUCED.replace("138.5", "0")), "is not a panel's");
}

#[test]
fn porches_must_be_given_together() {
    let text = imported(REDUCED).text.replace("h_sync =", "# h_sync =");
    let document = paneld_panels::Document::new("p.toml", text);
    let error = paneld_panels::Profile::parse(&document).unwrap_err();
    assert_has(&error.to_string(), "is given without h_sync");
}
