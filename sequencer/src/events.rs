//! Takes in requests, and the results of actions.

use std::time::Duration;

use crate::bus::Bus;
use crate::sequencer::Owner;
use crate::wires::{Level, Retry, Timed};
use crate::{Cause, DisplayOp, Event, Instant, Notice, Output, Sequencer, Signal, Wire};

const CLAIM_PAUSE: Duration = Duration::from_millis(50);

impl Sequencer {
    /// For the result of an action, `now` is when the action was complete.
    pub fn handle(&mut self, now: Instant, event: Event) {
        match event {
            Event::Wish(on) => {
                (self.wish, self.blanked_off) = (on, false);
                self.fault = self.fault.filter(|_| !on);
            }
            Event::Hold(hold, on) => {
                self.holds.retain(|other| *other != hold);
                self.holds.extend(on.then_some(hold));
                self.holds.sort_unstable();
            }
            Event::SetMode(mode) => {
                self.mode = mode;
                self.changing_mode = self.signal.value != Signal::Legal(mode);
            }
            Event::Borrow(on) => self.borrowed = on,
            Event::OpenBus(pin) => self.bus = Bus::Wanted { pin },
            Event::CloseBus => self.bus = Bus::Closed,
            Event::CrashLoop => self.give_up(Cause::CrashLoop),
            Event::Input { input, active, at } => self.input_changed(input, active, at),
            Event::Switched { output, on, ok: true } => self.switched(output, on, now),
            Event::Switched { output, on, ok: false } => self.switch_failed(output, on, now),
            Event::DisplayDone { ok } => {
                if let Some(op) = self.display_op.take() {
                    if ok { self.display_done(op, now) } else { self.display_failed(op, now) }
                }
            }
            Event::SignalSeen(signal) => self.signal_seen(signal, now),
            Event::RateMeasured { mode, legal } => self.rate_measured(mode, legal, now),
            Event::OutputLost(output) => self.output_replaced(output, false, now),
            Event::OutputFound { output, on } => self.output_replaced(output, on, now),
            Event::DisplayLost => self.display_lost(now),
            Event::DisplayFound { signal, owned } => {
                self.display_replaced(signal, if owned { Owner::Paneld } else { Owner::Ui }, now);
            }
        }
    }

    fn switched(&mut self, output: Output, on: bool, now: Instant) {
        let in_time = self.record_edge(Wire::Output(output), on, now);
        match (output, on) {
            (Output::Vdd, true) => self.had_signal = false,
            (Output::Backlight, true) => self.recovery.cause = None,
            (Output::Backlight, false) if self.recovery.cause.is_none() => {
                self.credit_stable_run(now);
            }
            (Output::WriteProtect | Output::I2cEnable, true) => self.open_bus(Some(output)),
            _ => {}
        }
        self.outputs[output] = Timed::witnessed(on.into(), now);
        self.switch_retries[output as usize] = Retry::NONE;
        if on && !in_time && self.plan.retries_missed_maximum {
            self.trouble(Cause::MissedMaximum, now);
        }
    }

    fn switch_failed(&mut self, output: Output, on: bool, now: Instant) {
        self.outputs[output] = Timed::guessed(Level::Unsure, now);
        if !on {
            self.switch_retries[output as usize].failed(now);
        }
        match output {
            Output::WriteProtect | Output::I2cEnable if on => self.deny_bus(),
            // The picture is not at stake.
            Output::WriteProtect | Output::I2cEnable => {}
            _ => {
                self.trouble(Cause::SwitchFailed(output), now);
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
                self.signal = Timed::witnessed(Signal::Legal(mode), now);
                self.had_signal = true;
                self.last_good_mode = Some(mode);
                self.changing_mode = mode != self.mode;
                if !in_time && self.plan.retries_missed_maximum {
                    self.trouble(Cause::MissedMaximum, now);
                }
            }
            DisplayOp::Disable => {
                self.record_edge(Wire::Signal, false, now);
                self.signal = Timed::witnessed(Signal::Off, now);
                self.disable_retry = Retry::NONE;
                // What was prepared may have been freed with the signal.
                self.prepared = self.prepared.filter(|_| self.heading_up());
            }
            DisplayOp::Release => {}
        }
    }

    fn display_failed(&mut self, op: DisplayOp, now: Instant) {
        match op {
            DisplayOp::Claim => {
                self.claim_again_at = now + CLAIM_PAUSE;
                self.borrowed = false;
                if let Signal::Legal(mode) = self.signal.value
                    && std::mem::take(&mut self.changing_mode)
                {
                    self.mode = mode;
                }
                self.notices.push(Notice::DisplayHeld);
            }
            DisplayOp::Prepare(mode) => {
                self.prepared = None;
                if mode == self.mode && !self.fall_back_from(mode) {
                    self.trouble(Cause::DisplayFailed, now);
                }
            }
            DisplayOp::Enable(mode) => {
                self.fall_back_from(mode);
                self.trouble(Cause::DisplayFailed, now);
                self.must_cycle = true;
            }
            DisplayOp::Disable => {
                self.disable_retry.failed(now);
                self.trouble(Cause::DisplayFailed, now);
                self.must_cycle = true;
            }
            // The picture stays as it is, and the UI's absence harms nothing.
            DisplayOp::Release => {}
        }
    }

    fn signal_seen(&mut self, signal: Signal, now: Instant) {
        if signal == self.signal.value {
            return;
        }
        if self.heading_up() && self.outputs.is_on(Output::Vdd) && self.recovery.cause.is_none() {
            self.credit_stable_run(now);
            self.recovery.cause = Some(Cause::UiChangedMode);
        }
        let (was_on, is_on) = (self.signal.value != Signal::Off, signal != Signal::Off);
        if was_on != is_on {
            // Not our edge, so not ours to measure.
            let intervals = Vec::new();
            self.notices.push(Notice::Edge {
                wire: Wire::Signal,
                active: is_on,
                at: now,
                intervals,
            });
        }
        self.signal = Timed::witnessed(signal, now);
        self.illegal_cause = Cause::UiSetIllegalMode;
    }

    fn output_replaced(&mut self, output: Output, on: bool, now: Instant) {
        self.outputs[output] = Timed::guessed(on.into(), now);
        self.switch_retries[output as usize] = Retry::NONE;
        self.must_cycle = true;
    }

    /// A driver that is being removed says so first, and then stops its signal at a frame's end.
    fn display_lost(&mut self, now: Instant) {
        let stopped = match self.signal.value {
            Signal::Off => now,
            _ => now + self.mode.mode().frame_period() * 2,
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
