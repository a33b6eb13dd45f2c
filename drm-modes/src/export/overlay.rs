//! A device-tree overlay with a `panel-timing` node.

use paneld_panels::{Edge, Level, Link, LinkKind, LvdsFormat, Profile};

use super::dts::{block, label, overlay, string, target};
use super::{ExportError, ExportOptions, clock_hz, lvds_mapping, parts, title};
use crate::Mode;

pub(super) fn write(
    profile: &Profile,
    mode: &Mode,
    options: &ExportOptions,
    notes: &mut Vec<String>,
) -> Result<String, ExportError> {
    let (link, clock_hz, mut panel) = (&profile.link, clock_hz(mode)?, Vec::new());
    // panel-simple rejects a timing for a model that it knows by name, so the name has to go.
    if options.node.is_none() || matches!(link.kind, LinkKind::Lvds | LinkKind::Dpi) {
        panel.push(string("compatible", compatible(link.kind, notes)));
    } else {
        notes.push(format!(
            "the node keeps its driver, as mainline Linux has none that takes a {} panel's timing \
             from the tree; a driver that knows the model by name rejects or ignores this timing",
            link.kind
        ));
    }
    panel.push(string("label", &profile.model));
    // panel-lvds does not bind without a size.
    let [width, height] = profile.size.as_ref().map_or([0.0; 2], |s| [s.width_mm, s.height_mm]);
    panel.extend([format!("width-mm = <{width:.0}>;"), format!("height-mm = <{height:.0}>;")]);
    if profile.size.is_none() {
        notes.push("the profile has no [size], so the node gives 0 mm, which means unknown".into());
    }
    match link.kind {
        LinkKind::Lvds => {
            panel.push(format!("data-mapping = \"{}\";", data_mapping(profile, notes)));
        }
        LinkKind::Dpi => panel.push(format!("bus-format = <{:#x}>;", bus_format(link, notes))),
        _ => {}
    }
    panel.extend([String::new(), "panel-timing {".into()]);
    panel.push(format!("\tclock-frequency = <{clock_hz}>;"));
    for (axis, figures) in ["h", "v"].into_iter().zip(parts(mode)) {
        let names = ["active", "front-porch", "sync-len", "back-porch"];
        panel.extend(names.iter().zip(figures).map(|(name, n)| format!("\t{axis}{name} = <{n}>;")));
    }
    panel.extend(polarities(link));
    panel.push("};".into());
    let sources = sources(link, options)?;
    panel.extend(ports(link, &sources, options, notes));

    let mut fragments = vec![match options.node.as_deref() {
        None => block("&{/}", block("panel", panel)),
        Some(node) => block(&target(node)?, panel),
    }];
    for (port, source) in sources.iter().enumerate() {
        fragments.push(block(source, vec![format!("remote-endpoint = <&paneld_in{port}>;")]));
    }
    Ok(overlay(&title(profile, mode), &fragments))
}

fn is_dual_lvds(link: &Link) -> bool {
    link.kind == LinkKind::Lvds && link.lanes == 2
}

/// The endpoint that feeds each port, as a reference. Empty if none is named.
fn sources(link: &Link, options: &ExportOptions) -> Result<Vec<String>, ExportError> {
    let (given, wanted) = (options.endpoints.len(), if is_dual_lvds(link) { 2 } else { 1 });
    if given != 0 && given != wanted {
        return Err(ExportError {
            cause: format!(
                "the panel's node has {wanted} port(s), and {given} endpoint(s) are named"
            ),
            remedy: "name one for each port, that of the odd pixels first",
        });
    }
    let source = |name: &String| {
        label(name).ok_or_else(|| ExportError {
            cause: format!("\"{name}\" is not a label"),
            remedy: "give the endpoint's label, such as lvds0_out: an overlay cannot point to a path",
        })
    };
    options.endpoints.iter().map(source).collect()
}

fn compatible(kind: LinkKind, notes: &mut Vec<String>) -> &'static str {
    match kind {
        LinkKind::Lvds => "panel-lvds",
        LinkKind::Edp => {
            notes.push("edp-panel takes its modes from the panel's EDID, not from the tree".into());
            "edp-panel"
        }
        LinkKind::Dsi => {
            let note = "mainline Linux has no generic DSI panel; simple-panel-dsi is Rockchip's, \
                        and the node belongs under the DSI host";
            notes.push(note.into());
            "simple-panel-dsi"
        }
        _ => "panel-dpi",
    }
}

fn polarities(link: &Link) -> impl Iterator<Item = String> {
    let [hsync, vsync] = link.sync_levels().map(|level| level == Level::High);
    let de = link.de_active != Some(Level::Low);
    // The binding names the edge that drives the data, which is the other one.
    let clock = link.sample_edge.map(|edge| ("pixelclk", edge == Edge::Falling));
    let signals = [("hsync", hsync), ("vsync", vsync), ("de", de)].into_iter().chain(clock);
    signals.map(|(signal, high)| format!("\t{signal}-active = <{}>;", u8::from(high)))
}

/// Without the marks for odd and even pixels, a bridge sends the whole line on one LVDS port.
fn ports(
    link: &Link,
    sources: &[String],
    options: &ExportOptions,
    notes: &mut Vec<String>,
) -> Vec<String> {
    if link.kind == LinkKind::Lvds && link.lanes > 2 {
        notes
            .push(format!("the panel has {} LVDS ports, and Linux describes only two", link.lanes));
    }
    if sources.is_empty() && options.node.is_none() {
        notes.push("no display feeds the new node; --endpoint names the one that does".into());
    }
    let endpoint = |port: usize| {
        let body = sources.get(port).map(|source| vec![format!("remote-endpoint = <{source}>;")]);
        body.map(|body| block(&format!("paneld_in{port}: endpoint"), body)).unwrap_or_default()
    };
    if !is_dual_lvds(link) {
        let port = [vec![String::new()], block("port", endpoint(0))].concat();
        return if sources.is_empty() { Vec::new() } else { port };
    }
    // The node's own ports may be marked the other way round, and a mark cannot be removed.
    if sources.is_empty() && options.node.is_some() {
        let note = "the node's two ports need dual-lvds-odd-pixels and dual-lvds-even-pixels; if \
                    they lack them, name the two endpoints that feed them with --endpoint";
        notes.push(note.into());
        return Vec::new();
    }
    let mut lines = vec!["#address-cells = <1>;".to_owned(), "#size-cells = <0>;".to_owned()];
    for (reg, pixels) in ["odd", "even"].into_iter().enumerate() {
        let port = vec![format!("reg = <{reg}>;"), format!("dual-lvds-{pixels}-pixels;")];
        lines.push(String::new());
        lines.extend(block(&format!("port@{reg}"), [port, endpoint(reg)].concat()));
    }
    [vec![String::new()], block("ports", lines)].concat()
}

/// `MEDIA_BUS_FMT_RGB666_1X18`, `RGB888_1X24`, `RGB101010_1X30` or `RGB121212_1X36`.
fn bus_format(link: &Link, notes: &mut Vec<String>) -> u32 {
    let note = "Raspberry Pi's panel-dpi reads bus-format; mainline's does not, so set the bus \
                width on the display controller too";
    notes.push(note.into());
    match link.bits {
        6 => 0x1009,
        8 => 0x100A,
        10 => 0x1018,
        _ => 0x1019,
    }
}

fn data_mapping(profile: &Profile, notes: &mut Vec<String>) -> &'static str {
    let Link { bits, mapping: stated, .. } = profile.link;
    if bits == 6 {
        return "jeida-18";
    }
    // JEIDA puts the highest bits first, so a deeper panel shows 8 bits at full scale. VESA puts
    // the lowest first, and would show them at a quarter of it.
    let pin = profile.pins.lvds_format.as_ref().filter(|_| stated.is_none());
    if bits > 8 && pin.is_some_and(|pin| pin.open == LvdsFormat::Vesa) {
        let note = "data-mapping is jeida-24, as vesa-24 would give a quarter of full scale; \
                    set the panel's format pin to JEIDA";
        notes.push(note.into());
        return "jeida-24";
    }
    match (lvds_mapping(profile, notes), bits) {
        (LvdsFormat::Jeida, 8) => "jeida-24",
        (LvdsFormat::Vesa, 8) => "vesa-24",
        (LvdsFormat::Jeida, _) => {
            notes.push(format!(
                "the panel takes {bits} bits, of which jeida-24 sends the highest 8"
            ));
            "jeida-24"
        }
        (LvdsFormat::Vesa, _) => {
            let note = "on Linux 6.12, panel-lvds does not bind with vesa-30, and vesa-24 gives a \
                        quarter of full scale; use a kernel that has vesa-30";
            notes.push(note.into());
            "vesa-30"
        }
    }
}
