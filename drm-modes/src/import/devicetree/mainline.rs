//! Linux's `panel-timing` and `display-timings` bindings, and the panel node above them.

use std::time::Duration;

use paneld_panels::{Edge, Level};

use super::link;
use super::tree::Tree;
use crate::import::draft::{Draft, Facts, Polarity};
use crate::import::power::{PowerInterval, Waits};
use crate::import::report::{Report, Result};
use crate::import::settings::{Setting, Settings, plain_key};
use crate::import::vendor::waits;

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

/// Vendors put their name before a property's, as in `ti,width-mm`.
fn key(name: &str) -> String {
    plain_key(
        name.split_once(',').filter(|(maker, _)| *maker != "dsi").map_or(name, |(_, rest)| rest),
    )
}

pub(super) fn read(tree: &Tree, node: usize, report: &mut Report) -> Result<Draft> {
    let path = tree.path(node);
    let timing = Settings::new(&path, tree.nodes[node].line, tree.settings(node), plain_key);
    if let Some(flag) = timing.peek(&["interlaced", "doublescan"]) {
        return Err(report.interlaced(&path, flag.line));
    }
    let rows = timing.rows(PROPERTIES.each_ref().map(std::slice::from_ref), report)?;
    if rows[0].typ == 0 {
        let remedy =
            "write the pixel clock; a panel that has none, as in command mode, takes no mode";
        return Err(report.error(rows[0].line, "clock-frequency is 0", remedy));
    }
    let mut draft = Draft::from_porches("device tree", rows);
    let mut above = tree.lineage(node).skip(1);
    let panel = above.find(|at| tree.nodes[*at].name != "display-timings").unwrap_or(node);
    let settings = Settings::new("", None, tree.settings(panel), key);
    let millimetres = |side: &str| {
        let names = [format!("{side}-mm"), format!("panel-{side}-mm")];
        settings.decode(&[&names[0], &names[1]], Setting::number).map(|mm| mm as f64)
    };
    let (vendor, model) = maker_and_model(tree, panel).unzip();
    draft.facts = Facts {
        vendor,
        model: tree
            .string(panel, "label")
            .or(model)
            .or_else(|| tree.string(panel, "model").filter(|_| tree.nodes[panel].parent.is_some())),
        size_mm: millimetres("width").zip(millimetres("height")).map(Into::into),
        polarity: polarity(&timing),
        waits: delays(tree, panel, &settings, report)?,
        ..Facts::default()
    };
    link::read(tree, panel, [&settings, &timing], &mut draft, report);
    settings.report_unused(report);
    timing.report_unused(report);
    Ok(draft)
}

fn polarity(timing: &Settings) -> Polarity {
    // Linux takes any figure but 0 for 1.
    let is_set = |name| timing.decode(&[name], Setting::flag);
    let level = |name| is_set(name).map(|high| if high { Level::High } else { Level::Low });
    // It names the edge that drives the data. The panel samples on the other.
    let edge = |drives_on_rise| if drives_on_rise { Edge::Falling } else { Edge::Rising };
    Polarity {
        hsync: level("hsync-active"),
        vsync: level("vsync-active"),
        de: level("de-active"),
        sample_edge: is_set("pixelclk-active").map(edge),
    }
}

fn maker_and_model(tree: &Tree, panel: usize) -> Option<(String, String)> {
    let compatibles = tree.get(panel, "compatible")?.strings();
    // Below a display controller, "compatible" names the controller.
    let is_panel = tree.nodes[panel].name.contains("panel")
        || tree.get(panel, "data-mapping").is_some()
        || compatibles.iter().any(|compatible| compatible.starts_with("panel-"));
    let (maker, model) = compatibles.first().filter(|_| is_panel)?.split_once(',')?;
    Some((maker.to_owned(), model.to_owned()))
}

fn delays(tree: &Tree, panel: usize, settings: &Settings, report: &Report) -> Result<Waits> {
    use PowerInterval::{BacklightOffToSignalOff, OffTime, SignalToBacklight, VddToSignal};
    let before_video = ["prepare-delay-ms", "reset-delay-ms", "init-delay-ms"];
    let intervals: [(_, &[&str]); 7] = [
        (VddToSignal, &before_video),
        (VddToSignal, &["power-on-delay", "reset-delay", "init-delay"]),
        (VddToSignal, &["hpd-absent-delay-ms"]),
        (VddToSignal, &["hpd-reliable-delay-ms"]),
        (SignalToBacklight, &["enable-delay-ms"]),
        (BacklightOffToSignalOff, &["disable-delay-ms"]),
        // The drivers wait this after they have cut the supply.
        (OffTime, &["unprepare-delay-ms"]),
    ];
    let mut waits = waits(settings, &intervals, report)?;
    for delay in settings.take_all(|name| name.ends_with("-delay-ms")).into_iter().take(32) {
        waits.state(None, &delay.name, delay.row(report)?.typ, delay.line);
    }
    for (link, property, unit, interval) in [
        ("power-supply", "startup-delay-us", Duration::from_micros(1), VddToSignal),
        ("power-supply", "off-on-delay-us", Duration::from_micros(1), OffTime),
        ("backlight", "post-pwm-on-delay-ms", Duration::from_millis(1), SignalToBacklight),
        ("backlight", "pwm-off-delay-ms", Duration::from_millis(1), BacklightOffToSignalOff),
    ] {
        let count = tree.follow(panel, link).and_then(|node| tree.number(node, property));
        waits.at_least(interval, unit * count.and_then(|n| n.try_into().ok()).unwrap_or(0));
    }
    Ok(waits)
}
