//! Grants the I2C bus, with WP or the bus enable high only while it is open.

use std::time::Duration;

use crate::time::Clock;
use crate::{Action, Instant, Notice, Output, Sequencer};

/// How long a power-off waits for the bus. A store takes under 2 s, and logind allows 5.
const CLOSE_WITHIN: Duration = Duration::from_secs(4);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Bus {
    Closed,
    Wanted { pin: Option<Output> },
    Open { pin: Option<Output>, close_by: Option<Instant> },
}

impl Sequencer {
    pub(crate) fn bus_step(&mut self, clock: &mut Clock) -> Option<Action> {
        match self.bus {
            Bus::Wanted { .. } if !self.wants_power() => self.deny_bus(),
            Bus::Open { .. } if !self.outputs.is_on(Output::Vdd) => self.deny_bus(),
            Bus::Open { pin, close_by } if !self.heading_up() => {
                let close_by = close_by.unwrap_or(clock.now + CLOSE_WITHIN);
                self.bus = Bus::Open { pin, close_by: Some(close_by) };
                if clock.reach(close_by).is_some() {
                    self.deny_bus();
                }
            }
            _ => {}
        }
        let in_use = if let Bus::Open { pin, .. } = self.bus { pin } else { None };
        let mut idle_pins = [Output::WriteProtect, Output::I2cEnable].into_iter();
        if let Some(pin) = idle_pins.find(|pin| in_use != Some(*pin) && !self.outputs.is_off(*pin))
        {
            return self.switch_off(pin, clock);
        }

        let Bus::Wanted { pin } = self.bus else { return None };
        if !(self.heading_up() && self.outputs.is_on(Output::Vdd) && self.carries_video()) {
            return None;
        }
        clock.reach(self.due_after_vdd(self.plan.power.vdd_to_i2c))?;
        if pin.is_none() {
            self.open_bus(None);
        }
        pin.map(|pin| Action::Switch(pin, true))
    }

    pub(crate) fn open_bus(&mut self, pin: Option<Output>) {
        self.bus = Bus::Open { pin, close_by: None };
        self.notices.push(Notice::BusOpen);
    }

    pub(crate) fn deny_bus(&mut self) {
        self.bus = Bus::Closed;
        self.notices.push(Notice::BusDenied);
    }
}
