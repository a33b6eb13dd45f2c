//! Grants I2C access to the panel, with WP or the I2C enable high only while it lasts.

use std::time::Duration;

use crate::time::Clock;
use crate::{Action, Instant, Output, Sequencer, SequencerEvent};

/// How long a power-off waits for I2C access to end. Chosen to lie between a VCOM store, under 2 s with
/// the shipped profiles, and the 5 s for which logind delays a suspend by default.
const CLOSE_WITHIN: Duration = Duration::from_secs(4);

/// `pin` is the one that must be high for this access, if any.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum I2cState {
    Closed,
    Wanted { pin: Option<Output> },
    Open { pin: Option<Output>, close_by: Option<Instant> },
}

impl Sequencer {
    /// Ends access that can no longer be allowed, drops pins that are not in use, then grants access.
    pub(crate) fn i2c_step(&mut self, clock: &mut Clock) -> Option<Action> {
        match self.i2c {
            I2cState::Wanted { .. } if !self.wants_power() => self.deny_i2c(),
            I2cState::Open { .. } if !self.outputs.is_on(Output::Vdd) => self.deny_i2c(),
            I2cState::Open { pin, close_by } if !self.target_is_on() => {
                let close_by = close_by.unwrap_or(clock.now + CLOSE_WITHIN);
                self.i2c = I2cState::Open { pin, close_by: Some(close_by) };
                if clock.wait_until(close_by).is_some() {
                    self.deny_i2c();
                }
            }
            _ => {}
        }
        let in_use = if let I2cState::Open { pin, .. } = self.i2c { pin } else { None };
        let mut idle_pins = [Output::WriteProtect, Output::I2cEnable].into_iter();
        if let Some(pin) = idle_pins.find(|pin| in_use != Some(*pin) && !self.outputs.is_off(*pin))
        {
            return self.switch_off(pin, clock);
        }

        let I2cState::Wanted { pin } = self.i2c else { return None };
        if !(self.target_is_on() && self.outputs.is_on(Output::Vdd) && self.carries_video()) {
            return None;
        }
        // The chip may hang on a further rail, or be held in reset.
        if !self.plan.raised().all(|(output, _)| self.outputs.is_on(output)) {
            return None;
        }
        let limits = self.plan.power.vdd_to_i2c;
        clock.wait_until(self.due_after_vdd(limits))?;
        if self.plan.modeset_switches_power {
            clock.wait_until(self.signal.since + self.plan.wait_after_vdd(limits))?;
        }
        if pin.is_none() {
            self.open_i2c(None);
        }
        pin.map(|pin| Action::Switch(pin, true))
    }

    pub(crate) fn open_i2c(&mut self, pin: Option<Output>) {
        self.i2c = I2cState::Open { pin, close_by: None };
        self.events.push(SequencerEvent::I2cOpen);
    }

    pub(crate) fn deny_i2c(&mut self) {
        self.i2c = I2cState::Closed;
        self.events.push(SequencerEvent::I2cDenied);
    }
}
