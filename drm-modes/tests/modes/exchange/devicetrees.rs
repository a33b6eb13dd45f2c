//! Device trees: source, blobs and live folders.

use std::fs;

use drm_modes::{ImportOptions, Imported, Options, import_path};

use super::{assert_has, attempt, changed, compiled, fixture, imported, refusal, typical};

const BOARD: &str = "devicetree/board.dts";
const TWO_MODES: &str = "devicetree/two-modes.dts";
const AMLOGIC: &str = "devicetree/amlogic.dtsi";

fn amlogic(node: &str) -> Imported {
    attempt(fixture(AMLOGIC), None, Some(node)).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn source_reads_with_includes_unresolved_and_later_changes_applied() {
    let result = imported(fixture(BOARD));
    assert_eq!(typical(&result.profile).to_string(), "71 1280 1328 1360 1440 800 803 809 823");
    for line in [
        "vendor = \"acme\"\nmodel = \"ab101wx\"",
        "width_mm = 217\nheight_mm = 136",
        "h_total = [1340, 1440, 1510]\nv_total = [812, 823, 986]\nclock_mhz = [66, 71, 76]",
    ] {
        assert_has(&result.text, line);
    }
    assert!(result.warnings.is_empty());
}

#[test]
fn at_other_rates_each_porch_stays_in_its_range() {
    let profile = imported(fixture(BOARD)).profile;
    for rate in 46..=69 {
        let m = crate::at(&profile, &rate.to_string(), &Options::default()).unwrap();
        for (length, range) in [
            (m.hsync_start - m.hdisplay, 20..=90),
            (m.hsync_end - m.hsync_start, 10..=40),
            (m.htotal - m.hsync_end, 30..=100),
            (m.vsync_start - m.vdisplay, 2..=60),
            (m.vsync_end - m.vsync_start, 6..=6),
            (m.vtotal - m.vsync_end, 4..=120),
        ] {
            assert!(range.contains(&length), "{m}");
        }
    }
}

#[test]
fn the_native_mode_is_taken_from_source_and_blob_alike() {
    let source = fixture(TWO_MODES).into_bytes();
    for input in [compiled(&source), source] {
        let native = imported(&input);
        assert_eq!(
            typical(&native.profile).to_string(),
            "51.2 1024 1184 1204 1344 600 612 615 635"
        );
        assert_has(&native.warnings.join("\n"), "the native mode large is used");
        assert_has(&native.text, "width_mm = 154");
        assert_eq!(attempt(&input, None, Some("small")).unwrap().profile.timing.h_active, 800);
    }
}

#[test]
fn a_live_tree_is_read_from_its_folders() {
    let root = tempfile::tempdir().unwrap();
    let node = root.path().join("soc/panel/panel-timing");
    fs::create_dir_all(&node).unwrap();
    fs::write(node.join("../label"), "AB070\0").unwrap();
    std::os::unix::fs::symlink(root.path(), node.join("loop")).unwrap();
    let names = "clock-frequency hactive hfront-porch hsync-len hback-porch \
                 vactive vfront-porch vsync-len vback-porch";
    for (name, cell) in names.split(' ').zip([33_000_000u32, 800, 40, 128, 88, 480, 10, 2, 33]) {
        fs::write(node.join(name), cell.to_be_bytes()).unwrap();
    }
    let profile = import_path(root.path(), &ImportOptions::default()).unwrap().profile;
    assert_eq!(typical(&profile).to_string(), "33 800 840 968 1056 480 490 492 525");
    assert_eq!(profile.model, "AB070");
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (from, to, expected) in [
        ("<WIDE>", "<FROM_HEADER>", "input:26: hactive uses FROM_HEADER"),
        ("<20 48 90>", "<20 48>", "input:28: hfront-porch has 2 values"),
        ("<20 48 90>", "<95 48 90>", "input:28: h_front_porch: the minimum 95 is above"),
        ("71000000", "7100000000", "input:25: clock-frequency: 7100000000 does not fit"),
        ("vsync-len = <6>;", "", "input:24: /panel/panel-timing lacks vsync-len"),
        ("/delete-property/ interlaced;", "", "/panel/panel-timing is interlaced"),
        ("<800>;", "<800;", "input:27: expected a number or >"),
        ("&screen {", "/* &screen {", "input:43: this comment is never closed"),
        ("&screen {", "a { &screen {", "input:43: the file ends inside the node a"),
    ] {
        assert_has(&refusal(changed(BOARD, from, to)), expected);
    }
    assert_has(&refusal("/dts-v1/;\n/ { };"), "has no panel-timing");
    assert_has(&refusal(&compiled(fixture(TWO_MODES).as_bytes())[..200]), "damaged or cut short");
}

#[test]
fn an_overlays_parameters_are_no_second_panel() {
    let overrides = r#"/ { __overrides__ { hactive = <&screen>, "hactive:0"; }; };"#;
    assert_eq!(imported(fixture(BOARD) + overrides).text, imported(fixture(BOARD)).text);
}

#[test]
fn a_condition_that_cannot_be_decided_is_reported() {
    let result = imported(changed(BOARD, "#if 0", "#ifdef FROM_HEADER"));
    assert_has(&result.warnings.join("\n"), "input:31: this condition depends on other files");
}

#[test]
fn a_per_port_clock_with_whole_line_figures_is_reported() {
    let result = imported(changed(TWO_MODES, "51200000", "25600000"));
    assert_has(&result.warnings.join("\n"), "give 30.00 Hz; if that is wrong, per-port");
}

#[test]
fn absurd_nesting_is_refused() {
    let deep = |open: &str| format!("/dts-v1/;\nx: / {{ {}", open.repeat(100_000));
    for source in [deep("a {"), deep("&x {"), deep("a = <(((")] {
        assert_has(&refusal(source), "64 deep");
    }
    let mut blob = [0xD00D_FEEDu32, 0, 16, 0].map(u32::to_be_bytes).concat();
    blob.extend(b"\0\0\0\x01a\0\0\0".repeat(100_000));
    assert_has(&refusal(blob), "64 deep");
    assert_has(&refusal(changed(BOARD, "WIDE 1280", "WIDE (WIDE + WIDE)")), "hactive uses WIDE");
}

#[test]
fn several_panels_are_listed_and_an_ambiguous_name_is_refused() {
    let all = attempt(fixture(AMLOGIC), None, None).unwrap_err();
    assert_eq!(all.choices.len(), 4);
    assert_has(&all.to_string(), "/lcd/vbyone_0            3840×2160  vbyone  uhd_two_part");
    assert_eq!(attempt(fixture(AMLOGIC), None, Some("vbyone_0")).unwrap_err().choices.len(), 2);
    assert_eq!(attempt(fixture(AMLOGIC), None, Some("nope")).unwrap_err().choices, all.choices);
    for name in ["/lcd1/vbyone_0", "lcd1/vbyone_0", "lcd1", "second_output"] {
        assert_eq!(amlogic(name).profile.model, "second_output");
    }
}

#[test]
fn an_amlogic_node_gives_ranges_link_and_porches() {
    let result = amlogic("uhd_two_part");
    assert_has(&result.text, "kind = \"vbyone\"\nlanes = 8\nsections = 2\nbits = 10");
    assert_has(&result.text, "h_total = [530, 550, 600]\nv_total = [2196, 2250, 2720]");
    assert_has(&result.text, "clock_mhz = [65, 74.25, 77]");
    assert_eq!(typical(&result.profile).to_string(), "594 3840 3968 4000 4400 2160 2184 2190 2250");
    assert_eq!(result.profile.size, None, "16 and 9 are no millimetres");
}

#[test]
fn amlogic_power_steps_become_intervals() {
    let result = amlogic("uhd_two_part");
    let p = result.profile.power.clone().unwrap();
    let (up, down) = (p.vdd_to_signal, p.signal_off_to_vdd_off);
    let waits = [up, p.signal_to_backlight, p.backlight_off_to_signal_off, down, p.off_time];
    assert_eq!(waits.map(|interval| interval.min.as_millis()), [150, 465, 180, 25, 700]);
    assert!(!result.profile.is_assumed("power.off_time"));
    assert!(result.profile.is_assumed("power.vdd_rise"));
    assert_has(&result.warnings.join("\n"), "does not perform step 3 (type 3, index 0)");
    // Its steps switch no supply, and the only backlight belongs to the other output.
    assert_has(&amlogic("second_output").text, "every interval is a cautious value");
}

#[test]
fn amlogic_contradictions_are_reported_by_row() {
    let swapped = attempt(fixture(AMLOGIC), None, Some("lvds_0")).unwrap_err().to_string();
    assert_has(&swapped, "input:28: v_total: the minimum 1400 is above the maximum 1110");
    let fast = amlogic("too_fast");
    assert_has(&fast.warnings.join("\n"), "input:35: the typical clock of 175.5 MHz is outside");
    assert_has(&fast.assumptions.join("\n"), "paneld has no p2p link");
    assert_eq!(typical(&fast.profile).clock_khz, 158_000);
}
