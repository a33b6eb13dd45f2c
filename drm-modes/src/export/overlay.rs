//! A device-tree overlay with a `panel-timing` node.

use paneld_panels::{Edge, Level, Link, LinkKind, LvdsFormat, Profile};

use super::{ExportError, ExportOptions, parts, title};
use crate::Mode;

pub(super) fn write(
    profile: &Profile,
    mode: &Mode,
    options: &ExportOptions,
    notes: &mut Vec<String>,
) -> Result<String, ExportError> {
    let clock_hz = mode.clock_khz.checked_mul(1000).ok_or_else(|| ExportError {
        cause: format!("a clock of {} kHz does not fit clock-frequency's 32 bits", mode.clock_khz),
        remedy: "choose a lower rate, or export an EDID",
    })?;
    let (link, mut panel) = (&profile.link, Vec::new());
    // A node that the board already has keeps its driver.
    match options.node {
        None => panel.push(format!("compatible = \"{}\";", compatible(link.kind, notes))),
        Some(_) => notes.push(
            "the node keeps its driver; if its compatible names a model, panel-simple takes this \
             timing only within that model's limits, so make it panel-lvds or panel-dpi"
                .into(),
        ),
    }
    let label = profile.model.replace('\\', "\\\\").replace('"', "\\\"");
    panel.push(format!("label = \"{label}\";"));
    match &profile.size {
        Some(size) => {
            panel.push(format!("width-mm = <{:.0}>;", size.width_mm));
            panel.push(format!("height-mm = <{:.0}>;", size.height_mm));
        }
        None => notes.push("the profile has no [size], which Linux's panel-lvds needs".into()),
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
    if link.kind == LinkKind::Lvds && link.lanes > 1 {
        panel.extend(lvds_ports(link.lanes, options, notes));
    }

    let body = match options.node.as_deref() {
        None => block("&{/}", block("panel", panel)),
        Some(node) => block(&reference(node)?, panel),
    };
    Ok(format!("// {}\n\n/dts-v1/;\n/plugin/;\n\n{}\n", title(profile, mode), body.join("\n")))
}

fn block(name: &str, lines: Vec<String>) -> Vec<String> {
    let indented =
        lines.into_iter().map(|line| if line.is_empty() { line } else { format!("\t{line}") });
    [format!("{name} {{")].into_iter().chain(indented).chain(["};".into()]).collect()
}

fn reference(node: &str) -> Result<String, ExportError> {
    let made_of = |text: &str, marks: &str| {
        text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
    };
    let label = node.strip_prefix('&').unwrap_or(node);
    if node.starts_with('/') && made_of(node, "/,._+@-") && !node.contains("//") {
        Ok(format!("&{{{node}}}"))
    } else if label.starts_with(|c: char| !c.is_ascii_digit()) && made_of(label, "_") {
        Ok(format!("&{label}"))
    } else {
        let cause = format!("\"{node}\" is neither a label nor a path");
        Err(ExportError { cause, remedy: "give a label such as panel0, or a path such as /panel" })
    }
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

/// Without these marks, a bridge sends the whole line on one port.
fn lvds_ports(ports: u32, options: &ExportOptions, notes: &mut Vec<String>) -> Vec<String> {
    if ports > 2 {
        notes.push(format!("the panel has {ports} LVDS ports, and Linux can describe only two"));
        return Vec::new();
    }
    // New ports would hide the node's own, and cut it off from the display controller.
    if options.node.is_some() {
        let note = "the node's two ports need dual-lvds-odd-pixels and dual-lvds-even-pixels";
        notes.push(note.into());
        return Vec::new();
    }
    let mut lines = vec!["#address-cells = <1>;".to_owned(), "#size-cells = <0>;".to_owned()];
    for (reg, pixels) in ["odd", "even"].into_iter().enumerate() {
        let port = vec![format!("reg = <{reg}>;"), format!("dual-lvds-{pixels}-pixels;")];
        lines.push(String::new());
        lines.extend(block(&format!("port@{reg}"), port));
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
    let open = profile.pins.lvds_format.as_ref().map(|pin| pin.open);
    // JEIDA puts the highest bits first, so a deeper panel shows 8 bits at full scale. VESA puts
    // the lowest first, and would show them at a quarter of it.
    let (mapping, note) = match (stated.or(open), bits) {
        (Some(LvdsFormat::Jeida), _) => ("jeida-24", None),
        (_, 8) => ("vesa-24", None),
        _ if stated.is_none() && open.is_some() => {
            let note = "data-mapping is jeida-24, as vesa-24 would give a quarter of full scale; \
                        set the panel's format pin to JEIDA";
            notes.push(note.into());
            return "jeida-24";
        }
        _ => {
            ("vesa-30", Some("Linux 6.12 lacks vesa-30, and vesa-24 gives a quarter of full scale"))
        }
    };
    notes.extend(note.map(String::from));
    match (stated, open) {
        (None, Some(_)) => {
            notes.push(format!("data-mapping is {mapping}, for a format pin that is left open"));
        }
        (None, None) => {
            notes.push(format!("data-mapping is assumed to be {mapping}; set link.mapping"));
        }
        (Some(_), _) => {}
    }
    if bits > 8 && mapping == "jeida-24" {
        notes.push(format!("the panel takes {bits} bits, of which jeida-24 sends the highest 8"));
    }
    mapping
}
