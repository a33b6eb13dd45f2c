//! Exports, judged by edid-decode and dtc and by importing them again.

use std::collections::BTreeSet;

use drm_modes::{ExportFormat, ExportOptions, Mode, Options, export, tv_modes};
use paneld_panels::{Catalog, Profile};

use super::{FORMATS, assert_has, compiled, decoded, exported, imported, typical};
use crate::{at, edited, shipped};

fn all_shipped() -> Vec<Profile> {
    Catalog::shipped().models().iter().map(|model| shipped(model)).collect()
}

fn edid(profile: &Profile) -> drm_modes::Exported {
    exported(profile, &typical(profile), ExportFormat::Edid)
}

#[test]
fn an_edid_conforms_and_lists_exactly_the_tv_modes() {
    for profile in all_shipped() {
        let text = decoded(&edid(&profile).bytes);
        let timings =
            text.split("DTD").skip(1).filter(|timing| !timing.contains("field sequential"));
        let modelines = timings.filter_map(|timing| timing.lines().nth(1));
        let listed: BTreeSet<Mode> = modelines.filter_map(|line| line.parse().ok()).collect();
        let expected = tv_modes(&profile, &Options::default());
        assert!(expected.len() >= 4);
        assert_eq!(listed, expected.into_iter().collect(), "{text}");
    }
}

#[test]
fn an_edid_carries_name_size_depth_and_colours() {
    let text = decoded(&edid(&shipped("T550QVD02.0")).bytes);
    for wanted in [
        "Display Product Name: 'T550QVD02.0'",
        "Bits per primary color channel: 10",
        "Maximum image size: 121 cm x 68 cm",
        "Image size: 1209.6 mm x 680.4 mm",
        "Red  : 0.657",
        "White: 0.289",
        "Version: 1.3",
        "1188.000000 MHz",
    ] {
        assert_has(&text, wanted);
    }
}

#[test]
fn a_clock_beyond_the_base_block_gets_a_placeholder_that_linux_skips() {
    let result = edid(&shipped("T550QVD02.0"));
    assert_eq!(result.bytes[71] & 0x20, 0x20, "the stereo flag");
    assert_has(&result.notes.join("\n"), "the base block cannot hold 1188");
    let [only] = &edid(&shipped("P500QVN04.0")).notes[..] else { panic!("one note is due") };
    assert_has(only, "the colours are those of a bare cell under illuminant C");
}

#[test]
fn no_timing_follows_a_placeholder_for_linux_to_prefer() {
    let profile = edited(
        "P500QVN04.0",
        &["clock_mhz = [66, 74.25, 90]", "line_khz = [100, 200]", "bit_period_ps = [200, 400]"],
    );
    let fast = Mode { clock_khz: 660_000, vtotal: 2500, ..typical(&profile) };
    let bytes = exported(&profile, &fast, ExportFormat::Edid).bytes;
    assert_eq!(bytes[72..77], [0, 0, 0, 0xFC, 0], "the name");
}

#[test]
fn displayid_2_0_is_used_only_where_1_3_falls_short() {
    for (modeline, version) in [
        ("1186.81 3840 4016 4104 4400 2160 2168 2178 2250", "1.3"),
        ("1186.813 3840 4016 4104 4400 2160 2168 2178 2250", "2.0"),
        ("160 3840 4016 4104 4400 540 548 558 600", "2.0"),
    ] {
        let result = edid(&imported(modeline).profile);
        assert_has(&decoded(&result.bytes), &format!("Version: {version}"));
        assert_eq!(result.notes.join("\n").contains("from 5.18 on"), version == "2.0");
    }
}

#[test]
fn what_an_edid_cannot_hold_is_noted() {
    let huge = edited(
        "P500QVN04.0",
        &["width_mm = 4300", "height_mm = 2419", "model = \"Wand für alle Fälle\""],
    );
    let result = edid(&huge);
    assert_has(&decoded(&result.bytes), "Image size: 4300.0 mm x 2419.0 mm");
    assert_has(&result.notes.join("\n"), "above the base block's 255 cm");
    assert_has(&result.notes.join("\n"), "only as Wand f?r alle F?lle");

    let bare = edid(&imported("148.5 1920 2008 2052 2200 1080 1084 1089 1125").profile);
    assert_has(&decoded(&bare.bytes), "sRGB");
    assert_has(&bare.notes.join("\n"), "no [size]");
}

#[test]
fn fields_that_would_overflow_are_refused() {
    for (modeline, format, expected) in [
        ("4752 7680 8232 8408 9000 4320 4336 4356 4400", ExportFormat::Dts, "32 bits"),
        (
            "19008.001 7680 8232 8408 9000 4320 4336 4356 4400",
            ExportFormat::Edid,
            "clock in steps of 1 kHz",
        ),
        ("148.5 1920 1920 2052 2200 1080 1084 1089 1125", ExportFormat::Edid, "front porch of 0"),
    ] {
        let profile = imported(modeline).profile;
        let result = export(&profile, &typical(&profile), &[], format, &ExportOptions::default());
        assert_has(&result.unwrap_err().to_string(), expected);
    }
}

#[test]
fn an_illegal_mode_is_never_exported() {
    let mode = typical(&shipped("T550QVD02.0"));
    let result = export(&shipped("P500QVN04.0"), &mode, &[], FORMATS[0], &ExportOptions::default());
    assert_has(&result.unwrap_err().to_string(), "P500QVN04.0 cannot show 1188");
}

#[test]
fn an_overlay_compiles_without_warnings_and_its_blob_imports() {
    for profile in all_shipped() {
        let mode = typical(&profile);
        for node in [None, Some("panel0"), Some("/soc/panel@0")] {
            let mut options = ExportOptions::default();
            options.node = node.map(str::to_owned);
            let source = export(&profile, &mode, &[], ExportFormat::Dts, &options).unwrap().bytes;
            let again = imported(compiled(&source)).profile;
            assert_eq!((typical(&again), again.model), (mode, profile.model.clone()));
        }
    }
}

#[test]
fn importing_an_export_gives_the_same_mode_at_any_rate() {
    let mut compared = 0;
    for profile in all_shipped() {
        let others = tv_modes(&profile, &Options::default());
        for rate in ["47", "50", "52.9", "57.31", "59.94", "62.5", "94", "100", "119.88", "121.7"] {
            let Ok(mode) = at(&profile, rate, &Options::default()) else { continue };
            for format in FORMATS {
                let bytes =
                    export(&profile, &mode, &others, format, &Default::default()).unwrap().bytes;
                let again = imported(&bytes).profile;
                assert_eq!(typical(&again), mode, "{} {rate} {format:?}", profile.model);
                assert_eq!(again.link.lanes, profile.link.lanes);
                if format == ExportFormat::Edid {
                    decoded(&bytes);
                }
                compared += 1;
            }
        }
    }
    assert!(compared >= 100, "{compared}");
}

#[test]
fn names_stay_text_in_every_format() {
    let profile = edited("T320HVN01.2", &[r#"model = 'a"; }; */ \ #x\'"#]);
    let mode = typical(&profile);
    for format in FORMATS {
        let bytes = exported(&profile, &mode, format).bytes;
        let again = imported(&bytes).profile;
        assert_eq!(typical(&again), mode);
        match format {
            ExportFormat::Dts => {
                assert_eq!(imported(compiled(&bytes)).profile.model, profile.model)
            }
            ExportFormat::Xorg => assert_eq!(again.model, profile.model.replace('"', "'")),
            ExportFormat::Edid => assert_eq!(again.model, profile.model),
            _ => {}
        }
    }
    let mut options = ExportOptions::default();
    (options.connector, options.node) = (Some("A\n[shell]".into()), Some("a { b".into()));
    for format in &FORMATS[1..] {
        assert!(export(&profile, &mode, &[], *format, &options).is_err());
    }
}

#[test]
fn weston_reads_every_clock_to_the_kilohertz() {
    let profile = shipped("P500QVN04.0");
    for clock_khz in 593_400..593_600 {
        let mode = Mode { clock_khz, ..typical(&profile) };
        let bytes =
            export(&profile, &mode, &[], ExportFormat::Weston, &Default::default()).unwrap().bytes;
        let text = String::from_utf8(bytes).unwrap();
        let clock = text.split_once("mode=").unwrap().1.split(' ').next().unwrap();
        assert_eq!((clock.parse::<f32>().unwrap() * 1000.0) as u32, clock_khz);
    }
}

fn with_link(keys: &str) -> Profile {
    let timing = "h_active = 640\nv_active = 800\nh_total = [720, 720, 720]\n\
                  v_total = [823, 823, 823]\nclock_mhz = [35.5, 35.5, 35.5]";
    let head = "format = 1\nvendor = 'Test'\nmodel = 'T1'";
    crate::parsed(&format!("{head}\n[link]\nlanes = 2\n{keys}\n[timing]\n{timing}"))
}

fn export_text(profile: &Profile, format: ExportFormat) -> String {
    let bytes = exported(profile, &typical(profile), format).bytes;
    match format {
        ExportFormat::Edid => decoded(&bytes),
        _ => String::from_utf8(bytes).expect("text"),
    }
}

#[test]
fn every_export_has_the_profiles_sync_polarity() {
    for (keys, flags, [h, v]) in [
        ("", "+hsync +vsync", [1, 1]),
        ("hsync_active = 'low'", "-hsync +vsync", [0, 1]),
        ("hsync_active = 'high'\nvsync_active = 'low'", "+hsync -vsync", [1, 0]),
    ] {
        let profile = with_link(&format!("kind = 'lvds'\nbits = 8\n{keys}"));
        assert_has(&export_text(&profile, ExportFormat::Weston), flags);
        assert_has(&export_text(&profile, ExportFormat::Xorg), flags);
        let edid = export_text(&profile, ExportFormat::Edid).to_lowercase();
        assert_eq!(edid.matches(flags).count(), 2, "base block and DisplayID:\n{edid}");
        let overlay = export_text(&profile, ExportFormat::Dts);
        assert_has(&overlay, &format!("hsync-active = <{h}>;\n\t\t\tvsync-active = <{v}>;"));
    }
}

#[test]
fn an_overlay_describes_the_link() {
    for (keys, wanted) in [
        ("kind = 'lvds'\nbits = 8\nmapping = 'jeida'", "\"jeida-24\""),
        ("kind = 'lvds'\nbits = 10\nmapping = 'jeida'", "\"jeida-24\""),
        ("kind = 'lvds'\nbits = 10\nmapping = 'vesa'", "\"vesa-30\""),
        ("kind = 'lvds'\nbits = 8", "reg = <1>;\n\t\t\t\tdual-lvds-even-pixels;"),
        ("kind = 'dpi'\nbits = 6", "bus-format = <0x1009>;"),
        ("kind = 'dpi'\nbits = 8\nde_active = 'low'", "de-active = <0>;"),
        ("kind = 'dpi'\nbits = 8\nsample_edge = 'rising'", "pixelclk-active = <0>;"),
        ("kind = 'edp'\nbits = 8", "\"edp-panel\""),
        ("kind = 'dsi'\nbits = 8", "\"simple-panel-dsi\""),
    ] {
        let overlay = export_text(&with_link(keys), ExportFormat::Dts);
        assert_has(&overlay, wanted);
        compiled(overlay.as_bytes());
    }
}

#[test]
fn a_ten_bit_panel_with_a_format_pin_is_sent_jeida() {
    let profile = shipped("T460HVN05.0");
    assert_has(&export_text(&profile, ExportFormat::Dts), "\"jeida-24\"");
    let notes = exported(&profile, &typical(&profile), ExportFormat::Dts).notes;
    assert_has(&notes.join("\n"), "set the panel's format pin to JEIDA");
}

#[test]
fn a_name_that_looks_like_another_form_does_not_mislead_import() {
    for name in ["/dts-v1/;", "a = <1>;", "a = { /*"] {
        let profile = edited("T320HVN01.2", &[&format!("model = '{name}'")]);
        let mode = typical(&profile);
        for format in FORMATS {
            assert_eq!(typical(&imported(exported(&profile, &mode, format).bytes).profile), mode);
        }
    }
}

fn overlay_with(
    profile: &Profile,
    node: Option<&str>,
    endpoints: &[&str],
) -> Result<String, String> {
    let mut options = ExportOptions::default();
    options.node = node.map(str::to_owned);
    options.endpoints = endpoints.iter().map(|label| (*label).to_owned()).collect();
    let result = export(profile, &typical(profile), &[], ExportFormat::Dts, &options);
    result.map(|done| String::from_utf8(done.bytes).expect("text")).map_err(|e| e.to_string())
}

#[test]
fn an_overlay_has_what_panel_lvds_needs_to_bind_even_on_a_named_panels_node() {
    let overlay = overlay_with(&with_link("kind = 'lvds'\nbits = 8"), Some("lcd"), &[]).unwrap();
    for wanted in ["\"panel-lvds\"", "width-mm = <0>", "height-mm = <0>", "data-mapping"] {
        assert_has(&overlay, wanted);
    }
    let dsi = overlay_with(&with_link("kind = 'dsi'\nbits = 8"), Some("lcd"), &[]).unwrap();
    assert!(!dsi.contains("compatible"), "{dsi}");
}

#[test]
fn endpoints_are_joined_both_ways_with_the_odd_pixels_first() {
    let profile = with_link("kind = 'lvds'\nbits = 8");
    let overlay = overlay_with(&profile, None, &["out_a", "&out_b"]).unwrap();
    let flat = overlay.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_has(&flat, "odd-pixels; paneld_in0: endpoint { remote-endpoint = <&out_a>;");
    assert_has(&flat, "&out_b { remote-endpoint = <&paneld_in1>;");
    assert_has(&overlay_with(&profile, None, &["out_a"]).unwrap_err(), "has 2 port(s)");
    assert_has(&overlay_with(&profile, None, &["a", "b>; x"]).unwrap_err(), "is not a label");
}

#[test]
fn amlogics_node_imports_as_the_same_mode_and_link() {
    let polarities = "hsync_active = 'low'\nvsync_active = 'high'";
    let others = [
        with_link(&format!("kind = 'lvds'\nbits = 8\nmapping = 'jeida'\n{polarities}")),
        with_link("kind = 'lvds'\nbits = 10\nmapping = 'vesa'\nvsync_active = 'low'"),
        edited("T320HVN01.2", &[r#"model = 'a"; }; */ \ #x\'"#]),
    ];
    for profile in all_shipped().into_iter().chain(others) {
        for mode in tv_modes(&profile, &Options::default()).into_iter().chain([typical(&profile)]) {
            let source = exported(&profile, &mode, ExportFormat::Amlogic).bytes;
            for again in [imported(&source).profile, imported(compiled(&source)).profile] {
                assert_eq!((typical(&again), &again.model), (mode, &profile.model));
                let link = |Profile { link, .. }: &Profile| {
                    (link.kind, link.lanes, link.sections, link.bits, link.sync_levels())
                };
                assert_eq!(link(&again), link(&profile));
                let open = profile.pins.lvds_format.as_ref().map(|pin| pin.open);
                assert_eq!(again.link.mapping, profile.link.mapping.or(open), "{}", profile.model);
            }
        }
    }
}

#[test]
fn amlogics_driver_is_left_only_the_signal() {
    let text = export_text(&shipped("P500QVN04.0"), ExportFormat::Amlogic);
    for wanted in [
        "&{/lcd} {",
        "mode = \"tablet\";",
        "key_valid = <0>;",
        "power_on_step = <2 0 0 0>, <0xff 0 0 0>;",
        "power_off_step = <2 0 0 0>, <0xff 0 0 0>;",
        "backlight_index = <0xff>;",
        "vbyone_intr_enable = <0 0>;",
        "clk_attr = <0xff 0 1 594000000>;",
    ] {
        assert_has(&text, wanted);
    }
    let ten_bits = with_link("kind = 'lvds'\nbits = 10\nmapping = 'vesa'");
    assert_has(&export_text(&ten_bits, ExportFormat::Amlogic), "lvds_attr = <2 1 0 0 0>;");
    let dsi = with_link("kind = 'dsi'\nbits = 8");
    let refused = export(&dsi, &typical(&dsi), &[], ExportFormat::Amlogic, &Default::default());
    assert_has(&refused.unwrap_err().to_string(), "holds V-by-One, and LVDS");
}
