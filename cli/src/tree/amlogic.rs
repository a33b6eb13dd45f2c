//! The LCD node of Amlogic's vendor kernel, which has its own bindings for everything.

use paneld_board::devices::{DeviceTree, Node};

pub const EXPORT: &str =
    "`drm-modes export PANEL --format amlogic` writes the overlay that hands the panel to paneld";

/// The vendor's compatibles have a space in them, as in `amlogic, lcd-t7`.
pub fn lcd_nodes(tree: &DeviceTree) -> impl Iterator<Item = &Node> {
    tree.enabled_nodes().iter().filter(|node| {
        node.string("compatible").is_some_and(|c| c.replace(' ', "").starts_with("amlogic,lcd-"))
    })
}

/// Each property that fights paneld, with its node and the harm. `cmdline` is the kernel's.
pub fn conflicts(tree: &DeviceTree, lcd: &Node, cmdline: &str) -> Vec<(Node, String)> {
    let mut found = Vec::new();
    let mut check = |node: &Node, is_wrong: bool, harm: &str| {
        found.extend(is_wrong.then(|| (node.clone(), harm.to_owned())));
    };
    let is_tv = lcd.string("mode").is_some_and(|mode| mode != "tablet");
    check(lcd, is_tv, "mode is not \"tablet\", so the link runs on when paneld stops the signal");
    let has_key = lcd.cell("key_valid").is_some_and(|valid| valid != 0);
    check(lcd, has_key, "key_valid lets a stored key replace the timing and the power steps");
    let argument = match lcd.cell("index") {
        None | Some(0) => "panel_type=".to_owned(),
        Some(index) => format!("panel{index}_type="),
    };
    let chosen = cmdline.split_whitespace().filter_map(|w| w.strip_prefix(&argument)).next_back();
    let Some(panel) = tree.children(lcd).into_iter().find(|node| Some(node.name()) == chosen)
    else {
        return found;
    };
    for name in ["power_on_step", "power_off_step"] {
        let cells = panel.cells(name);
        let mut kinds = cells.iter().step_by(4).take_while(|kind| **kind != 0xFF);
        check(
            &panel,
            kinds.any(|kind| *kind != 2),
            &format!("{name} switches more than the signal"),
        );
    }
    let lights = panel.cell("backlight_index").is_some_and(|index| index != 0xFF);
    check(&panel, lights, "backlight_index has the driver light the backlight with the signal");
    let recovers = panel.cells("vbyone_intr_enable").iter().any(|cell| *cell != 0);
    check(&panel, recovers, "vbyone_intr_enable lets the driver restart the link by itself");
    found
}
