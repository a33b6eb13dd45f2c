//! Takes in requests, and the results of actions.

use std::time::Duration;

use crate::i2c::I2cState;
use crate::sequencer::Owner;
use crate::wires::{Level, Retry, Timed};
use crate::{
    Cause, DisplayOp, Instant, Output, Sequencer, SequencerCommand, SequencerEvent, Signal, Wire,
};

/// Between two tries at taking the display. Chosen, so that a claim that fails at once cannot spin.
const CLAIM_PAUSE: Duration = Duration::from_millis(50);
/// How long a driver that is being removed may still send. Chosen: it stops at the end of a frame, and
/// the second frame is margin.
const FRAMES_AFTER_REMOVAL: u32 = 2;

impl Sequencer {
    /// For the result of an action, `now` is when the action was complete.
    pub fn handle_command(&mut self, now: Instant, command: SequencerCommand) {
        match command {
            SequencerCommand::RequestPower(on) => {
                (self.requested_on, self.blanked_off) = (on, false);
                self.fault = self.fault.filter(|_| !on);
            }
            SequencerCommand::Hold(hold, on) => {
                self.holds.retain(|other| *other != hold);
                self.holds.extend(on.then_some(hold));
                self.holds.sort_unstable();
            }
            SequencerCommand::SetMode(mode) => {
                self.mode = mode;
                self.changing_mode = self.signal.value != Signal::Legal(mode);
            }
            SequencerCommand::Borrow(on) => self.borrowed = on,
            SequencerCommand::KeepDark(on) => self.keeps_dark = on,
            SequencerCommand::OpenI2c(pin) => self.i2c = I2cState::Wanted { pin },
            SequencerCommand::CloseI2c => self.i2c = I2cState::Closed,
            SequencerCommand::CrashLoop => self.enter_fault(Cause::CrashLoop, now),
            SequencerCommand::Input { input, active, at } => self.input_changed(input, active, at),
            SequencerCommand::Switched { output, on, ok: true } => self.switched(output, on, now),
            SequencerCommand::Switched { output, on, ok: false } => {
                self.switch_failed(output, on, now)
            }
            SequencerCommand::DisplayDone { ok } => {
                if let Some(op) = self.display_op.take() {
                    if ok { self.display_done(op, now) } else { self.display_failed(op, now) }
                }
            }
            SequencerCommand::SignalSeen(signal) => self.signal_seen(signal, now),
            SequencerCommand::RateMeasured { mode, legal } => self.rate_measured(mode, legal, now),
            SequencerCommand::OutputLost(output) => self.output_replaced(output, false, now),
            SequencerCommand::OutputFound { output, on } => self.output_replaced(output, on, now),
            SequencerCommand::DisplayLost => self.display_lost(now),
            SequencerCommand::DisplayFound { signal, owned } => {
                self.display_replaced(signal, if owned { Owner::Paneld } else { Owner::Ui }, now);
            }
        }
    }

    fn switched(&mut self, output: Output, on: bool, now: Instant) {
        let in_time = self.record_edge(Wire::Output(output), on, now);
        match (output, on) {
            (Output::Vdd, true) => self.had_signal = false,
            (Output::Backlight, true) => (self.recovery.cause, self.dark_since) = (None, None),
            (Output::Backlight, false) if self.recovery.cause.is_none() => {
                self.reset_tries_if_stable(now);
            }
            (Output::WriteProtect | Output::I2cEnable, true) => self.open_i2c(Some(output)),
            _ => {}
        }
        self.outputs[output] = Timed::observed(on.into(), now);
        self.switch_retries[output] = Retry::NONE;
        if on && !in_time && self.plan.retries_missed_maximum {
            self.escalate(Cause::MissedMaximum, now);
        }
    }

    fn switch_failed(&mut self, output: Output, on: bool, now: Instant) {
        self.outputs[output] = Timed::guessed(Level::Unsure, now);
        if !on {
            self.switch_retries[output].failed(now);
        }
        match output {
            Output::WriteProtect | Output::I2cEnable if on => self.deny_i2c(),
            // These pins do not affect the picture, so they are not worth a power cycle.
            Output::WriteProtect | Output::I2cEnable => {}
            _ => {
                self.escalate(Cause::SwitchFailed(output), now);
                self.must_cycle = true;
            }
        }
    }

    fn display_done(&mut self, op: DisplayOp, now: Instant) {
        match op {
            DisplayOp::Claim => self.owner = Owner::Paneld,
            DisplayOp::Prepare(mode) => self.prepared = Some(mode),
            DisplayOp::Enable(mode) => {
                let in_time = self.record_edge(Wire::Signal, true, now);
                self.signal = Timed::observed(Signal::Legal(mode), now);
                self.had_signal = true;
                self.last_good_mode = Some(mode);
                self.changing_mode = mode != self.mode;
                if !in_time && self.plan.retries_missed_maximum {
                    self.escalate(Cause::MissedMaximum, now);
                }
            }
            DisplayOp::Disable => {
                self.record_edge(Wire::Signal, false, now);
                self.signal = Timed::observed(Signal::Off, now);
                self.disable_retry = Retry::NONE;
                // The display may free its framebuffer on a power-off, so prepare again after one.
                self.prepared = self.prepared.filter(|_| self.target_is_on());
            }
            DisplayOp::Release => {}
        }
    }

    fn display_failed(&mut self, op: DisplayOp, now: Instant) {
        match op {
            DisplayOp::Claim => {
                // Drop what only needed the display: a picture, or a change from a legal mode.
                self.claim_again_at = now + CLAIM_PAUSE;
                self.borrowed = false;
                if let Signal::Legal(mode) = self.signal.value
                    && std::mem::take(&mut self.changing_mode)
                {
                    self.mode = mode;
                }
                self.events.push(SequencerEvent::DisplayHeld);
            }
            DisplayOp::Prepare(mode) => {
                self.prepared = None;
                if mode == self.mode && !self.fall_back_from(mode) {
                    self.escalate(Cause::DisplayFailed, now);
                }
            }
            DisplayOp::Enable(mode) => {
                self.fall_back_from(mode);
                self.escalate(Cause::DisplayFailed, now);
                self.must_cycle = true;
            }
            DisplayOp::Disable => {
                self.disable_retry.failed(now);
                self.escalate(Cause::DisplayFailed, now);
                self.must_cycle = true;
            }
            // The signal keeps running whether or not the UI takes over, so the panel is safe.
            DisplayOp::Release => {}
        }
    }

    fn signal_seen(&mut self, signal: Signal, now: Instant) {
        if signal == self.signal.value {
            return;
        }
        if self.target_is_on() && self.outputs.is_on(Output::Vdd) && self.recovery.cause.is_none() {
            self.reset_tries_if_stable(now);
            self.recovery.cause = Some(Cause::UiChangedMode);
        }
        let (was_on, is_on) = (self.signal.value != Signal::Off, signal != Signal::Off);
        if was_on != is_on {
            // Another program made this edge, so it is traced but not held to any limit.
            let intervals = Vec::new();
            self.events.push(SequencerEvent::Edge {
                wire: Wire::Signal,
                active: is_on,
                at: now,
                intervals,
            });
        }
        self.signal = Timed::observed(signal, now);
        self.illegal_cause = Cause::UiSetIllegalMode;
    }

    fn output_replaced(&mut self, output: Output, on: bool, now: Instant) {
        self.outputs[output] = Timed::guessed(on.into(), now);
        self.switch_retries[output] = Retry::NONE;
        self.must_cycle = true;
    }

    /// Records the signal as stopping a little later, since a driver reports its removal first.
    fn display_lost(&mut self, now: Instant) {
        let stopped = match self.signal.value {
            Signal::Off => now,
            _ => now + self.mode.mode().frame_period() * FRAMES_AFTER_REMOVAL,
        };
        self.display_replaced(Signal::Off, Owner::Nobody, stopped);
    }

    fn display_replaced(&mut self, signal: Signal, owner: Owner, now: Instant) {
        self.signal = Timed::guessed(signal, now);
        (self.owner, self.display_op, self.prepared) = (owner, None, None);
        self.disable_retry = Retry::NONE;
        self.must_cycle = true;
    }
}
