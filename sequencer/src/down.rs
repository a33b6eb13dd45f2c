//! Towards a dark panel: after the backlight come the signal, the auxiliaries and VDD.

use paneld_panels::After;

use crate::i2c::I2cState;
use crate::sequencer::Owner;
use crate::time::Clock;
use crate::{Action, DisplayOp, Instant, Output, Sequencer, Signal};

/// The least time from backlight off to signal off. Chosen: the AUO datasheets allow none, but warn of
/// a residual picture then.
const FRAMES_AFTER_BACKLIGHT: u32 = 2;

impl Sequencer {
    pub(crate) fn down_step(&mut self, clock: &mut Clock) -> Option<Action> {
        let powered = !self.outputs.is_off(Output::Vdd);
        // VDD stays up for as long as another program could send a signal.
        if matches!(self.owner, Owner::Ui | Owner::Requested) {
            return self.start(DisplayOp::Claim, clock);
        }
        if matches!(self.i2c, I2cState::Open { .. }) {
            return None;
        }
        // Once the signal stops, the power-off must be completed. Until then a power-on request only
        // has to relight the backlight.
        if self.signal.value != Signal::Off {
            let action = self.stop_signal(clock);
            self.must_cycle |= action.is_some();
            return action;
        }
        self.must_cycle |= powered;
        if !self.outputs.is_off(Output::Backlight) {
            return None;
        }
        if !powered {
            return None;
        }
        if let Some(action) = self.lower_auxiliary(false, clock) {
            return Some(action);
        }
        let i2c_pins = [Output::WriteProtect, Output::I2cEnable];
        if !self.plan.outputs().skip(1).all(|output| self.outputs.is_off(output)) {
            return None;
        }
        self.await_followers(|auxiliary| auxiliary.after == After::Vdd, clock)?;
        let power = &self.plan.power;
        clock.wait_until(self.signal.since + power.signal_off_to_vdd_off.wait())?;
        for pin in i2c_pins {
            clock.wait_until(self.outputs[pin].since + power.pins_off_to_vdd_off.wait())?;
        }
        self.switch_off(Output::Vdd, clock)
    }

    /// Stops the signal, once the backlight and the lines that need it have been off for long enough.
    pub(crate) fn stop_signal(&mut self, clock: &mut Clock) -> Option<Action> {
        // A signal into an unpowered panel does harm, so then nothing is waited for.
        if !self.lacks_a_supply() {
            if !self.outputs.is_off(Output::Backlight) {
                return None;
            }
            if let Some(action) = self.lower_auxiliary(true, clock) {
                return Some(action);
            }
            self.await_signals_followers(clock)?;
            let mode = if let Signal::Legal(mode) = self.signal.value { mode } else { self.mode };
            let frames = mode.mode().frame_period() * FRAMES_AFTER_BACKLIGHT;
            let gap = self.plan.power.backlight_off_to_signal_off.wait().max(frames);
            clock.wait_until(self.outputs[Output::Backlight].since + gap)?;
        }
        self.start(DisplayOp::Disable, clock)
    }

    /// Every wire is off.
    pub fn is_down(&self) -> bool {
        self.signal.value == Signal::Off && self.plan.outputs().all(|o| self.outputs.is_off(o))
    }

    /// Sets `must_cycle` if a wire is on without VDD. Clears it, and starts the backoff, when all are off.
    pub(crate) fn update_must_cycle(&mut self, now: Instant) {
        if !self.outputs.is_on(Output::Vdd) && !self.is_down() {
            self.must_cycle = true;
        } else if self.must_cycle && self.is_down() {
            self.must_cycle = false;
            self.backoff_ends =
                self.off_time_ends().max(now) + std::mem::take(&mut self.recovery.backoff);
        }
    }
}
