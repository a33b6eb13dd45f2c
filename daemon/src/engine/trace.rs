//! Turns the sequencer's edges into entries of the trace.

use std::time::Duration;

use paneld_board::Board;
use paneld_dbus::{Edge, Measured};
use paneld_sequencer::{Instant, Measurement, Verdict, Wire};

use super::publish::Outbox;

/// Publishes and logs an edge. Returns, in words, each limit that it surely missed.
pub fn record(
    board: &Board,
    (wire, active, at): (Wire, bool, Instant),
    intervals: Vec<Measurement>,
    outbox: &mut Outbox,
) -> Vec<String> {
    let wire = wire.name(&board.auxiliaries()).to_owned();
    if !board.switches(&wire) {
        // The sequencer took the step, but no edge came of it.
        return Vec::new();
    }
    let micros = |duration: Duration| duration.as_micros().try_into().unwrap_or(i64::MAX);
    let (mut missed, mut entries) = (Vec::new(), Vec::new());
    for Measurement { name, nanos, limits, verdict } in intervals {
        let (measured_us, min_us, max_us) =
            (nanos / 1000, micros(limits.min), limits.max.map_or(-1, micros));
        let assumed = board.is_assumed(&name);
        let within_limits = verdict == Verdict::Pass;
        entries.push(Measured {
            name: name.clone(),
            measured_us,
            min_us,
            max_us,
            within_limits,
            assumed,
        });
        if !within_limits {
            let most = limits.max.map_or("no maximum".into(), |max| format!("maximum {max:?}"));
            let (took, assumed) = (nanos as f64 / 1e6, if assumed { ", assumed" } else { "" });
            let mut text =
                format!("{name} took {took:.1} ms (minimum {:?}, {most}{assumed})", limits.min);
            match verdict {
                Verdict::Miss => missed.push(text.clone()),
                _ => text += " at worst, since VDD's rise time is unknown: set power.vdd_rise",
            }
            outbox.log(move || {
                tracing::warn!(interval = name, measured_us, min_us, max_us, "{text}")
            });
        }
    }
    let time_us = (at.0 / 1000).try_into().unwrap_or(0);
    outbox.edge(Edge { time_us, wire: wire.clone(), active, intervals: entries });
    outbox.log(move || tracing::debug!(wire, active, "edge"));
    missed
}
