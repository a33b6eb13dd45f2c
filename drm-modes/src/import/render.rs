//! Writes a draft as a profile.

use paneld_panels::{LinkKind, printable};

use super::draft::{Axis, Draft, Facts, Row, Wait, Waits};
use super::lanes::Link;
use super::report::Report;

#[derive(Default)]
struct Toml(String);

impl Toml {
    fn line(&mut self, text: &str) {
        self.0.push_str(text);
        self.0.push('\n');
    }

    fn set(&mut self, key: &str, value: impl ToString) {
        self.line(&format!("{key} = {}", value.to_string()));
    }

    fn table(&mut self, name: &str, source: Option<&str>, report: &Report) {
        self.line(&format!("\n[{name}]"));
        if let Some(source) = source {
            self.set("source", quoted(source));
        }
        if let Some(assumed) = report.assumed(name) {
            self.set("assumed", quoted(&assumed));
        }
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\""))
}

fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    format!("[{}]", items.join(", "))
}

fn scaled<const N: usize>(figures: [u64; N], unit: f64) -> String {
    list(figures.map(|figure| figure as f64 / unit))
}

pub(super) fn profile(draft: &Draft, link: &Link, report: &mut Report) -> String {
    let (facts, source) = (&draft.facts, Some(&*draft.source));
    let mut toml = Toml::default();
    toml.set("format", 1);
    for (key, name) in [("vendor", &facts.vendor), ("model", &facts.model)] {
        let name = name.as_deref().map(one_line).filter(|name| !name.is_empty());
        if name.is_none() {
            report.warn(None, format!("no {key} is named; fill it in"));
        }
        toml.set(key, quoted(name.as_deref().unwrap_or("unknown")));
    }
    write_ratings(&mut toml, facts, source, report);

    toml.table("link", source, report);
    toml.set("kind", quoted(if link.kind == LinkKind::VByOne { "vbyone" } else { "lvds" }));
    toml.set("lanes", link.lanes);
    if let Some(sections) = facts.sections.filter(|n| *n > 1 && link.lanes.is_multiple_of(*n)) {
        toml.set("sections", sections);
    }
    toml.set("bits", link.bits);
    if let Some(period) = facts.bit_period_ps.filter(|_| link.kind == LinkKind::VByOne) {
        toml.set("bit_period_ps", list(period));
    }
    if let Some(percent) = facts.spread_spectrum_percent {
        toml.set("spread_spectrum_percent", percent);
    }

    toml.table("timing", source, report);
    write_timing(&mut toml, draft);
    write_power(&mut toml, &facts.waits, link.kind, report);
    toml.0
}

/// Cuts a name down to what a profile accepts.
fn one_line(name: &str) -> String {
    let kept: String =
        name.chars().map(|c| if c.is_control() { ' ' } else { c }).take(50).collect();
    kept.trim().to_owned()
}

fn write_ratings(toml: &mut Toml, facts: &Facts, source: Option<&str>, report: &Report) {
    let usable = |size: &[f64; 2]| size.iter().all(|mm| (1.0..=65535.0).contains(mm));
    if let Some([width, height]) = facts.size_mm.filter(usable) {
        toml.table("size", source, report);
        toml.set("width_mm", width);
        toml.set("height_mm", height);
    }
    if let Some(points) = facts.colour {
        toml.table("colour", source, report);
        for (name, point) in ["red", "green", "blue", "white"].into_iter().zip(points) {
            toml.set(name, list(point));
        }
    }
    if let (Some(ambient), Some(surface)) = (facts.ambient_c, facts.surface_max_c) {
        toml.table("temperature", source, report);
        toml.set("ambient_c", list(ambient));
        toml.set("surface_max_c", surface);
    }
}

fn write_timing(toml: &mut Toml, draft: &Draft) {
    let axes: [(&str, &Axis); 2] = [("h", &draft.h), ("v", &draft.v)];
    let row = |toml: &mut Toml, axis: &str, name: &str, row: Row| {
        toml.set(&format!("{axis}_{name}"), list(row.figures()));
    };
    for (name, axis) in axes {
        toml.set(&format!("{name}_active"), axis.active.typ);
    }
    for (name, axis) in axes {
        row(toml, name, "total", axis.total);
    }
    toml.set("clock_mhz", scaled(draft.clock_hz.figures(), 1e6));
    for (name, axis) in axes {
        if let Some(blank) = axis.blank {
            row(toml, name, "blank", blank);
        }
        let parts = ["front_porch", "sync", "back_porch"].into_iter();
        for (part, figures) in parts.zip(axis.porches.into_iter().flatten()) {
            row(toml, name, part, figures);
        }
    }
    let bands: Vec<_> = draft.refresh_millihertz.iter().filter_map(|band| band.limits).collect();
    if !bands.is_empty() {
        toml.set("refresh_hz", list(bands.iter().map(|band| scaled([band.min, band.max], 1e3))));
    }
    if let Some(band) = draft.line_hz.and_then(|band| band.limits) {
        toml.set("line_khz", scaled([band.min, band.max], 1e3));
    }
}

fn write_power(toml: &mut Toml, waits: &Waits, kind: LinkKind, report: &mut Report) {
    // Each fallback meets the limits of every shipped panel with that kind of link.
    let to_signal = match kind {
        LinkKind::VByOne => r#"min = "200ms""#,
        _ => r#"min = "20ms", max = "50ms""#,
    };
    let intervals = [
        ("vdd_rise", None, r#"min = "0.5ms", max = "10ms""#),
        ("vdd_to_signal", waits.vdd_to_signal, to_signal),
        ("signal_to_backlight", waits.signal_to_backlight, r#"min = "1300ms""#),
        ("backlight_off_to_signal_off", waits.backlight_off_to_signal_off, r#"min = "200ms""#),
        ("signal_off_to_vdd_off", waits.signal_off_to_vdd_off, r#"min = "45ms""#),
        ("off_time", waits.off_time, r#"min = "1000ms""#),
        ("vdd_to_pins", None, r#"min = "20ms""#),
        ("vdd_to_i2c", None, r#"min = "150ms""#),
    ];
    let missing: Vec<&str> = intervals.iter().filter(|i| i.1.is_none()).map(|i| i.0).collect();
    let which = if missing.len() == intervals.len() {
        "every interval is a cautious value".to_owned()
    } else {
        format!("{} are cautious values", missing.join(", "))
    };
    let advice = "from other panels; enter the datasheet's before powering real hardware";
    report.assume("power", format!("{which} {advice}"));
    toml.table("power", None, report);
    for (key, wait, fallback) in intervals {
        match wait {
            Some(Wait { ms, source }) => {
                toml.set(key, format!(r#"{{ min = "{ms}ms", source = {} }}"#, quoted(source)));
            }
            None => toml.set(key, format!("{{ {fallback} }}")),
        }
    }
    if !waits.unplaced.is_empty() {
        toml.line("# The datasheet's rows. Only its figure shows which edges each one spans.");
        for row in &waits.unplaced {
            toml.line(&format!("#   {}", printable(row)));
        }
    }
}
