use crate::harness::{Bench, assert_has};

#[test]
fn a_pattern_is_shown_for_its_time_and_the_demo_is_switched() {
    let bench = Bench::lit("V500HJ2-PE1");
    assert_has(&bench.ok(&["dimming-demo", "on"]), "demo is on");
    assert_eq!(bench.json(&["dimming-demo"])["demo"], true);
    assert_has(&bench.ok(&["pattern", "highlights", "--for", "500ms"]), "for 1 s");
    assert_has(&bench.fails(&["pattern", "white", "--for", "1year"]), "from 1 to 300 s");
    assert_has(&bench.fails(&["pattern", "plaid"]), "flicker-dot");
    assert_has(&bench.fails(&["vcom", "tune"]), "no published VCOM protocol");
}

#[test]
fn a_png_needs_no_daemon_if_the_panel_is_named() {
    let bench = Bench::empty();
    assert_has(&bench.ok(&["pattern"]), "lvds-format");
    assert_has(&bench.fails(&["pattern", "bars", "--png", "bars.png"]), "--panel");
    bench.ok(&["pattern", "bars", "--png", "bars.png", "--panel", "t320hvn01.2"]);
    let header = &std::fs::read(bench.path("bars.png")).unwrap()[12..25];
    assert_eq!(
        header,
        [&b"IHDR"[..], &1920_u32.to_be_bytes(), &1080_u32.to_be_bytes(), &[8]].concat()
    );
}

#[test]
fn a_png_is_drawn_for_the_profile_in_use_and_not_for_its_namesake() {
    let mut bench = Bench::empty();
    bench.write("edited.toml", include_str!("edited-copy.toml"));
    bench.start("./edited.toml", "");
    assert_has(&bench.ok(&["pattern", "grid", "--png", "live.png"]), "1366×768 for T320HVN01.2");
    bench.ok(&["pattern", "grid", "--png", "named.png", "--panel", "./edited.toml"]);
    let bytes = |name| std::fs::read(bench.path(name)).unwrap();
    assert!(bytes("live.png") == bytes("named.png"));
}
