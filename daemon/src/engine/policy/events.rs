//! What the sequencer reports, as counters, trace entries, log lines and replies.

use paneld_sequencer::{Cause, Output, Reason, SequencerEvent, Wire};

use super::{Hardware, Policy};
use crate::engine::callers::Goal;
use crate::engine::trace;
use crate::ports::Error;
use crate::systemd::FaultRetries;

impl<H: Hardware> Policy<H> {
    pub(super) fn handle_sequencer_event(&mut self, event: SequencerEvent) {
        let count = |counter: &mut u32| *counter = counter.saturating_add(1);
        match event {
            SequencerEvent::Edge { wire, active, at, intervals } => {
                if (wire, active) == (Wire::Output(Output::Vdd), true) {
                    count(&mut self.counters.power_ups);
                }
                for missed in
                    trace::record(&self.board, (wire, active, at), intervals, &mut self.outbox)
                {
                    count(&mut self.counters.missed_limits);
                    self.details.missed = missed;
                }
            }
            SequencerEvent::Glitch(_) => count(&mut self.counters.lock_glitches),
            SequencerEvent::LockLost => count(&mut self.counters.lock_losses),
            SequencerEvent::Retraining(cause) => {
                count(&mut self.counters.retrains);
                self.log_remedy("cycling the signal", cause);
            }
            SequencerEvent::PowerCycling(cause) => {
                count(&mut self.counters.recovery_cycles);
                self.log_remedy("cycling the power", cause);
            }
            SequencerEvent::GaveUp(cause) => self.log_remedy("giving up", cause),
            SequencerEvent::RetryingFault(cause) => {
                let times = self.sequencer.fault_retries().iter().map(|at| at.0);
                let _ = self.session.save(&FaultRetries(times.collect()));
                self.log_remedy("trying again", cause);
            }
            SequencerEvent::DisplayHeld => {
                let error = Error::DisplayHeld(self.details.holder.clone().unwrap_or_default());
                self.callers.fail(
                    &error,
                    |goal| !matches!(goal, Goal::HandedBack),
                    &mut self.outbox,
                );
                self.picture.fail(&error, &mut self.outbox);
            }
            SequencerEvent::ModeRefused => {
                let error = Error::ModeRefused(match self.sequencer.state().1 {
                    Reason::Error(cause @ Cause::IllegalRate) => self.details.cause(cause),
                    _ => format!("the driver refused the mode: {}", self.details.display_error),
                });
                self.callers.fail(&error, |goal| matches!(goal, Goal::Mode(_)), &mut self.outbox);
            }
            SequencerEvent::I2cOpen => self.answer_i2c_caller(Ok(())),
            SequencerEvent::I2cDenied => {
                self.answer_i2c_caller(Err(match self.sequencer.wants_power() {
                    true => {
                        Error::Io(format!("cannot raise the pin: {}", self.details.switch_error))
                    }
                    false => self.status().not_powered(),
                }))
            }
        }
    }

    fn log_remedy(&mut self, remedy: &'static str, cause: Cause) {
        let cause = self.details.cause(cause);
        self.outbox.log(move || tracing::warn!(remedy, cause, "{remedy}: {cause}"));
    }
}
