//! Carries the sequencer's notices to the trace, the counters, the journal and waiting callers.

use std::time::Duration;

use paneld_dbus::{Edge, Error, Measured};
use paneld_sequencer::{Cause, Instant, Measurement, Notice, Output, Reason, Verdict, Wire};

use super::Notification;
use super::run::Runner;
use super::words::wire_name;
use crate::threads::lock;

const TRACE_LENGTH: usize = 256;

fn count(counter: &mut u32) {
    *counter = counter.saturating_add(1);
}

fn micros(duration: Duration) -> i64 {
    duration.as_micros().try_into().unwrap_or(i64::MAX)
}

impl Runner {
    pub(super) fn note(&mut self, notice: Notice) {
        match notice {
            Notice::Edge { wire, active, at, intervals } => {
                self.trace(wire, active, at, &intervals)
            }
            Notice::Glitch(_) => count(&mut self.counters.lock_glitches),
            Notice::LockLost => count(&mut self.counters.lock_losses),
            Notice::Retraining(cause) => {
                count(&mut self.counters.retrains);
                self.log_remedy("cycling the signal", cause);
            }
            Notice::PowerCycling(cause) => {
                count(&mut self.counters.recovery_cycles);
                self.log_remedy("cycling the power", cause);
            }
            Notice::GaveUp(cause) => self.log_remedy("giving up", cause),
            Notice::DisplayHeld => {
                let holder = self.details.holder.clone().unwrap_or_default();
                self.requests.display_held(&Error::DisplayHeld(holder));
            }
            Notice::ModeRefused => {
                let why = match self.sequencer.state().1 {
                    Reason::Trouble(cause @ Cause::IllegalRate) => self.describe_cause(cause),
                    _ => format!("the driver refused the mode: {}", self.details.display_error),
                };
                self.requests.mode_refused(&Error::ModeRefused(why));
            }
            Notice::BusOpen => self.requests.bus_answered(Ok(())),
            Notice::BusDenied => {
                self.requests.bus_answered(Err(match self.sequencer.wants_power() {
                    true => {
                        Error::Io(format!("cannot raise the pin: {}", self.details.switch_error))
                    }
                    false => self.not_powered(),
                }))
            }
        }
    }

    fn log_remedy(&self, remedy: &'static str, cause: Cause) {
        let cause = self.describe_cause(cause);
        self.errands.later(move || tracing::warn!(remedy, cause, "{remedy}: {cause}"));
    }

    fn trace(&mut self, wire: Wire, active: bool, at: Instant, intervals: &[Measurement]) {
        if (wire, active) == (Wire::Output(Output::Vdd), true) {
            count(&mut self.counters.power_ups);
        }
        let edge = Edge {
            time_us: (at.0 / 1000).try_into().unwrap_or(0),
            wire: wire_name(wire).to_owned(),
            active,
            intervals: intervals.iter().map(|interval| self.judge(interval)).collect(),
        };
        let mut trace = lock(&self.context.engine.trace);
        if trace.len() == TRACE_LENGTH {
            trace.pop_front();
        }
        // An input's edge is known only once it has outlasted the glitch time.
        let place = trace.partition_point(|earlier| earlier.time_us <= edge.time_us);
        trace.insert(place, edge.clone());
        drop(trace);
        self.errands.later(move || tracing::debug!(wire = wire_name(wire), active, "edge"));
        self.context.engine.notify(Notification::Edge(edge));
    }

    fn judge(&mut self, interval: &Measurement) -> Measured {
        let Measurement { name, nanos, limits, verdict } = *interval;
        let measured = Measured {
            name: name.to_owned(),
            measured_us: nanos / 1000,
            min_us: micros(limits.min),
            max_us: limits.max.map_or(-1, micros),
            within_limits: verdict == Verdict::Pass,
            assumed: self.board.profile.is_assumed(&format!("power.{name}"))
                || name == "off_time" && self.board.vdd_fall_is_assumed(),
        };
        if !measured.within_limits {
            let most = limits.max.map_or("no maximum".into(), |max| format!("maximum {max:?}"));
            let assumed = if measured.assumed { ", assumed" } else { "" };
            let mut text = format!(
                "{name} took {:.1} ms (minimum {:?}, {most}{assumed})",
                nanos as f64 / 1e6,
                limits.min
            );
            if verdict == Verdict::Miss {
                count(&mut self.counters.missed_limits);
                self.details.missed.clone_from(&text);
            } else {
                text += " at worst, since VDD's rise time is unknown: set power.vdd_rise";
            }
            let Measured { measured_us, min_us, max_us, .. } = measured;
            self.errands.later(move || {
                tracing::warn!(interval = name, measured_us, min_us, max_us, "{text}");
            });
        }
        measured
    }
}
