//! Drivers' tables, vendors' headers and key files, and the ways that modes are printed.

use paneld_panels::LinkKind;

use super::{
    FORMATS, assert_has, assert_shows, attempt, changed, chosen, compiled, exported, fixture,
    imported, refusal, typical,
};

const DRIVER: &str = "headers/driver.c";
const WXGA: &str = "71.1 1280 1328 1360 1440 800 803 809 823";

#[test]
fn a_drivers_panels_are_listed_and_have_several_names() {
    let choices = attempt(fixture(DRIVER), None, None).unwrap_err().choices;
    assert_eq!(choices.len(), 4);
    assert_eq!(choices[2], "acme_ab043  480×272  acme,ab043");
    for name in ["acme_ab101[0]", "acme_ab101", "acme,ab101", "acme_ab101_modes"] {
        assert_shows(&chosen(fixture(DRIVER), name), &[WXGA]);
    }
    assert_shows(&chosen(fixture(DRIVER), "acme_ab101[1]"), &["59.25 1280 1328 1360 1440 800"]);
}

#[test]
fn a_panel_desc_gives_size_link_polarity_and_delays() {
    let result = chosen(fixture(DRIVER), "acme_ab101[0]");
    assert_shows(
        &result,
        &[
            "vendor = \"acme\"\nmodel = \"ab101\"",
            "width_mm = 217\nheight_mm = 136",
            "bits = 8\nmapping = \"jeida\"\nhsync_active = \"low\"\nvsync_active = \"high\"",
            "vdd_to_signal = { min = \"40ms\", source = \"delay.prepare\" }",
            "signal_to_backlight = { min = \"250ms\", source",
            "backlight_off_to_signal_off = { min = \"120ms\", source",
            "off_time = { min = \"900ms\", source",
        ],
    );
    assert_eq!(result.warnings, [""; 0]);
    assert_shows(
        &chosen(fixture(DRIVER), "acme_ab043"),
        &["kind = \"dpi\"\nlanes = 1\nbits = 6", "de_active = \"low\"\nsample_edge = \"falling\""],
    );
    assert_shows(
        &chosen(fixture(DRIVER), "acme_ab080"),
        &["\"dsi\"", "width_mm = 107", "159 1200"],
    );
}

#[test]
fn every_export_gives_the_polarities_back() {
    let profile = chosen(fixture(DRIVER), "acme_ab101[0]").profile;
    for format in FORMATS {
        let again = imported(exported(&profile, &typical(&profile), format).bytes).profile;
        assert_eq!(again.link.sync_flags(), "-hsync +vsync", "{format:?}");
    }
    let profile = chosen(fixture(DRIVER), "acme_ab043").profile;
    let overlay = exported(&profile, &typical(&profile), drm_modes::ExportFormat::Dts).bytes;
    assert_eq!(imported(compiled(&overlay)).profile.link, profile.link);
}

#[test]
fn u_boots_tables_and_a_bare_paste_are_read() {
    for name in ["typical_only", "displays", "in_order"] {
        assert_shows(&chosen(fixture("headers/boot-loader.c"), name), &[WXGA]);
    }
    let text = fixture("cases/13b-kernel-struct.c");
    let fields: Vec<&str> = text.lines().filter(|line| line.starts_with('\t')).collect();
    assert_shows(&imported(fields.join("\n")), &[WXGA]);
}

#[test]
fn a_function_that_assigns_each_field_is_a_table() {
    for (name, start) in [("13c-allwinner.fex", "71 1280"), ("13b-kernel-struct.c", "71.1 1280")] {
        let fields = fixture(&format!("cases/{name}"));
        let statements = fields.lines().skip(1).filter_map(|line| {
            let (field, value) = line.trim_start_matches(['\t', '.']).split_once(" = ")?;
            Some(match value.split(", ").nth(1) {
                Some(typical) => format!("\tp->{field}.typ = {typical};\n"),
                None => format!("\tp->{field} = {value};\n"),
            })
        });
        let text = format!("void set(struct t *p)\n{{\n{}}}\n", statements.collect::<String>());
        assert_shows(&imported(text), &[&format!("{start} 1328 1360 1440 800 803 809 823")]);
    }
}

#[test]
fn a_drivers_only_connector_is_the_link() {
    let probe = "int probe(void) { return init(DRM_MODE_CONNECTOR_DSI); }";
    let result = imported(fixture("cases/13b-kernel-struct.c") + probe);
    assert_shows(&result, &["kind = \"dsi\"", "link: DSI, as the driver names no other"]);
}

#[test]
fn mistakes_in_c_are_named_with_their_line() {
    for (from, to, expected) in [
        ("71100,", "FROM_HEADER,", "input:20: clock uses FROM_HEADER, which this file does not"),
        (".vtotal = 800 + 3 + 6 + 14,", "", "input:19: acme_ab101_modes[0] lacks vtotal"),
        ("WIDE + 48,", "WIDE - 48,", "input:21: the horizontal figures 1280 1232 1360 1440 do not"),
        ("_PVSYNC", "_INTERLACE", "input:29: acme_ab101_modes[0] is interlaced"),
        ("DRM_MODE_FLAG_NHSYNC | DRM_MODE_FLAG_PVSYNC", "0x15", "[0] is interlaced"),
        ("71100,", "71100000,", "input:20: a clock of 71100 MHz gives 59994 Hz"),
        ("sentinel */ }\n};", "*/", "the file ends inside these braces"),
    ] {
        let error = attempt(changed(DRIVER, from, to), None, Some("acme_ab101[0]")).unwrap_err();
        assert_has(&error.to_string(), expected);
    }
}

#[test]
fn mstar_and_sigmastar_are_read_from_tables_defines_and_ini() {
    assert_shows(
        &imported(fixture("headers/sigmastar.h")),
        &[
            "51 1024 1184 1204 1344 600 612 615 635",
            "kind = \"dpi\"\nlanes = 1\nbits = 6\nhsync_active = \"low\"",
            "h_total = [1200, 1344, 1400]\nv_total = [610, 635, 750]\nclock_mhz = [41, 51, 67]",
            "signal_off_to_vdd_off = { min = \"25ms\", source",
            "input:9: InvDCLK is not used",
        ],
    );
    assert_shows(
        &imported(fixture("keys/mstar.ini")),
        &[
            "594 3840 4016 4104 4400 2160 2168 2178 2250",
            "model = \"AB550_UHD\"",
            "kind = \"vbyone\"\nlanes = 8\nbits = 10",
            "input:6: m_bPanelSwapPort is not used",
        ],
    );
}

#[test]
fn letter_case_quotes_and_colour_codes_make_no_difference() {
    let ini = fixture("keys/mstar.ini");
    let quoted = ini.replace("= ", "= '").replace(";\n", ";'\n");
    for text in [ini.to_lowercase(), ini.to_uppercase(), quoted] {
        let wanted = ["594 3840 4016 4104 4400", "\"vbyone\"", "vdd_to_signal = { min = \"45ms\""];
        assert_shows(&imported(text), &wanted);
    }
    let coloured = fixture("cases/13b-kernel-struct.c")
        .replace("\t.", "\x1b[1;32m.")
        .replace(" =", "\x1b[0m =");
    assert_shows(&imported(coloured), &[WXGA]);
}

#[test]
fn panels_under_conditions_are_kept_apart() {
    let header = fixture("headers/mstar-choice.h");
    assert_has(&refusal(&header), "AB190  1280×1024");
    let wanted = ["108 1280", "lanes = 2\nbits = 6", "vdd_to_signal = { min = \"15ms\""];
    assert_shows(&chosen(&header, "AB190"), &wanted);
    let wanted = ["76 1366 1448 1480 1560", "lanes = 1", "input:26: the greatest clock, 60000000"];
    assert_shows(&chosen(&header, "AB156"), &wanted);
}

#[test]
fn all_three_kinds_of_realtek_header_are_read() {
    assert_shows(
        &imported(fixture("headers/realtek-tv.h")),
        &[
            "148.5 1920 2008 2052 2200 1080 1084 1089 1125",
            "lanes = 2\nbits = 6\nmapping = \"vesa\"\nvsync_active = \"low\"",
            "backlight_off_to_signal_off = { min = \"210ms\", source",
            "off_time = { min = \"1200ms\", source",
            "input:7: CONFIG_DISPLAY_PORTAB_SWAP is not used",
        ],
    );
    assert_shows(
        &imported(fixture("headers/realtek-monitor.h")),
        &[
            "108 1280 1624 1640 1688 1024 1054 1058 1066",
            "clock_mhz = [54, 54, 67.5]",
            "refresh_hz = [[49, 76]]",
            "mapping = \"jeida\"",
            "vdd_to_signal = { min = \"40ms\", source",
        ],
    );
    let tables = fixture("headers/realtek-tables.h");
    let wanted = ["71 1280 1328 1360 1440 800 803 809 823", "bits = 6", "hsync_active = \"low\""];
    assert_shows(&chosen(&tables, "Panel0"), &wanted);
    assert_shows(&chosen(&tables, "Panel1"), &["30 800 840 888 928 480 493 496 525", "\"dpi\""]);
}

#[test]
fn a_define_that_is_set_twice_or_not_understood_is_reported() {
    let twice = format!("#define PanelDCLK 130\n{}", fixture("cases/13a-mstar.h"));
    assert_shows(&imported(twice), &["149 1920", "input:1: PanelDCLK is set again"]);
    let strange = changed("headers/realtek-tv.h", "PORT 1", "PORT _TRIPLE");
    assert_shows(&imported(strange), &["input:4: CONFIG_DISPLAY_PORT is not used: its value"]);
}

#[test]
fn an_edid_never_stands_in_for_a_header_of_an_unknown_kind() {
    let header = fixture("cases/01-header-with-edid.h").replace("CONFIG_DISP", "ACME");
    assert_has(&refusal(header), "input:5: ACME_HORIZONTAL_TOTAL, ACME_VERTICAL_TOTAL and more");
    let header = fixture("cases/01-header-with-edid.h");
    let table = header[header.find("const").unwrap()..].to_owned() + "int own[] = { 1366, 768 };";
    assert_shows(&imported(table), &["input:2: the timing is this EDID's, which may describe"]);
}

#[test]
fn allwinner_is_read_from_fex_and_tree() {
    assert_shows(
        &imported(fixture("keys/a20.fex")),
        &[
            "148 1920 2008 2052 2200 1080 1084 1085 1125",
            "lanes = 2\nbits = 8\nmapping = \"jeida\"",
            "lcd_vt is twice the total",
            "input:20: lcd_io_cfg0 is not used",
        ],
    );
    let doubled = changed("cases/13c-allwinner.fex", "823", "1646");
    assert_shows(&imported(doubled), &["71 1280 1328 1360 1440 800 803 809 823"]);
    assert_shows(
        &imported(fixture("devicetree/allwinner.dts")),
        &[
            "51 1024 1184 1204 1344 600 612 615 635",
            "kind = \"dpi\"\nlanes = 1\nbits = 6\nhsync_active = \"low\"\nvsync_active = \"high\"",
            "input:18: lcd_hv_clk_phase is not used",
        ],
    );
}

#[test]
fn a_raspberry_pis_timings_are_chosen_by_key_or_filter() {
    let config = fixture("keys/config.txt");
    assert_has(&refusal(&config), "there are 2 modes");
    let wanted =
        ["32 800 840 888 976 480 493 496 528", "bits = 6", "input:3: of dpi_output_format"];
    assert_shows(&chosen(&config, "pi4"), &wanted);
    assert_shows(&chosen(&config, "hdmi_timings"), &["9 480 484 494 525", "\"dpi\""]);
    let line = fixture("cases/13d-raspberry-pi.txt");
    assert_has(&refusal(line.replace(" 60 0 ", " ")), "input:2: dpi_timings has 15 figures");
    assert_has(&refusal(line.replace(" 60 0 ", " 60 1 ")), "is interlaced");
}

#[test]
fn fbset_modes_are_read_or_refused_with_their_cause() {
    let modes = fixture("modelines/fb.modes");
    let wanted = ["33.3 800 1010 1020 1056 480 502 512 525", "\"low\"\nvsync_active = \"high\""];
    assert_shows(&chosen(&modes, "800x480-60"), &wanted);
    assert_has(
        &attempt(&modes, None, Some("tv")).unwrap_err().to_string(),
        "input:13: tv is inter",
    );
    assert_has(&refusal(changed("cases/13e-fbset.modes", "14065", "0")), "has no pixel clock");
}

#[test]
fn logs_give_their_preferred_mode_with_its_polarity() {
    let x_log = "[ 9.1] (II) modeset(0): Modeline \"1280x800\"x60.0 71.10 1280 1328 1360 1440 \
                 800 803 809 823 -hsync +vsync (49.4 kHz eP)";
    for text in [&*fixture("modelines/modetest.txt"), &fixture("modelines/kernel.log"), x_log] {
        let result = imported(text);
        assert_shows(&result, &[WXGA]);
        assert_eq!(result.profile.link.sync_flags(), "-hsync +vsync");
    }
    assert_shows(&chosen(fixture("modelines/modetest.txt"), "1280x800@49.99"), &["59.25 1280"]);
    let interlaced = attempt(fixture("modelines/kernel.log"), None, Some("1920x1080i"));
    assert_has(&interlaced.unwrap_err().to_string(), "input:3: 1920x1080i is interlaced");
}

#[test]
fn a_tree_names_its_link_in_many_ways() {
    let with = |properties: &str| {
        let lvds = "compatible = \"example,demo\", \"panel-lvds\";";
        imported(changed("cases/06-clock-not-whole-khz.dts", lvds, properties))
    };
    for (properties, kind, bits) in [
        ("compatible = \"edp-panel\"; bpc = <6>;", LinkKind::Edp, 6),
        ("compatible = \"panel-dpi\"; bus-format = <MEDIA_BUS_FMT_RGB666_1X18>;", LinkKind::Dpi, 6),
        ("dsi,format = <MIPI_DSI_FMT_RGB666>;", LinkKind::Dsi, 6),
        ("fsl,data-mapping = \"spwg\"; fsl,data-width = <24>;", LinkKind::Lvds, 8),
        ("bus-format = <0x1010>;", LinkKind::Lvds, 6),
    ] {
        let link = with(properties).profile.link;
        assert_eq!((link.kind, link.bits), (kind, bits), "{properties}");
    }
    assert_shows(
        &with("data-mapping = \"odd\";"),
        &["input:3: data-mapping is not used: its value"],
    );
    assert_shows(&with("panel-init-sequence = [05 78];"), &["input:3: panel-init-sequence is not"]);
}

#[test]
fn an_amlogic_node_keeps_its_stated_rate_over_a_stale_range() {
    let stale = changed("cases/05-amlogic-two-pixels-a-clock.dtsi", "ppc_mode = <2>;", "");
    assert_shows(
        &imported(stale),
        &["1188 3840", "input:8: the greatest clock, 600000000, does not"],
    );
    let whole =
        changed("cases/05-amlogic-two-pixels-a-clock.dtsi", "540000000 600", "1080000000 1200");
    assert_shows(&imported(whole), &["clock_mhz = [67.5, 74.25, 75]"]);
}
