//! The ladder of remedies: wait, cycle the signal, cycle the power, give up.

use std::time::Duration;

use crate::{Cause, Instant, Notice, Output, Sequencer};

/// A panel that stayed lit this long starts again at the bottom of the ladder.
const STABLE: Duration = Duration::from_secs(10);
/// A link that keeps coming back by itself is waited for this often on each rung.
const RELOCKS: u8 = 3;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Recovery {
    /// What is being recovered from, until the backlight is on again.
    pub cause: Option<Cause>,
    /// The signal has to be cycled.
    pub retrain: bool,
    /// What the next power-on waits on top of the off time.
    pub backoff: Duration,
    relocks: u8,
    retrains: u8,
    power_cycles: u8,
}

impl Sequencer {
    /// Forgets past trouble if the backlight, which is about to go off, has been on for long.
    pub(crate) fn credit_stable_run(&mut self, now: Instant) {
        let backlight = self.outputs[Output::Backlight];
        if self.outputs.is_on(Output::Backlight) && now.since(backlight.since) >= STABLE {
            self.recovery = Recovery::default();
        }
    }

    /// Climbs to the lowest rung that can help against `cause` and has tries left.
    pub(crate) fn trouble(&mut self, cause: Cause, now: Instant) {
        if !self.heading_up() || self.recovery.retrain && cause == Cause::LockLost {
            return;
        }
        if self.recovery.cause.is_none() {
            self.credit_stable_run(now);
        }
        let signal_may_help = matches!(
            cause,
            Cause::LockLost
                | Cause::NoLock
                | Cause::UiBlanked
                | Cause::UiSetIllegalMode
                | Cause::IllegalRate
        );
        let recovery = &mut self.recovery;
        recovery.cause = Some(cause);
        if cause == Cause::LockLost && recovery.relocks < RELOCKS {
            recovery.relocks += 1;
            return;
        }
        recovery.relocks = 0;
        if signal_may_help && recovery.retrains < self.plan.retrains {
            recovery.retrains += 1;
            recovery.retrain = true;
            self.notices.push(Notice::Retraining(cause));
        } else if recovery.power_cycles < self.plan.power_cycles {
            recovery.backoff = self.plan.backoff * (1 << recovery.power_cycles.min(16));
            recovery.power_cycles += 1;
            self.must_cycle = true;
            self.notices.push(Notice::PowerCycling(cause));
        } else {
            self.give_up(cause);
        }
    }

    pub(crate) fn give_up(&mut self, cause: Cause) {
        self.fault = Some(cause);
        self.notices.push(Notice::GaveUp(cause));
    }
}
