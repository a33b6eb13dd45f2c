//! Measures each edge against the datasheet intervals that it ends.

use std::time::Duration;

use paneld_panels::{Gap, Interval};

use crate::time::nanos;
use crate::wires::Timed;
use crate::{
    Input, Instant, Measurement, Output, Sequencer, SequencerEvent, Signal, Verdict, Wire,
};

impl Measurement {
    /// An interval that ends at `end`, and began at `start` or up to `leeway` earlier.
    fn new(name: String, limits: Interval, start: Instant, leeway: Duration, end: Instant) -> Self {
        let shortest = end.0.saturating_sub(start.0);
        let longest = shortest.saturating_add(nanos(leeway));
        let (min, max) = (nanos(limits.min), limits.max.map_or(i64::MAX, nanos));
        let verdict = if min <= shortest && longest <= max {
            Verdict::Pass
        } else if longest < min || max < shortest {
            Verdict::Miss
        } else {
            Verdict::Unsure
        };
        Self { name, nanos: if longest > max { longest } else { shortest }, limits, verdict }
    }
}

/// When the wire last changed, unless that time is a guess.
fn observed<T>(wire: Timed<T>) -> Option<Instant> {
    wire.observed.then_some(wire.since)
}

impl Sequencer {
    /// Reports an edge with its intervals, and returns false if one surely missed a limit.
    ///
    /// Call it before updating the wire, since an interval may start at that wire's previous edge.
    pub(crate) fn record_edge(&mut self, wire: Wire, active: bool, at: Instant) -> bool {
        let power = &self.plan.power;
        let vdd = observed(self.outputs[Output::Vdd]);
        let powered = self.outputs.is_on(Output::Vdd);
        let risen = vdd.filter(|_| powered && !self.had_signal).map(|_| self.vdd_risen());
        let signal = observed(self.signal);
        // Only edges since VDD rose belong to this run of the sequence.
        let this_run = |edge: Option<Instant>| {
            edge.filter(|edge| powered && *edge >= self.outputs[Output::Vdd].since)
        };

        let rise_leeway = self.plan.vdd_rise.end().saturating_sub(*self.plan.vdd_rise.start());

        let mut intervals = Vec::new();
        let mut measure = |name: &str, start: Option<Instant>, limits: Interval| {
            let leeway = if name.starts_with("vdd_to_") { rise_leeway } else { Duration::ZERO };
            let start = start.filter(|_| !self.plan.unkept.iter().any(|unkept| unkept == name));
            intervals
                .extend(start.map(|from| Measurement::new(name.into(), limits, from, leeway, at)));
        };
        match (wire, active) {
            (Wire::Output(Output::Vdd), true) => {
                measure("off_time", vdd.map(|edge| edge + self.plan.vdd_fall), power.off_time);
            }
            (Wire::Input(Input::Htpdn), true) => {
                if let Some(limits) = power.vdd_to_htpdn {
                    measure("vdd_to_htpdn", risen, limits);
                }
            }
            (Wire::Signal, true) => measure("vdd_to_signal", risen, power.vdd_to_signal),
            (Wire::Output(Output::Backlight), true) => {
                let steady = signal.map(|_| self.steady_since());
                measure("signal_to_backlight", steady, power.signal_to_backlight);
            }
            (Wire::Signal, false) => {
                let backlight = this_run(observed(self.outputs[Output::Backlight]));
                measure(
                    "backlight_off_to_signal_off",
                    backlight,
                    power.backlight_off_to_signal_off,
                );
            }
            (Wire::Output(Output::Vdd), false) => {
                measure("signal_off_to_vdd_off", this_run(signal), power.signal_off_to_vdd_off);
            }
            _ => {}
        }

        // When a wire took this level, if it has it now.
        let since = |wire: Wire, on: bool| match wire {
            Wire::Output(Output::Vdd) if on => risen,
            Wire::Output(output) => {
                let level = self.outputs[output];
                this_run(observed(level)).filter(|_| level.value == on.into())
            }
            _ => this_run(signal).filter(|_| (self.signal.value != Signal::Off) == on),
        };
        for (output, auxiliary) in self.plan.raised() {
            let (own, backlight) = (Wire::Output(output), Wire::Output(Output::Backlight));
            let after = Output::of(auxiliary.after).map_or(Wire::Signal, Wire::Output);
            for (gap, limits) in auxiliary.gaps() {
                let (from, to, on) = match gap {
                    Gap::Up => (after, own, true),
                    Gap::ToSignal if !self.had_signal => (own, Wire::Signal, true),
                    Gap::ToBacklight => (own, backlight, true),
                    Gap::FromBacklightOff => (backlight, own, false),
                    Gap::FromSignalOff => (Wire::Signal, own, false),
                    Gap::Down => (own, after, false),
                    _ => continue,
                };
                if (to, on) == (wire, active) {
                    measure(&auxiliary.interval_name(gap), since(from, on), limits);
                }
            }
        }
        let in_time = intervals.iter().all(|interval| interval.verdict != Verdict::Miss);
        self.events.push(SequencerEvent::Edge { wire, active, at, intervals });
        in_time
    }
}
