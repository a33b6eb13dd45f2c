//! Writes a draft as a profile.

use std::time::Duration;

use paneld_panels::{Edge, Level, LinkKind, LvdsFormat, printable};

use super::draft::{Axis, Draft, Facts, Polarity, Row};
use super::lanes::Link;
use super::power::Sequence;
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

pub(super) fn profile(draft: &Draft, link: &Link, power: &Sequence, report: &mut Report) -> String {
    let (facts, source) = (&draft.facts, Some(&*draft.source));
    let mut toml = Toml::default();
    toml.set("format", 1);
    for (key, name) in [("vendor", &facts.vendor), ("model", &facts.model)] {
        let name = name.as_deref().map(one_line).filter(|name| !name.is_empty());
        if name.is_none() {
            report.warn(None, format!("no {key} is named; fill it in"));
        }
        if let Some(assumed) = report.assumed(key) {
            toml.line(&format!("# The {key} is assumed: {}", printable(&assumed)));
        }
        toml.set(key, quoted(name.as_deref().unwrap_or("unknown")));
    }
    write_ratings(&mut toml, facts, source, report);

    toml.table("link", source, report);
    toml.set("kind", quoted(link.kind.key()));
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
    if let Some(mapping) = facts.mapping.filter(|_| link.kind == LinkKind::Lvds) {
        toml.set("mapping", quoted(if mapping == LvdsFormat::Jeida { "jeida" } else { "vesa" }));
    }
    write_polarity(&mut toml, facts.polarity);

    toml.table("timing", source, report);
    write_timing(&mut toml, draft);
    write_power(&mut toml, power, report);
    toml.0
}

/// Cuts a name down to what a profile accepts.
fn one_line(name: &str) -> String {
    let kept: String =
        name.chars().map(|c| if c.is_control() { ' ' } else { c }).take(50).collect();
    kept.trim().to_owned()
}

fn write_ratings(toml: &mut Toml, facts: &Facts, source: Option<&str>, report: &mut Report) {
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
    // A profile needs both ratings. The shipped panels allow 65 °C on the surface at 50 °C.
    let ratings = match (facts.ambient_c, facts.surface_max_c) {
        (Some([min, max]), None) => {
            report.assume("temperature", "surface_max_c is not given, and is a usual one");
            Some(([min, max], (max + 15.0).min(65.0).max(max).max(0.0)))
        }
        (None, Some(surface)) => {
            report.assume("temperature", "ambient_c is not given, and is a usual one");
            Some(([0.0, (surface - 15.0).min(50.0)], surface))
        }
        (ambient, surface) => ambient.zip(surface),
    };
    if let Some((ambient, surface)) = ratings {
        toml.table("temperature", source, report);
        toml.set("ambient_c", list(ambient));
        toml.set("surface_max_c", surface);
    }
}

fn write_polarity(toml: &mut Toml, polarity: Polarity) {
    let Polarity { hsync, vsync, de, sample_edge } = polarity;
    for (key, level) in [("hsync_active", hsync), ("vsync_active", vsync), ("de_active", de)] {
        if let Some(level) = level {
            toml.set(key, quoted(if level == Level::High { "high" } else { "low" }));
        }
    }
    if let Some(edge) = sample_edge {
        toml.set("sample_edge", quoted(if edge == Edge::Rising { "rising" } else { "falling" }));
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
    let mut bands: Vec<_> =
        draft.refresh_millihertz.iter().filter_map(|band| band.limits).collect();
    bands.sort_by_key(|band| band.min);
    bands.dedup();
    if !bands.is_empty() {
        toml.set("refresh_hz", list(bands.iter().map(|band| scaled([band.min, band.max], 1e3))));
    }
    if let Some(band) = draft.line_hz.and_then(|band| band.limits) {
        toml.set("line_khz", scaled([band.min, band.max], 1e3));
    }
}

fn write_power(toml: &mut Toml, power: &Sequence, report: &Report) {
    let time = |time: Duration| format!("\"{}ms\"", time.as_micros() as f64 / 1e3);
    toml.table("power", None, report);
    for (interval, wait) in &power.waits {
        let fields = [
            ("min", Some(time(wait.min))),
            ("max", wait.max.map(time)),
            ("source", wait.source.as_deref().map(quoted)),
            ("assumed", wait.assumed.map(quoted)),
        ];
        let fields =
            fields.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}", value?)));
        toml.set(interval.key(), format!("{{ {} }}", fields.collect::<Vec<_>>().join(", ")));
    }
    if !power.unplaced.is_empty() {
        toml.line("# Which intervals these rows are is not known. Import again with --power.");
        for row in &power.unplaced {
            toml.line(&format!("#   {}", printable(&row.text)));
        }
    }
}
