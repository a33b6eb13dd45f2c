//! Wires, times and intervals, as people and as JSON readers get them.

use paneld_dbus::{Edge, Measured, Supply, Verdict};
use serde::{Serialize, Serializer};
use serde_json::json;

use super::Capture;

/// The daemon's name for each wire, its label, and its words for inactive and active.
const WIRES: [(&str, &str, [&str; 2]); 8] = [
    ("vdd", "VDD", ["off", "on"]),
    ("pins", "option_pins", ["low", "driven"]),
    ("htpdn", "HTPDN", ["high: absent", "low: present"]),
    ("signal", "signal", ["off", "on"]),
    ("lockn", "LOCKN", ["high: unlocked", "low: locked"]),
    ("backlight", "backlight", ["off", "on"]),
    ("write_protect", "WP", ["low: protected", "high: writable"]),
    ("i2c_enable", "I2C_EN", ["off", "on"]),
];

pub(super) struct Wire {
    /// Only letters, digits and underscores, so that it is safe in any format.
    pub label: String,
    pub rank: usize,
    pub active_low: bool,
    states: [&'static str; 2],
}

impl Wire {
    /// Any other name is a further rail or line, which stands with the option pins.
    pub fn named(name: &str) -> Self {
        let place = WIRES.iter().position(|(known, ..)| *known == name);
        let (_, label, states) = place.map_or((name, name, ["off", "on"]), |place| WIRES[place]);
        let rank = place.unwrap_or(1);
        let label = label.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        Self { label, rank, active_low: matches!(name, "htpdn" | "lockn"), states }
    }
}

/// Exact, so that a miss by a microsecond shows.
pub(super) fn exact_time(us: i64) -> String {
    match us.unsigned_abs() {
        ..100_000_000 => format!("{:.3} ms", us as f64 / 1e3),
        _ => short_time(us),
    }
}

/// At most nine characters, up to ten years.
pub(super) fn short_time(us: i64) -> String {
    match us.unsigned_abs() {
        ..999_950 => format!("{:.1} ms", us as f64 / 1e3),
        999_950..99_999_500 => format!("{:.3} s", us as f64 / 1e6),
        99_999_500..3_600_000_000 => format!("{:.1} s", us as f64 / 1e6),
        _ => format!("{:.1} h", us as f64 / 3.6e9),
    }
}

pub(super) fn limits(interval: &Measured) -> String {
    let [min, max] = [interval.min_us, interval.max_us].map(|us| us as f64 / 1e3);
    let range = if max < 0.0 { format!("≥ {min} ms") } else { format!("{min}–{max} ms") };
    if interval.assumed { range + " (assumed)" } else { range }
}

pub(super) fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "pass",
        Verdict::Conditional => "pass*",
        Verdict::Unsure => "UNSURE",
        _ => "FAIL",
    }
}

/// What the interval's verdict depends on, and the config key that would settle it.
fn caveat(interval: &Measured, supply: &Supply) -> Option<(String, &'static str)> {
    match interval.verdict(supply) {
        Verdict::Conditional => {
            let fall = supply.fall_us as f64 / 1e3;
            Some((format!("only if VDD decays within an assumed {fall} ms"), "power.vdd_fall"))
        }
        Verdict::Unsure => {
            let (from, to) = interval.range_us(supply).into_inner();
            let (from, to) = (short_time(from), short_time(to));
            Some((format!("{from} to {to}, depending on VDD's rise time"), "power.vdd_rise"))
        }
        _ => None,
    }
}

/// One line for each different caveat in the capture.
pub(super) fn footnotes(capture: &Capture<'_>) -> Vec<String> {
    let mut notes = Vec::new();
    for span in capture.spans() {
        let Some((caveat, key)) = caveat(span.interval, &capture.supply) else { continue };
        let (name, verdict) = (&span.interval.name, verdict(span.verdict));
        let note = format!("{name} {verdict}: {caveat}; measure it and set {key}");
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    let unkept =
        |name| format!("{name} NOT KEPT: paneld does not switch a wire that it depends on");
    notes.extend(capture.unkept.iter().map(unkept));
    notes
}

pub(super) fn summary(capture: &Capture<'_>) -> String {
    let (spans, worst) = (capture.spans(), capture.measured_verdict());
    let (all, count) = (spans.len(), spans.iter().filter(|span| span.verdict == worst).count());
    let measured = match worst {
        _ if all == 0 => "no interval measured yet".into(),
        Verdict::Pass => format!("{all} of {all} intervals within their limits"),
        Verdict::Conditional => {
            format!("{all} of {all} intervals within their limits, {count} on an assumption")
        }
        Verdict::Unsure => format!("{count} of {all} intervals MAY BE OUTSIDE their limits"),
        _ => format!("{count} of {all} intervals OUTSIDE their limits"),
    };
    match capture.unkept.len() {
        0 => measured,
        unkept => format!("{measured}; {unkept} more NOT KEPT"),
    }
}

/// One line, with the intervals that end at the edge.
pub fn describe_edge(edge: &Edge, supply: &Supply) -> String {
    let wire = Wire::named(&edge.wire);
    let mut line = format!("{} {}", wire.label, wire.states[usize::from(edge.active)]);
    for interval in &edge.intervals {
        let (name, measured) = (&interval.name, exact_time(interval.measured_us));
        let verdict = verdict(interval.verdict(supply));
        line += &format!("; {name} {measured}, limit {}: {verdict}", limits(interval));
        line.extend(caveat(interval, supply).map(|(caveat, _)| format!(" ({caveat})")));
    }
    line
}

/// An edge with each interval's verdict and range, and null for no maximum where D-Bus has −1.
pub struct JsonEdge(pub Edge, pub Supply);

impl Serialize for JsonEdge {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(edge, supply) = self;
        let mut json = json!(edge);
        let objects = json["intervals"].as_array_mut().into_iter().flatten();
        for (object, interval) in objects.zip(&edge.intervals) {
            object["max_us"] = json!(object["max_us"].as_u64());
            object["range_us"] = json!(interval.range_us(supply).into_inner());
            object["verdict"] = json!(interval.verdict(supply));
        }
        json.serialize(serializer)
    }
}
