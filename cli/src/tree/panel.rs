//! Finds the panel that the display feeds.

use paneld_board::devices::{DeviceTree, Node};
use paneld_panels::{LvdsFormat, printable};

use super::unusable;
use crate::Failure;

/// `displays` are the nodes of the DRM devices. `wanted` is a path or a label.
pub fn find_panel(
    tree: &DeviceTree,
    displays: &[Node],
    wanted: Option<&str>,
) -> Result<Node, Failure> {
    let nodes = tree.enabled_nodes();
    if nodes.is_empty() {
        return Err(Failure::new(
            "this machine has no device tree\n  leave out --overlay: `panelctl init PANEL` writes a config",
        ));
    }
    let mut panels: Vec<&Node> = nodes.iter().filter(|node| is_panel(tree, node)).collect();
    let list = |panels: &[&Node]| {
        printable(&panels.iter().map(|node| &*node.path).collect::<Vec<_>>().join(", "))
    };
    if let Some(wanted) = wanted {
        let label = wanted.trim_start_matches('&');
        let is_named = |n: &&&Node| n.path == wanted || tree.label(n).is_some_and(|l| l == label);
        return panels.iter().find(is_named).map(|node| (*node).clone()).ok_or_else(|| {
            let (wanted, known) = (printable(wanted), list(&panels));
            let known = if panels.is_empty() { "none" } else { &known };
            Failure::new(format!("{wanted} is no enabled panel node\n  the tree has: {known}"))
        });
    }
    let Some(first) = panels.first().copied() else { return Err(no_panel(tree)) };
    // An encoder may hold a timing and still feed a panel node.
    let all = panels.clone();
    let feeds_one =
        |node| neighbours(tree, node).iter().any(|n| all.contains(&n) && is_called(n, "panel"));
    panels.retain(|node| is_called(node, "panel") || !feeds_one(node));
    panels.retain(|panel| displays.contains(panel) || !neighbours(tree, panel).is_empty());
    if panels.len() > 1 {
        let fed: Vec<_> = panels.iter().copied().filter(|p| is_fed(tree, p, displays)).collect();
        panels = if fed.is_empty() { panels } else { fed };
    }
    match panels[..] {
        [only] => Ok(only.clone()),
        [] => Err(unusable(
            first,
            "no enabled display controller or bridge leads to this panel",
            "enable the display in the board's tree, or name the panel with --node",
        )),
        _ => Err(Failure::new(format!(
            "the tree has {} panels: {}\n  a daemon drives one: name it with --node",
            panels.len(),
            list(&panels)
        ))),
    }
}

fn no_panel(tree: &DeviceTree) -> Failure {
    let remedy = "`drm-modes export PANEL --format dts` writes a panel node";
    let is_unfinished = |node: &Node| node.name() == "panel" && !ports(tree, node).is_empty();
    match tree.all_nodes().iter().find(|node| is_panel(tree, node) || is_unfinished(node)) {
        Some(node) if tree.is_available(node) => {
            unusable(node, "this panel has no compatible, so no driver binds to it", remedy)
        }
        Some(node) => unusable(
            node,
            "this panel, or a node above it, is disabled",
            "enable it with the board's own overlay, reboot, and run this again",
        ),
        None => Failure::new(format!("the device tree has no panel node\n  {remedy}")),
    }
}

/// Whether its driver takes the timing from the tree, and knows nothing else of the panel.
pub fn has_generic_driver(panel: &Node) -> bool {
    panel.is_compatible("panel-lvds") || panel.is_compatible("panel-dpi")
}

pub fn has_timing(tree: &DeviceTree, panel: &Node) -> bool {
    tree.children(panel).iter().any(|c| matches!(c.name(), "panel-timing" | "display-timings"))
}

/// Whether its ports are marked as those of the odd and the even pixels.
pub fn has_dual_lvds_marks(tree: &DeviceTree, panel: &Node) -> bool {
    let ports = ports(tree, panel);
    ["odd", "even"].iter().all(|n| ports.iter().any(|p| p.has(&format!("dual-lvds-{n}-pixels"))))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphabetic())
}

/// Whether its name or a compatible has this word.
fn is_called(node: &Node, word: &str) -> bool {
    let compatible = node.strings("compatible").join(" ");
    words(node.name()).chain(words(&compatible)).any(|found| found == word)
}

/// No binding marks a node as a panel, so this goes by what panels have in common.
fn is_panel(tree: &DeviceTree, node: &Node) -> bool {
    let compatible = node.strings("compatible").join(" ");
    let is_called = |word| is_called(node, word);
    let is_other_part = ["regulator", "backlight", "connector", "bridge", "encoder", "controller"]
        .into_iter()
        .any(is_called);
    if compatible.is_empty() || is_other_part || node.has("regulator-name") {
        // On i.MX, an LVDS channel can hold a timing in place of a panel node.
        return compatible.is_empty() && node.name().starts_with("lvds-") && has_timing(tree, node);
    }
    let is_sink = || ports(tree, node).len() <= 1 && !node.has("clocks");
    let looks_like_one = || ["lcd", "display", "screen"].into_iter().any(is_called);
    has_timing(tree, node)
        || is_called("panel")
        || ((node.has("backlight") || (looks_like_one() && !ports(tree, node).is_empty()))
            && is_sink())
}

fn ports(tree: &DeviceTree, node: &Node) -> Vec<Node> {
    let of_child = |child: Node| match child.name().split('@').next() {
        Some("port") => vec![child],
        Some("ports" | "in-ports" | "out-ports") => ports(tree, &child),
        _ => Vec::new(),
    };
    tree.children(node).into_iter().flat_map(of_child).collect()
}

/// The device that an endpoint or a port belongs to.
fn owner(tree: &DeviceTree, node: Node) -> Option<Node> {
    let is_graph =
        |node: &Node| words(node.name()).any(|w| matches!(w, "endpoint" | "port" | "ports"));
    std::iter::successors(Some(node), |node| tree.parent(node)).find(|node| !is_graph(node))
}

/// The enabled devices at the other end of a node's video links.
fn neighbours(tree: &DeviceTree, node: &Node) -> Vec<Node> {
    let endpoints = ports(tree, node).into_iter().flat_map(|port| tree.children(&port));
    let remotes = endpoints.flat_map(|endpoint| tree.follow(&endpoint, "remote-endpoint"));
    let mut found: Vec<_> = remotes.filter_map(|remote| owner(tree, remote)).collect();
    // A DSI host, an AUX bus or an LVDS bridge needs no link to its own child.
    found.extend(tree.parent(node).filter(|parent| {
        let text = format!("{} {}", parent.name(), parent.strings("compatible").join(" "));
        words(&text).any(|word| {
            word.ends_with("dsi") || matches!(word, "dsim" | "aux" | "edp" | "dp" | "ldb" | "lvds")
        })
    }));
    // Bindings from before the graph point to the panel, or leave it to the driver to find.
    if let Some(phandle) = node.phandle() {
        let points_here = |other: &&Node| {
            ["panel", "display", "fsl,panel", "nvidia,panel", "allwinner,panel"]
                .iter()
                .any(|name| other.cell(name) == Some(phandle))
        };
        found.extend(tree.enabled_nodes().iter().filter(points_here).cloned());
    }
    if node.is_compatible("ti,tilcdc,panel") {
        let is_lcdc = |other: &&Node| other.strings("compatible").join(" ").ends_with("-tilcdc");
        found.extend(tree.enabled_nodes().iter().filter(is_lcdc).cloned());
    }
    found
}

/// Whether a chain of bridges and hosts joins the panel to one of the displays.
fn is_fed(tree: &DeviceTree, panel: &Node, displays: &[Node]) -> bool {
    // A DRM device that is made of components lists them, or is their ancestor.
    let parts = displays.iter().flat_map(|display| {
        ["ports", "allwinner,pipelines"].into_iter().flat_map(|name| tree.follow(display, name))
    });
    let sources: Vec<_> =
        parts.filter_map(|part| owner(tree, part)).chain(displays.to_vec()).collect();
    let is_source = |node: &Node| {
        sources.iter().any(|s| s == node || node.path.starts_with(&format!("{}/", s.path)))
    };
    let (mut reached, mut next) = (vec![panel.clone()], 0);
    while let Some(node) = reached.get(next) {
        if is_source(node) {
            return true;
        }
        for neighbour in neighbours(tree, node) {
            if !reached.contains(&neighbour) {
                reached.push(neighbour);
            }
        }
        next += 1;
    }
    false
}

pub fn mapping_of(panel: &Node) -> Option<LvdsFormat> {
    mapping_in(&panel.string("data-mapping")?)
}

/// The bit order that a value of `data-mapping` names.
pub fn mapping_in(name: &str) -> Option<LvdsFormat> {
    let formats = [("jeida", LvdsFormat::Jeida), ("vesa", LvdsFormat::Vesa)];
    formats.into_iter().find(|(start, _)| name.starts_with(start)).map(|(_, format)| format)
}
