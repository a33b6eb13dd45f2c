//! Combines the schedule, the light sensor and heat into one ceiling on the brightness.

use std::time::Duration;

use super::Care;
use crate::heat::Level;
use crate::{Ceiling, CeilingCause, LightSensorState};

impl Care {
    /// `None` if the sensor could not be read.
    pub fn measured_light(&mut self, lux: Option<f64>) {
        if let Some(settings) = &self.rules.light_sensor {
            self.light_sensor.read(settings, lux, self.now.boot);
        }
    }

    pub(super) fn ceiling(&self) -> Option<Ceiling> {
        let hot = self.rules.heat.as_ref().filter(|_| self.heat_level() >= Level::Dimmed);
        let limits = [
            (hot.map(|limits| limits.dim_percent), CeilingCause::Heat),
            (self.dim_schedule.percent(), CeilingCause::Schedule),
            (self.light_sensor.percent(), CeilingCause::Sensor),
        ];
        let ceilings = limits.map(|(percent, cause)| Some(Ceiling { percent: percent?, cause }));
        ceilings.into_iter().flatten().min().filter(|lowest| lowest.percent < 100)
    }

    /// On the boot clock. The sensor is read while the panel is powered, and once at the start: a
    /// busy boot could else light the panel at full brightness before the first reading is in.
    pub(super) fn next_light_reading(&self) -> Option<Duration> {
        let is_wanted = self.panel.powered || !self.light_sensor.was_tried;
        let settings = self.rules.light_sensor.as_ref().filter(|_| is_wanted)?;
        Some(self.light_sensor.read_at.map_or(self.now.boot, |at| at + settings.interval))
    }

    pub(super) fn light_sensor_state(&self) -> LightSensorState {
        match self.rules.light_sensor {
            None => LightSensorState::Unwatched,
            Some(_) if self.light_sensor.failed => LightSensorState::Failed,
            Some(_) => LightSensorState::Normal,
        }
    }
}
