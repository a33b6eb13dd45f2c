//! A device-tree overlay with a `panel-timing` node.

use paneld_panels::{LinkKind, LvdsFormat, Profile};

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
    let mut panel = Vec::new();
    // A node that the board already has keeps its driver.
    if options.node.is_none() {
        let lvds = profile.link.kind == LinkKind::Lvds;
        panel.push(format!("compatible = \"panel-{}\";", if lvds { "lvds" } else { "dpi" }));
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
    if profile.link.kind == LinkKind::Lvds {
        panel.push(format!("data-mapping = \"{}\";", data_mapping(profile, notes)));
    }
    panel.extend([String::new(), "panel-timing {".into()]);
    panel.push(format!("\tclock-frequency = <{clock_hz}>;"));
    for (axis, figures) in ["h", "v"].into_iter().zip(parts(mode)) {
        let names = ["active", "front-porch", "sync-len", "back-porch"];
        panel.extend(names.iter().zip(figures).map(|(name, n)| format!("\t{axis}{name} = <{n}>;")));
    }
    panel.extend(["hsync", "vsync", "de"].map(|signal| format!("\t{signal}-active = <1>;")));
    panel.push("};".into());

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

fn data_mapping(profile: &Profile, notes: &mut Vec<String>) -> &'static str {
    if profile.link.bits == 6 {
        return "jeida-18";
    }
    let open = profile.pins.lvds_format.as_ref().map(|pin| pin.open);
    let mapping = if open == Some(LvdsFormat::Jeida) { "jeida-24" } else { "vesa-24" };
    notes.push(match open {
        Some(_) => format!("data-mapping is {mapping}, for a format pin that is left open"),
        None => format!("data-mapping is assumed to be {mapping}; the profile does not say"),
    });
    if profile.link.bits > 8 {
        let bits = profile.link.bits;
        notes.push(format!("the panel takes {bits} bits, but Linux 6.1 has no mapping above 8"));
    }
    mapping
}
