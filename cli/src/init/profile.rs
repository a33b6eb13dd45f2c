//! The profile of a panel that is taken over: made from the tree, or held against it.

use std::time::Duration;

use drm_modes::{ExportFormat, ExportOptions, ImportOptions, Imported, Options, Target};
use paneld_board::devices::{DeviceTree, Node};
use paneld_panels::{LinkKind, LvdsFormat, Profile};

use super::listed_mode::ListedMode;
use super::overlay::Overlay;
use crate::Failure;
use crate::tree::{
    has_dual_lvds_marks, has_generic_driver, has_timing, mapping_in, mapping_of, unusable,
};

/// What usual panels ask for before a reset is released. The tree never gives it.
const BEFORE_RESET: Duration = Duration::from_millis(10);

/// The tree's timing or, where it has none, the mode that the panel's driver lists.
pub fn import(
    tree: &DeviceTree,
    panel: &Node,
    listed: impl FnOnce() -> Result<ListedMode, String>,
    notes: &mut Vec<String>,
) -> Result<String, Failure> {
    // The importer's own remedies speak of its flags.
    let refused = |error: drm_modes::ImportError| {
        let text = error.to_string();
        let remedy =
            "name a PANEL, which `drm-modes import` can make from this tree or a datasheet";
        unusable(panel, text.lines().next().unwrap_or_default(), remedy)
    };
    let mut options = ImportOptions::default();
    let imported = if has_timing(tree, panel) {
        options.node = Some(panel.path.clone());
        drm_modes::import_path(tree.folder(), &options).map_err(refused)?
    } else {
        let listed = listed().map_err(|why| {
            unusable(
                panel,
                &format!("its timing is in its driver and not in the tree, and {why}"),
                "name a PANEL; `drm-modes import` makes one from a datasheet, or from Linux's \
                 panel-simple.c with --node COMPATIBLE",
            )
        })?;
        let node = as_node(tree, panel, &listed);
        let mut imported =
            drm_modes::import(&listed.connector, node.as_bytes(), &options).map_err(refused)?;
        let source = format!("source = \"the mode that {} lists\"", listed.connector);
        imported.text = imported.text.replace("source = \"device tree\"", &source);
        imported
    };
    let Imported { text, warnings, assumptions, .. } = imported;
    notes.extend(warnings.iter().map(|text| format!("the profile: {text}")));
    notes.extend(assumptions.iter().map(|text| format!("the profile assumes {text}")));
    Ok(text)
}

/// The panel's node as it would be with its timing in the tree, for the importer.
fn as_node(tree: &DeviceTree, panel: &Node, listed: &ListedMode) -> String {
    let ListedMode { connector, mode, sync_high, size_mm: (width, height) } = listed;
    let plain =
        |text: &str| text.replace(|c: char| !c.is_ascii_graphic() || "\"\\".contains(c), "_");
    let model = plain(&panel.string("compatible").unwrap_or_default());
    let link = connector.split('-').next().unwrap_or_default().to_lowercase();
    let mut timing = format!("clock-frequency = <{}>;\n", u64::from(mode.clock_khz) * 1000);
    let h = [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal];
    let v = [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal];
    for ((axis, edges), high) in [("h", h), ("v", v)].into_iter().zip(sync_high) {
        timing += &format!("{axis}active = <{}>;\n", edges[0]);
        for (name, pair) in ["front-porch", "sync-len", "back-porch"].iter().zip(edges.windows(2)) {
            timing += &format!("{axis}{name} = <{}>;\n", pair[1].saturating_sub(pair[0]));
        }
        timing.extend(high.map(|high| format!("{axis}sync-active = <{}>;\n", u8::from(high))));
    }
    let mapping =
        panel.string("data-mapping").map(|m| format!("data-mapping = \"{}\";", plain(&m)));
    let supply = tree.follow(panel, "power-supply");
    let delays: String = ["startup-delay-us", "off-on-delay-us"]
        .iter()
        .filter_map(|name| Some(format!("{name} = <{}>;", supply.first()?.cell(name)?)))
        .collect();
    format!(
        "/dts-v1/;\n/ {{\nsupply: supply {{ {delays} }};\npanel {{\n\
         compatible = \"{model}\", \"panel-{link}\";\npower-supply = <&supply>;\n{}\n\
         width-mm = <{width}>;\nheight-mm = <{height}>;\npanel-timing {{\n{timing}}};\n}};\n}};\n",
        mapping.unwrap_or_default()
    )
}

/// The further rails and lines that a profile names, each as its table and its name.
pub fn named_parts(profile: &Profile) -> Vec<(&'static str, String)> {
    let tables = profile.power.iter().flat_map(|p| [("rails", &p.rails), ("lines", &p.lines)]);
    tables.flat_map(|(table, parts)| parts.keys().map(move |name| (table, name.clone()))).collect()
}

/// Tables for these rails and lines, which come on in this order, between VDD and the signal.
pub fn tables_for(parts: &[(&str, String)], profile: &Profile) -> String {
    let Some(power) = &profile.power else { return String::new() };
    let wait = |key: &str, time: Duration, why: &str| {
        format!(
            "{key} = {{ min = \"{}ms\", assumed = \"{why}\" }}\n",
            time.as_micros() as f64 / 1e3
        )
    };
    let (mut text, mut after) = (String::new(), "vdd");
    for (table, name) in parts {
        text += &format!("\n[power.{table}.{name}]\nafter = \"{after}\"\n");
        let up = if name.starts_with("reset") { BEFORE_RESET } else { Duration::ZERO };
        text += &wait("up", up, "the tree gives neither the order nor a figure");
        // A driver counts its delays from the last of them, and any may be the panel's real switch.
        text += &wait("to_signal", power.vdd_to_signal.min, "as for VDD");
        text += &wait("from_signal_off", power.signal_off_to_vdd_off.min, "as for VDD");
        after = name;
    }
    text
}

/// Gives the node a named panel's timing, since a UI picks the mode that the node lists. Returns
/// the LVDS mapping that the SoC will then send.
pub fn retime(
    tree: &DeviceTree,
    panel: &Node,
    profile: &Profile,
    overlay: &mut Overlay,
    notes: &mut Vec<String>,
) -> Result<Option<LvdsFormat>, Failure> {
    let (path, stated, mut profile) = (&panel.path, mapping_of(panel), profile.clone());
    let link = &mut profile.link;
    let is_dual = link.kind == LinkKind::Lvds && link.lanes == 2;
    if is_dual && !has_dual_lvds_marks(tree, panel) {
        notes.push(format!(
            "{} has two LVDS ports, and {path} is not marked for two; most bridges need that, \
             which `drm-modes export --format dts --endpoint` writes",
            profile.model
        ));
    }
    let keeps_driver = match link.kind {
        LinkKind::Lvds => panel.is_compatible("panel-lvds"),
        LinkKind::Dpi => panel.is_compatible("panel-dpi"),
        _ => has_generic_driver(panel),
    };
    if !keeps_driver {
        notes.push(format!(
            "{path} keeps its driver, and so lists that driver's mode; if it is not {}'s, replace \
             it with `drm-modes export PANEL --format dts --node {path}`",
            profile.model
        ));
        return Ok(stated);
    }
    // Where the profile leaves the mapping open, the tree's stands, unless it loses bits.
    if link.kind == LinkKind::Lvds && (link.bits <= 8 || stated == Some(LvdsFormat::Jeida)) {
        link.mapping = link.mapping.or(stated);
    }
    let mode = drm_modes::solve(&profile, Target::Typical, &Options::default())
        .map_err(|refusal| Failure::new(refusal.to_string()))?;
    let mut options = ExportOptions::default();
    options.node = Some(overlay.name_of(panel)?);
    let exported = drm_modes::export(&profile, &mode, &[], ExportFormat::Dts, &options)
        .map_err(|error| Failure::new(error.to_string()))?;
    let source = String::from_utf8_lossy(&exported.bytes);
    overlay.append(&source, &format!("The timing of {}, which a UI will pick.", profile.model));
    // The node's driver and ports have been dealt with above.
    notes.extend(exported.notes.into_iter().filter(|note| !note.starts_with("the node")));
    let sent = source.lines().find_map(|line| line.trim().strip_prefix("data-mapping = \""));
    Ok(sent.and_then(mapping_in).or(stated))
}
