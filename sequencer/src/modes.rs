//! Falls back from a mode that the driver refuses, or sends at an illegal rate.

use crate::{Cause, Instant, LegalMode, Sequencer, SequencerEvent, Signal};

impl Sequencer {
    /// Makes the last good mode the wanted one, in place of `refused`. False if there is no other.
    pub(crate) fn fall_back_from(&mut self, refused: LegalMode) -> bool {
        let good = self.last_good_mode.filter(|good| *good != refused && self.mode == refused);
        if let Some(good) = good {
            self.fall_back_to(good);
        }
        good.is_some()
    }

    fn fall_back_to(&mut self, good: LegalMode) {
        (self.mode, self.changing_mode) = (good, false);
        self.events.push(SequencerEvent::ModeRefused);
    }

    pub(crate) fn rate_measured(&mut self, mode: LegalMode, legal: bool, now: Instant) {
        // The verdict is about a signal that has since stopped. The next one gets its own.
        if self.signal.value != Signal::Legal(mode) {
            return;
        }
        if legal {
            self.last_measured_mode = Some(mode);
            return;
        }
        (self.signal.value, self.illegal_cause) = (Signal::Illegal, Cause::IllegalRate);
        self.last_measured_mode.take_if(|good| *good == mode);
        self.last_good_mode = self.last_measured_mode;

        let set_by_ui = self.mode != mode && !self.changing_mode;
        let another_is_requested = self.mode != mode && self.changing_mode;
        match self.last_measured_mode {
            _ if another_is_requested => {}
            Some(good) if good != self.mode => self.fall_back_to(good),
            Some(_) => {}
            None => return self.enter_fault(Cause::IllegalRate, now),
        }
        // A UI may set its mode again and again, so that case is left to `escalate`, which counts
        // its tries. Leaving a mode of our own happens once, and costs none.
        if !set_by_ui && self.target_is_on() {
            self.reset_tries_if_stable(now);
            (self.recovery.cause, self.recovery.retrain) = (Some(Cause::IllegalRate), true);
        }
    }
}
