//! Each test takes a tree over, applies the overlay with fdtoverlay, and looks at both results.

use paneld_board::Board;
use paneld_panels::Catalog;

use super::*;
use crate::doctor::{Nodes, Verdict, examine_tree};
use crate::init::inventory::{Chip, Device, Line};
use crate::init::starting_config;
use crate::tree::compiled::Compiled;

const REGULATOR: &str = r#"/ { vdd: vdd { compatible = "regulator-fixed"; gpio = <&gpio 1 0>;
    enable-active-high; }; }; &panel { power-supply = <&vdd>; };"#;
const GPIO_BACKLIGHT: &str = r#"/ { light: light { compatible = "gpio-backlight";
    gpios = <&gpio 2 0>; }; }; &panel { backlight = <&light>; };"#;
const PWM_BACKLIGHT: &str =
    r#"/ { light: light { compatible = "pwm-backlight"; }; }; &panel { backlight = <&light>; };"#;
const PMIC: &str = r#"/ { pmic { regulators { ldo: LDO3 { regulator-name = "lcd"; }; }; }; };"#;

/// The devices that a kernel would make of the tree. A chip's label is its node's path.
fn inventory(tree: &DeviceTree) -> Inventory {
    let nodes = || tree.enabled_nodes().iter();
    let chip = |node: &Node| Chip {
        label: node.path.clone(),
        node: Some(node.path.clone()),
        lines: (0..512).map(|line| Line { line, ..Line::default() }).collect(),
        ..Chip::default()
    };
    let device = |n: &Node| Device {
        name: n.name().into(),
        path: String::new(),
        node: Some(n.path.clone()),
    };
    let is_backlight = |n: &&Node| n.string("compatible").is_some_and(|c| c.ends_with("backlight"));
    Inventory {
        gpio_chips: nodes().filter(|node| node.has("gpio-controller")).map(chip).collect(),
        backlights: nodes().filter(is_backlight).map(device).collect(),
        displays: nodes().filter(|node| node.path == "/display").cloned().collect(),
        ..Inventory::default()
    }
}

struct Done {
    plan: Plan,
    config: String,
    board: Board,
    stock: Compiled,
    after: Compiled,
}

fn attempt(stock: Compiled, model: Option<&str>, guess: bool) -> Result<Done, String> {
    let named = model.map(|model| Catalog::shipped().find(model).unwrap());
    let inventory = inventory(&stock.tree);
    let request = Request { profile: named.as_ref(), node: None, guess };
    let plan = take_over(&stock.tree, &inventory, &request).map_err(|e| format!("{e:?}"))?;
    let config = starting_config("panel", &plan.profile, &inventory, &plan.stated, guess);
    let profile = plan.new_profile.as_ref().map(|text| Document::new("new", text)).or(named);
    let board = Board::from_documents(Document::new("config", &config), profile.unwrap());
    let board = board.unwrap_or_else(|problem| panic!("{problem}\n{config}"));
    Ok(Done { after: stock.overlaid(&plan.overlay), plan, config, board, stock })
}

fn done(parts: &[&str]) -> Done {
    attempt(Compiled::new(&parts.concat()), None, false).unwrap()
}

fn refusal(parts: &[&str]) -> String {
    attempt(Compiled::new(&parts.concat()), None, false).err().expect("a refusal")
}

#[track_caller]
fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "no \"{wanted}\" in:\n{text}");
}

/// What `doctor` has against a tree under this board's config.
fn objections(tree: &DeviceTree, board: &Board) -> String {
    let controller = |path: &Option<String>| {
        tree.enabled_nodes().iter().find(|node| Some(&node.path) == path.as_ref()).unwrap().clone()
    };
    let lines = board.lines().map(|(role, at)| (role, controller(&at.chip), at.offset.unwrap()));
    let nodes = Nodes { lines: lines.collect(), ..Nodes::default() };
    let found = examine_tree(tree, board, &nodes).into_iter().filter(|f| f.verdict != Verdict::Ok);
    found.map(|finding| finding.detail + "\n").collect()
}

impl Done {
    /// The config is complete and has these settings, and `doctor` is content with the new tree.
    #[track_caller]
    fn assert_works(&self, settings: &[&str]) {
        for setting in settings {
            assert_has(&self.config, &format!("\n{setting}  # "));
        }
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("panel"), self.board.profile_document.text()).unwrap();
        std::fs::write(folder.path().join("config"), &self.config).unwrap();
        Board::load(&folder.path().join("config")).unwrap();
        assert_eq!(objections(&self.after.tree, &self.board), "");
    }
}

#[test]
fn a_stock_tree_is_handed_over_and_doctor_names_each_property_until_it_is() {
    let lines = "&panel { enable-gpios = <&gpio 3 1>; reset-gpios = <&gpio 4 17>; };";
    let done = done(&[REGULATOR, GPIO_BACKLIGHT, lines]);
    done.assert_works(&[
        r#"vdd = { chip = "/gpio", line = 1 }"#,
        r#"backlight = { chip = "/gpio", line = 2 }"#,
        r#"enable = { chip = "/gpio", line = 3, active_low = true }"#,
        r#"reset = { chip = "/gpio", line = 4, bias = "pull-up" }"#,
    ]);
    assert_eq!(done.board.mode.to_string(), "65 1024 1048 1184 1344 768 771 777 806");
    assert_eq!(done.board.power.lines["reset"].after, "enable");
    assert!(tree::claims(&done.after.tree).is_empty());
    let before = objections(&done.stock.tree, &done.board);
    for wanted in [
        "/vdd: gpio takes the line of gpio.vdd",
        "/light: gpios takes the line of gpio.backlight",
        "/panel: enable-gpios takes the line of lines.enable",
        "/panel: reset-gpios takes the line of lines.reset",
        "/panel: backlight has the driver light /light",
    ] {
        assert_has(&before, wanted);
    }
    assert_has(&attempt(done.after, None, false).err().unwrap(), "already handed to paneld");
}

#[test]
fn a_regulators_polarity_is_its_own_property_and_not_the_flag() {
    let low = "&vdd { /delete-property/ enable-active-high; };";
    done(&[REGULATOR, GPIO_BACKLIGHT, low])
        .assert_works(&[r#"vdd = { chip = "/gpio", line = 1, active_low = true }"#]);
    done(&[REGULATOR, GPIO_BACKLIGHT, "&vdd { gpio = <&gpio 1 1>; };"])
        .assert_works(&[r#"vdd = { chip = "/gpio", line = 1 }"#]);
}

#[test]
fn a_supply_that_something_else_uses_keeps_its_line_and_stays_on() {
    for other in [
        "/ { touch { vcc-supply = <&vdd>; }; };",
        r#"/ { between: between { compatible = "regulator-fixed"; vin-supply = <&vdd>;
           regulator-always-on; }; }; &panel { power-supply = <&between>; };"#,
        r#"/ { twin { compatible = "regulator-fixed"; gpio = <&gpio 1 0>; }; };"#,
        r#"/ { between: between { compatible = "regulator-fixed"; vin-supply = <&vdd>; };
           touch { vcc-supply = <&vdd>; }; }; &panel { power-supply = <&between>; };"#,
    ] {
        let done = done(&[REGULATOR, GPIO_BACKLIGHT, other]);
        done.assert_works(&[r#"vdd = "always-on""#]);
        let vdd = done.after.node("/vdd");
        assert!(vdd.is_enabled() && vdd.has("regulator-always-on"));
        assert_eq!(vdd.cells("gpio"), done.stock.node("/vdd").cells("gpio"));
        assert_has(&objections(&done.stock.tree, &done.board), "has the driver switch /vdd");
    }
}

#[test]
fn neither_the_panels_backlight_nor_a_disabled_node_makes_a_supply_shared() {
    let users = r#"&light { power-supply = <&vdd>; enable-gpios = <&gpio 2 0>; };
        / { touch { status = "disabled"; vcc-supply = <&vdd>; }; };"#;
    done(&[REGULATOR, PWM_BACKLIGHT, users]).assert_works(&[
        r#"vdd = { chip = "/gpio", line = 1 }"#,
        r#"backlight = { chip = "/gpio", line = 2 }"#,
        r#"device = "light""#,
    ]);
}

#[test]
fn a_chain_is_followed_to_its_switch_and_what_is_above_that_stays_on() {
    let chain = r#"/ { between: between { compatible = "regulator-fixed"; vin-supply = <&vdd>; };
        top: top { compatible = "regulator-fixed"; gpio = <&gpio 9 0>; }; pins: pins {}; };
        &vdd { vin-supply = <&top>; pinctrl-0 = <&pins>; }; &panel { power-supply = <&between>; };"#;
    let done = done(&[REGULATOR, GPIO_BACKLIGHT, chain]);
    done.assert_works(&[r#"vdd = { chip = "/gpio", line = 1 }"#]);
    assert!(done.after.node("/vdd").is_enabled());
    let top = done.after.node("/top");
    assert!(top.has("regulator-always-on") && top.cells("gpio").len() == 3);
}

#[test]
fn a_second_rail_may_hang_on_vdd_but_vdd_keeps_what_it_hangs_on() {
    let other = r#"/ { other: other { compatible = "regulator-fixed"; gpio = <&gpio 9 0>;
        enable-active-high; }; };"#;
    let below = "&other { vin-supply = <&vdd>; }; &panel { avdd-supply = <&other>; };";
    done(&[REGULATOR, GPIO_BACKLIGHT, other, below]).assert_works(&[
        r#"vdd = { chip = "/gpio", line = 1 }"#,
        r#"avdd = { chip = "/gpio", line = 9 }"#,
    ]);
    let above = "&vdd { vin-supply = <&other>; }; &light { power-supply = <&other>; };";
    let done = done(&[REGULATOR, PWM_BACKLIGHT, other, above]);
    assert!(!done.config.contains("line = 9"), "{}", done.config);
    assert!(done.after.node("/other").has("regulator-always-on"));
}

#[test]
fn a_pmics_regulator_gets_an_output_with_or_without_symbols() {
    for flags in [&[][..], &["-@"]] {
        let source =
            [PMIC, REGULATOR, GPIO_BACKLIGHT, "&panel { avdd-supply = <&ldo>; };"].concat();
        let done = attempt(Compiled::with_flags(&source, flags), None, false).unwrap();
        done.assert_works(&[r#"avdd = { regulator = "paneld-avdd" }"#]);
        let users = tree::consumers(&done.after.tree, &done.after.node("/pmic/regulators/LDO3"));
        assert_eq!(users, [(done.after.node("/paneld-avdd"), "vout-supply".to_owned())]);
    }
}

#[test]
fn a_gpio_backlight_with_a_pin_state_stays_enabled() {
    let pins = "/ { pins: pins { output-high; }; }; &light { pinctrl-0 = <&pins>; };";
    let done = done(&[REGULATOR, GPIO_BACKLIGHT, pins]);
    done.assert_works(&[]);
    let node = done.after.node("/light");
    assert!(node.is_enabled() && node.is_compatible("regulator-fixed"));
    assert_has(&done.plan.notes.join("\n"), "/pins has output-high");
    let by_hand =
        Compiled::new(&[GPIO_BACKLIGHT, pins, r#"&light { status = "disabled"; };"#].concat());
    let found = objections(&by_hand.tree, &done.board);
    assert_has(&found, "/light: it is disabled, so its pinctrl-0 does not set up the pin");
    assert_has(&found, "/panel: backlight points to /light, which is disabled");
}

#[test]
fn a_pwm_backlights_own_supply_is_its_switch_where_it_has_no_enable_line() {
    let supply = r#"/ { led: led { compatible = "regulator-fixed"; gpios = <&gpio 7 0>;
        enable-active-high; }; }; &light { power-supply = <&led>; };"#;
    done(&[REGULATOR, PWM_BACKLIGHT, supply])
        .assert_works(&[r#"backlight = { chip = "/gpio", line = 7 }"#, r#"device = "light""#]);
}

#[test]
fn a_hog_is_a_guess_and_keeps_its_other_lines() {
    let hogs = r#"&gpio { lcd-power-hog { gpio-hog; gpios = <5 0>; output-high; };
        other { gpio-hog; gpios = <2 0>, <8 1>; output-low; }; };"#;
    let unsure = done(&[GPIO_BACKLIGHT, hogs]);
    unsure.assert_works(&[r#"vdd = "always-on""#, r#"# vdd = { chip = "/gpio", line = 5 }"#]);
    assert!(unsure.after.node("/gpio/lcd-power-hog").is_enabled());
    assert_eq!(unsure.after.node("/gpio/other").cells("gpios"), [8, 1]);

    let sure = attempt(unsure.stock, None, true).unwrap();
    sure.assert_works(&[r#"vdd = { chip = "/gpio", line = 5 }"#]);
    assert!(!sure.after.node("/gpio/lcd-power-hog").is_enabled());
}

#[test]
fn the_panel_is_the_one_that_the_display_reaches_through_a_dsi_host_and_a_bridge() {
    let route = r#"/ {
        dsi { port { host_in: endpoint { remote-endpoint = <&out>; }; };
              bridge@0 { port { bridge_out: endpoint { remote-endpoint = <&in>; }; }; }; };
        other { port { other_out: endpoint { remote-endpoint = <&spare>; }; }; };
        a-panel { compatible = "panel-dpi"; port { spare: endpoint { remote-endpoint = <&other_out>; }; }; };
        }; &out { remote-endpoint = <&host_in>; }; &in { remote-endpoint = <&bridge_out>; };"#;
    let done = done(&[REGULATOR, GPIO_BACKLIGHT, route]);
    assert_eq!(done.plan.notes[0], "the panel is /panel");
    let find =
        |wanted| tree::find_panel(&done.stock.tree, &[], wanted).map_err(|e| format!("{e:?}"));
    assert_has(&find(None).unwrap_err(), "has 2 panels: /a-panel, /panel");
    assert_eq!(find(Some("/a-panel")).unwrap().path, "/a-panel");
    assert_has(&find(Some("/dsi")).unwrap_err(), "is no enabled panel node");
}

#[test]
fn a_panel_that_takes_commands_keeps_its_supply_and_reset() {
    let on_dsi = r#"&panel { status = "disabled"; }; / { dsi { panel@0 { compatible = "acme,x1";
        reg = <0>; power-supply = <&vdd>; reset-gpios = <&gpio 4 1>; backlight = <&light>; }; }; };"#;
    let stock = Compiled::new(&[REGULATOR, GPIO_BACKLIGHT, on_dsi].concat());
    let done = attempt(stock, Some("T320HVN01.2"), false).unwrap();
    done.assert_works(&[r#"vdd = "kernel""#, r#"backlight = { chip = "/gpio", line = 2 }"#]);
    assert_eq!(tree::claims(&done.after.tree).len(), 2);
    assert_has(&attempt(done.stock, None, false).err().unwrap(), "its timing is in its driver");
}

#[test]
fn a_named_panel_gives_the_node_its_timing_and_keeps_the_trees_mapping() {
    let second = "&panel { avdd-supply = <&ldo>; enable-gpios = <&gpio 3 0>; };";
    let stock = Compiled::new(&[PMIC, REGULATOR, GPIO_BACKLIGHT, second].concat());
    let done = attempt(stock, Some("T320HVN01.2"), false).unwrap();
    assert_has(&done.config, "\nlvds_format = \"jeida\"");
    assert_eq!(done.after.node("/panel/panel-timing").cells("hactive"), [1920]);
    assert_eq!(Vec::from_iter(done.board.power.rails.keys()), ["avdd"]);
    assert_has(&objections(&done.stock.tree, &done.board), "does not suit T320HVN01.2");
    let left = objections(&done.after.tree, &done.board);
    assert!(left.lines().count() == 1 && left.contains("dual-lvds-odd-pixels"), "{left}");
}

#[test]
fn lines_are_numbered_as_their_controllers_driver_does() {
    for (controller, cells, line) in [
        (r#"compatible = "allwinner,sun8i-h3-pinctrl"; #gpio-cells = <3>;"#, "3 7 0", 103),
        (r#"compatible = "qcom,pm8916-gpio", "qcom,spmi-gpio";"#, "4 0", 3),
    ] {
        let change = format!("&gpio {{ {controller} }}; &vdd {{ gpio = <&gpio {cells}>; }};");
        done(&[REGULATOR, PWM_BACKLIGHT, &change])
            .assert_works(&[&format!(r#"vdd = {{ chip = "/gpio", line = {line} }}"#)]);
    }
}

#[test]
fn a_tree_that_is_not_understood_is_refused_by_its_node() {
    for (change, wanted) in [
        ("&panel { power-supply = <99>; };", "/panel: power-supply points to phandle 0x63"),
        (
            r#"&vdd { status = "disabled"; };"#,
            "/panel: power-supply points to /vdd, which is disabled",
        ),
        ("&vdd { gpio = <&gpio 1>; };", "/vdd: gpio does not fit /gpio"),
        ("&vdd { gpio = <&gpio 600 0>; };", "/vdd: gpio is line 600 of /gpio"),
        ("&vdd { gpio = <&gpio 1 6>; };", "/vdd: gpio is open drain"),
        ("&vdd { /delete-property/ gpio; vin-supply = <&vdd>; };", "/vdd: it supplies itself"),
        (r#"&gpio { compatible = "nvidia,tegra194-gpio"; };"#, "whose numbering paneld does not"),
        (r#"&display { status = "disabled"; };"#, "/panel: no enabled display controller"),
        (r#"&panel { status = "disabled"; };"#, "/panel: this panel, or a node above it, is"),
        ("&panel { panel-timing { clock-frequency = <0>; }; };", "clock-frequency is 0"),
        (r#"/ { lcd { compatible = "amlogic, lcd-t7"; }; };"#, "--format amlogic"),
    ] {
        assert_has(&refusal(&[REGULATOR, change]), wanted);
    }
}

#[test]
fn a_path_that_libfdt_could_mistake_gives_way_to_a_label_or_is_refused() {
    let source = [REGULATOR, GPIO_BACKLIGHT, "/ { vdd@1 {}; };"];
    assert_has(&refusal(&source), "/vdd: an overlay could take a node with a unit address");
    let done = attempt(Compiled::with_flags(&source.concat(), &["-@"]), None, false).unwrap();
    done.assert_works(&[]);
    assert_has(&done.plan.overlay, "\n&vdd {");
}

#[test]
fn an_encoder_with_a_timing_is_not_taken_for_a_second_panel() {
    let encoder = r#"&display { compatible = "fsl,imx-parallel-display"; display-timings {}; };"#;
    assert_eq!(done(&[REGULATOR, encoder]).plan.notes[0], "the panel is /panel");
}

#[test]
fn text_from_the_tree_stays_text() {
    let done = done(&[REGULATOR, GPIO_BACKLIGHT, r#"&panel { label = "a\"\n[gpio]\\"; };"#]);
    done.assert_works(&[]);
    assert_eq!(done.board.profile.model, "a\" [gpio]\\");

    let odd = done.stock.tree.folder().join("odd\n}; &{x");
    std::fs::rename(done.stock.tree.folder().join("vdd"), odd).unwrap();
    let tree = DeviceTree::at(done.stock.tree.folder());
    let request = Request { profile: None, node: None, guess: false };
    let refused = take_over(&tree, &inventory(&tree), &request).unwrap_err();
    assert_has(&format!("{refused:?}"), "an overlay cannot spell");
}

#[test]
fn amlogics_export_clears_each_conflict_of_a_vendors_node() {
    let stock = Compiled::new(
        r#"/ { lcd { compatible = "amlogic, lcd-t3"; mode = "tv"; key_valid = <1>;
        vbyone_0 { power_on_step = <0 0 1 50 2 0 0 0 0xff 0 0 0>; backlight_index = <0>;
        power_off_step = <2 0 0 0 0 0 0 50 0xff 0 0 0>; vbyone_intr_enable = <1 3>; }; }; };"#,
    );
    let count =
        |of: &Compiled, cmdline| amlogic::conflicts(&of.tree, &of.node("/lcd"), cmdline).len();
    assert_eq!(count(&stock, "quiet panel_type=vbyone_0"), 6);
    let profile = Catalog::shipped().load("P500QVN04.0").unwrap();
    let mode = drm_modes::typical_row(&profile);
    let format = drm_modes::ExportFormat::Amlogic;
    let source =
        drm_modes::export(&profile, &mode, &[], format, &Default::default()).unwrap().bytes;
    let after = stock.overlaid(&String::from_utf8(source).unwrap());
    assert_eq!((count(&after, "panel_type=paneld"), count(&after, "panel_type=vbyone_0")), (0, 4));
}
