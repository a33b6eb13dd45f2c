//! Towards a dark panel: after the backlight come the signal, the pins and VDD.

use crate::bus::Bus;
use crate::sequencer::Owner;
use crate::time::Clock;
use crate::{Action, DisplayOp, Instant, Output, Sequencer, Signal};

/// The datasheets warn of a residual picture if the signal stops with the backlight.
const FRAMES_AFTER_BACKLIGHT: u32 = 2;

impl Sequencer {
    pub(crate) fn down_step(&mut self, clock: &mut Clock) -> Option<Action> {
        let powered = !self.outputs.is_off(Output::Vdd);
        if !powered && !self.outputs.is_off(Output::Pins) {
            // They are feeding an unpowered panel, which cannot wait for the display.
            if let Some(action) = self.switch_off(Output::Pins, clock) {
                return Some(action);
            }
        }
        // VDD stays up for as long as another program could send a signal.
        if matches!(self.owner, Owner::Ui | Owner::Asked) {
            return self.start(DisplayOp::Claim, clock);
        }
        if matches!(self.bus, Bus::Open { .. }) {
            return None;
        }
        // Up to here the way back is to light the backlight. From here it is through a power cycle.
        if self.signal.value != Signal::Off {
            let action = self.stop_signal(clock);
            self.must_cycle |= action.is_some();
            return action;
        }
        self.must_cycle |= powered;
        if !self.outputs.is_off(Output::Backlight) {
            return None;
        }
        if !self.outputs.is_off(Output::Pins) {
            return self.switch_off(Output::Pins, clock);
        }
        let bus_pins = [Output::WriteProtect, Output::I2cEnable];
        if !powered || !bus_pins.iter().all(|pin| self.outputs.is_off(*pin)) {
            return None;
        }
        let power = &self.plan.power;
        clock.reach(self.signal.since + power.signal_off_to_vdd_off.wait())?;
        for pin in bus_pins.into_iter().chain([Output::Pins]) {
            clock.reach(self.outputs[pin].since + power.pins_off_to_vdd_off.wait())?;
        }
        self.switch_off(Output::Vdd, clock)
    }

    pub(crate) fn stop_signal(&mut self, clock: &mut Clock) -> Option<Action> {
        // A signal into an unpowered panel does harm, so then nothing is waited for.
        if !self.outputs.is_off(Output::Vdd) {
            self.outputs.is_off(Output::Backlight).then_some(())?;
            let mode = if let Signal::Legal(mode) = self.signal.value { mode } else { self.mode };
            let frames = mode.mode().frame_period() * FRAMES_AFTER_BACKLIGHT;
            let gap = self.plan.power.backlight_off_to_signal_off.wait().max(frames);
            clock.reach(self.outputs[Output::Backlight].since + gap)?;
        }
        self.start(DisplayOp::Disable, clock)
    }

    /// Every wire is off.
    pub fn is_down(&self) -> bool {
        self.signal.value == Signal::Off && Output::ALL.iter().all(|o| self.outputs.is_off(*o))
    }

    pub(crate) fn finish_cycle(&mut self, now: Instant) {
        if !self.outputs.is_on(Output::Vdd) && !self.is_down() {
            self.must_cycle = true;
        } else if self.must_cycle && self.is_down() {
            self.must_cycle = false;
            self.backoff_ends =
                self.off_time_ends().max(now) + std::mem::take(&mut self.recovery.backoff);
        }
    }
}
