//! Recovery from an error, in escalating steps: wait, restart the signal, cycle the power, give up.

use std::time::Duration;

use crate::{Cause, Instant, Sequencer, SequencerEvent};

/// A panel that stays lit this long gets all its tries back. Chosen, as several whole power cycles.
const STABLE: Duration = Duration::from_secs(10);
/// How many losses of lock are only waited out before each stronger remedy. Chosen.
const RELOCKS: u8 = 3;
/// Keeps the backoff from overflowing. Chosen, as more power cycles than a config may ask for.
const MOST_BACKOFF_DOUBLINGS: u8 = 16;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Recovery {
    /// What is being recovered from, until the backlight is on again.
    pub cause: Option<Cause>,
    /// The signal must be stopped and started again. It is set only together with `cause`, keeps the
    /// backlight off, and is cleared once the signal is off and paneld has the display.
    pub retrain: bool,
    /// What the next power-on waits on top of the off time.
    pub backoff: Duration,
    // The tries that have been used.
    relocks: u8,
    retrains: u8,
    power_cycles: u8,
}

impl Sequencer {
    /// Restores all tries if the backlight, which is about to go off, has been on for [`STABLE`].
    pub(crate) fn reset_tries_if_stable(&mut self, now: Instant) {
        if self.running_since().is_some_and(|since| now.since(since) >= STABLE) {
            self.recovery = Recovery::default();
        }
    }

    /// Starts the mildest remedy that can help against `cause` and has tries left.
    pub(crate) fn escalate(&mut self, cause: Cause, now: Instant) {
        if !self.target_is_on() || self.recovery.retrain && cause == Cause::LockLost {
            return;
        }
        if self.recovery.cause.is_none() {
            self.reset_tries_if_stable(now);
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
            self.events.push(SequencerEvent::Retraining(cause));
        } else if recovery.power_cycles < self.plan.power_cycles {
            recovery.backoff =
                self.plan.backoff * (1 << recovery.power_cycles.min(MOST_BACKOFF_DOUBLINGS));
            recovery.power_cycles += 1;
            self.must_cycle = true;
            self.events.push(SequencerEvent::PowerCycling(cause));
        } else {
            self.enter_fault(cause, now);
        }
    }

    pub(crate) fn enter_fault(&mut self, cause: Cause, now: Instant) {
        (self.fault, self.faulted_at) = (Some(cause), now);
        self.events.push(SequencerEvent::GaveUp(cause));
    }
}
