//! What a tree says of the link to a panel. Each binding has its own words for it.

use paneld_panels::{LinkKind, LvdsFormat};

use super::tree::Tree;
use crate::import::draft::Draft;
use crate::import::report::Report;
use crate::import::sense::FASTEST_DPI_HZ;
use crate::import::settings::{Setting, Settings};
use crate::import::vendor::linux::{bus_format, dsi_bits};

pub(super) fn read(
    tree: &Tree,
    panel: usize,
    [settings, timing]: [&Settings; 2],
    draft: &mut Draft,
    report: &mut Report,
) {
    use LinkKind::{Dpi, Dsi, Edp, Lvds};
    use LvdsFormat::{Jeida, Vesa};
    let facts = &mut draft.facts;
    let mappings = [("jeida", Jeida), ("vesa", Vesa), ("spwg", Vesa)];
    let mapping = settings.decode(&["data-mapping"], |s| s.named(&mappings));
    // TI's bridges call JEIDA format 1, and VESA format 2.
    let numbered = settings.decode(&["lvds-format"], |s| {
        s.numbered(&[None, Some(Jeida), Some(Vesa)]).flatten().filter(|_| s.name.starts_with("ti,"))
    });
    let format = settings.decode(&["bus-format"], bus_format);
    facts.mapping = mapping.or(numbered).or(format.and_then(|(_, mapping)| mapping));

    let dsi = settings.decode(&["dsi,format"], dsi_bits);
    let widths = ["data-mapping", "data-width", "lvds-bpp", "bus-width", "interface-pix-fmt"];
    let bpc = || {
        settings.decode(&["bpc"], |s| {
            [6, 8, 10, 12].into_iter().find(|n| s.number() == Some((*n).into()))
        })
    };
    facts.bits =
        settings.decode(&widths, bits).or(format.map(|(bits, _)| bits)).or(dsi).or_else(bpc);
    // This is the framebuffer's depth.
    settings.ignore(&["bits-per-pixel"]);

    let screens = [("LVDS", Lvds), ("MIPI", Dsi), ("EDP", Edp), ("RGB", Dpi)];
    let screen =
        timing.decode(&["screen-type"], |s| Some((s.named(&screens)?, s.mentions("DUAL_LVDS"))));
    let is_dual = screen.is_some_and(|(_, dual)| dual)
        || settings.take(&["dual-channel"]).is_some()
        || settings.decode(&["lvds-channels"], |s| s.numbered(&[false, false, true])) == Some(true)
        || has_two_ports(tree, panel);
    let compatible = |node: usize| tree.get(node, "compatible").map(|p| p.strings().join(" "));
    let stated = (facts.mapping.is_some() || is_dual)
        .then_some(Lvds)
        .or(screen.map(|(kind, _)| kind))
        .or_else(|| kind_in(&compatible(panel)?))
        .or(settings.peek(&["dsi,lanes", "dsi,format"]).map(|_| Dsi));
    facts.kind = stated.or_else(|| {
        let words = |node: usize| {
            format!("{} {}", tree.nodes[node].name, compatible(node).unwrap_or_default())
        };
        let below_root = tree.lineage(panel).filter(|node| tree.nodes[*node].parent.is_some());
        let (kind, node) =
            below_root.take(3).find_map(|node| Some((kind_in(&words(node))?, node)))?;
        report.assume("link", format!("{kind}, from the node {}", tree.path(node)));
        Some(kind)
    });
    // Linux has no binding for V-by-One, so such panels are written as panel-dpi.
    if facts.kind == Some(Dpi) && draft.clock_hz.typ > FASTEST_DPI_HZ {
        facts.kind = None;
        report.warn(draft.clock_hz.line, "the clock is too fast for DPI, so the link is guessed");
    }
    facts.lanes = is_dual.then_some(2);
}

/// The bits of a colour, from those of a pixel.
fn bits(setting: &Setting) -> Option<u8> {
    let names = [("565", 6), ("666", 6), ("888", 8), ("16", 6), ("18", 6), ("24", 8), ("30", 10)];
    setting.named(&names)
}

/// The kind of link that a name or a compatible has as one of its words.
fn kind_in(text: &str) -> Option<LinkKind> {
    let words: Vec<&str> = text.split(|c: char| !c.is_ascii_alphabetic()).collect();
    let kinds: [(LinkKind, &[&str]); 4] = [
        (LinkKind::Lvds, &["lvds", "ldb", "oldi"]),
        (LinkKind::Edp, &["edp", "dp"]),
        (LinkKind::Dsi, &["dsi", "dsim"]),
        (LinkKind::Dpi, &["dpi", "rgb", "parallel", "tilcdc"]),
    ];
    let found = kinds.into_iter().find(|(_, names)| names.iter().any(|name| words.contains(name)));
    found.map(|(kind, _)| kind)
}

fn has_two_ports(tree: &Tree, panel: usize) -> bool {
    let children = |node: usize| tree.nodes[node].children.values().copied();
    let mut below = children(panel).flat_map(|child| children(child).chain([child]));
    let is_marked = |port| {
        ["dual-lvds-odd-pixels", "dual-lvds-even-pixels"]
            .iter()
            .any(|mark| tree.get(port, mark).is_some())
    };
    // On i.MX, the bridge above the channel says so.
    let bridge = tree.nodes[panel].parent.and_then(|up| tree.get(up, "fsl,dual-channel"));
    below.any(is_marked) || bridge.is_some()
}
