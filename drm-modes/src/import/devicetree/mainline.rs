//! Linux's `panel-timing` and `display-timings` bindings.

use paneld_panels::LinkKind;

use super::tree::Tree;
use crate::import::draft::{Axis, Draft, Facts, Row};
use crate::import::report::{Report, Result};

const PROPERTIES: [&str; 9] = [
    "clock-frequency",
    "hactive",
    "hfront-porch",
    "hsync-len",
    "hback-porch",
    "vactive",
    "vfront-porch",
    "vsync-len",
    "vback-porch",
];

pub(super) fn is_timing(tree: &Tree, node: usize) -> bool {
    let name = &*tree.nodes[node].name;
    let has_figures = PROPERTIES[1..].iter().any(|property| tree.get(node, property).is_some());
    // Raspberry Pi overlays name their parameters after the properties that they change.
    name == "panel-timing" || (has_figures && name != "__overrides__")
}

pub(super) fn read(tree: &Tree, node: usize, report: &mut Report) -> Result<Draft> {
    let (path, line) = (tree.path(node), tree.nodes[node].line);
    if tree.get(node, "interlaced").is_some() {
        let cause = format!("{path} is interlaced");
        return Err(report.error(line, cause, "panels take progressive timings only"));
    }
    let mut rows = Vec::new();
    let mut missing = Vec::new();
    for name in PROPERTIES {
        match tree.numbers(node, name, report)? {
            None => missing.push(name),
            Some((figures, line)) => rows.push(match figures[..] {
                [value] => Row::fixed(value, line),
                [min, typ, max] => Row { min, typ, max, line },
                _ => {
                    let cause = format!("{name} has {} values", figures.len());
                    return Err(report.error(line, cause, "give one value, or <min typ max>"));
                }
            }),
        }
    }
    let [clock, width, h_front, h_sync, h_back, height, v_front, v_sync, v_back] = rows[..] else {
        let cause = format!("{path} lacks {}", missing.join(", "));
        return Err(report.error(line, cause, "add them, or import the compiled .dtb"));
    };
    let h = Axis::from_porches(width, [h_front, h_sync, h_back]);
    let v = Axis::from_porches(height, [v_front, v_sync, v_back]);
    let mut draft = Draft::whole_line("device tree", h, v, clock);
    let mut above = tree.lineage(node).skip(1);
    if let Some(panel) = above.find(|at| tree.nodes[*at].name != "display-timings") {
        draft.facts = facts(tree, panel);
    }
    Ok(draft)
}

fn facts(tree: &Tree, panel: usize) -> Facts {
    // Bridge drivers put their maker before the name, as in "ti,width-mm".
    let millimetres = |suffix: &str| {
        let name = tree.nodes[panel].properties.keys().find(|name| name.ends_with(suffix))?;
        tree.number(panel, name).map(|mm| mm as f64)
    };
    // Below a display controller, "compatible" names the controller.
    let compatible = tree.string(panel, "compatible").filter(|_| {
        tree.nodes[panel].name.contains("panel") || tree.get(panel, "data-mapping").is_some()
    });
    let maker = compatible.as_deref().and_then(|text| text.split_once(','));
    let mapping = tree.string(panel, "data-mapping").filter(|m| m.starts_with(['j', 'v']));
    let depth = mapping.as_deref().and_then(|mapping| mapping.rsplit('-').next()?.parse().ok());
    Facts {
        vendor: maker.map(|(vendor, _)| vendor.to_owned()),
        model: tree.string(panel, "label").or(maker.map(|(_, model)| model.to_owned())),
        size_mm: millimetres("width-mm").zip(millimetres("height-mm")).map(Into::into),
        kind: mapping.map(|_| LinkKind::Lvds),
        bits: match depth.or(tree.number(panel, "ti,lvds-bpp")) {
            Some(18) => Some(6),
            Some(24) => Some(8),
            Some(30) => Some(10),
            _ => None,
        },
        ..Facts::default()
    }
}
