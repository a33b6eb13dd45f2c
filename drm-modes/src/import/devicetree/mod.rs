//! Panels in a device tree.

mod amlogic;
mod amlogic_power;
mod blob;
mod link;
mod mainline;
mod source;
mod tree;

use std::path::Path;

use self::tree::{Cell, Tree};
use super::draft::Draft;
use super::report::{Report, Result};
use super::text;
use super::vendor::Vendor;

pub(super) fn is_blob(bytes: &[u8]) -> bool {
    bytes.starts_with(&blob::MAGIC)
}

pub(super) fn is_source(text: &str) -> bool {
    let assigns = |line: &str| line.split_once('=').is_some_and(|(_, v)| v.trim().starts_with('<'));
    text::unquoted_lines(text).any(|line| line.contains("/dts-v1/") || line.starts_with("/ {"))
        || (text.contains(">;") && text::unquoted_lines(text).any(assigns))
}

pub(super) fn read_blob(bytes: &[u8], node: Option<&str>, report: &mut Report) -> Result<Draft> {
    read(&blob::parse(bytes, report)?, node, report)
}

pub(super) fn read_source(text: &str, node: Option<&str>, report: &mut Report) -> Result<Draft> {
    read(&source::parse(text, report)?, node, report)
}

pub(super) fn read_folder(root: &Path, node: Option<&str>, report: &mut Report) -> Result<Draft> {
    read(&blob::read_folder(root, report)?, node, report)
}

fn read(tree: &Tree, wanted: Option<&str>, report: &mut Report) -> Result<Draft> {
    let is_panel = |node: &usize| {
        amlogic::is_panel(tree, *node)
            || is_allwinner(tree, *node)
            || mainline::is_timing(tree, *node)
    };
    let panels: Vec<usize> = tree.living().into_iter().filter(is_panel).collect();
    if panels.is_empty() {
        return Err(report.error(
            None,
            "the device tree has no panel-timing, display-timings, Amlogic or Allwinner panel node",
            "if the panel is in an included file, import that file or the compiled .dtb",
        ));
    }
    let chosen = match wanted {
        Some(wanted) => named(tree, &panels, wanted),
        None => panels.clone(),
    };
    let list = |nodes: &[usize], cause: String| {
        report.choose(cause, nodes.iter().map(|node| describe(tree, *node)))
    };
    let node = match (&chosen[..], native(tree, &chosen)) {
        ([node], _) => *node,
        ([], _) => {
            return Err(list(&panels, format!("no panel is named {}", wanted.unwrap_or_default())));
        }
        (_, Some(native)) => {
            let (name, others) = (&tree.nodes[native].name, chosen.len() - 1);
            let text = format!("the native mode {name} is used; --node picks from {others} more");
            report.warn(tree.nodes[native].line, text);
            native
        }
        (_, None) => {
            let which = wanted.map(|name| format!(" named {name}")).unwrap_or_default();
            return Err(list(&chosen, format!("there are {} panels{which}", chosen.len())));
        }
    };
    if amlogic::is_panel(tree, node) {
        amlogic::read(tree, node, report)
    } else if is_allwinner(tree, node) {
        let (vendor, line) = (Vendor::Allwinner, tree.nodes[node].line);
        vendor.read(&vendor.settings(&tree.path(node), line, tree.settings(node)), report)
    } else {
        mainline::read(tree, node, report)
    }
}

fn is_allwinner(tree: &Tree, node: usize) -> bool {
    tree.get(node, "lcd_x").is_some()
}

/// Panels whose path, label or model is `wanted`. Failing that, panels below such a node.
fn named(tree: &Tree, panels: &[usize], wanted: &str) -> Vec<usize> {
    let labelled = tree.labels.get(wanted.trim_start_matches('&')).copied();
    let has_path = |node: usize| {
        let mut lineage = tree.lineage(node).map(|at| &*tree.nodes[at].name);
        wanted.trim_end_matches('/').rsplit('/').all(|step| {
            lineage.next().is_some_and(|name| name == step || name.strip_prefix('&') == Some(step))
        })
    };
    let matches = |node: usize| Some(node) == labelled || has_path(node);
    let is_model = |node| tree.string(node, "model_name").is_some_and(|model| model == wanted);
    let direct: Vec<usize> =
        panels.iter().copied().filter(|n| matches(*n) || is_model(*n)).collect();
    if !direct.is_empty() {
        return direct;
    }
    panels.iter().copied().filter(|node| tree.lineage(*node).any(matches)).collect()
}

/// The `native-mode`, where all the nodes are modes of one `display-timings`.
fn native(tree: &Tree, nodes: &[usize]) -> Option<usize> {
    let parent = tree.nodes[*nodes.first()?].parent?;
    if nodes.iter().any(|node| tree.nodes[*node].parent != Some(parent)) {
        return None;
    }
    tree.follow(parent, "native-mode").filter(|native| nodes.contains(native))
}

fn describe(tree: &Tree, node: usize) -> String {
    let cells = |name| tree.get(node, name).map(|property| property.cells()).unwrap_or_default();
    let [across, down] =
        [["hactive", "lcd_x"], ["vactive", "lcd_y"]].map(|names| names.map(cells).concat());
    let size = match (&cells("basic_setting")[..], &across[..], &down[..]) {
        ([Cell::Number(width), Cell::Number(height), ..], ..)
        | (_, [Cell::Number(width), ..], [Cell::Number(height), ..]) => {
            Some(format!("{width}×{height}"))
        }
        _ => None,
    };
    let details = [size, tree.string(node, "interface"), tree.string(node, "model_name")];
    let details: Vec<String> = details.into_iter().flatten().collect();
    format!("{:<24} {}", tree.path(node), details.join("  "))
}
