//! Dims, then powers down, as the temperature rises. It can also hold a cold panel off.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::{HeatSettings, OnCold, OnSensorFailure};

/// Outside this, a sensor is open, shorted or unplugged.
const PLAUSIBLE_C: RangeInclusive<f64> = -50.0..=160.0;
/// Bad readings in a row that do not yet count as a failed sensor, since I2C can glitch.
const FAILURES_TOLERATED: u8 = 2;
const DIM_TO_OFF_C: f64 = 5.0;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct HeatLimits {
    cold_c: f64,
    pub off_when_cold: bool,
    dim_c: f64,
    off_c: f64,
    hysteresis_c: f64,
    pub dim_percent: u8,
    on_failure: OnSensorFailure,
}

impl HeatLimits {
    pub fn new(settings: &HeatSettings, coldest_c: f64, hottest_c: f64) -> Self {
        let off_c = settings.off_c.unwrap_or(hottest_c);
        Self {
            cold_c: settings.cold_c.unwrap_or(coldest_c),
            off_when_cold: settings.on_cold == OnCold::Off,
            dim_c: settings.dim_c.unwrap_or(off_c - DIM_TO_OFF_C).min(off_c),
            off_c,
            hysteresis_c: settings.hysteresis_c.unwrap_or(3.0),
            dim_percent: settings.dim_percent.unwrap_or(50),
            on_failure: settings.on_failure,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum HeatState {
    Unwatched,
    Normal,
    /// Below the panel's operating range. By default it is only reported: running warms the panel.
    Cold,
    Dimmed,
    Off,
    SensorFailed,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    #[default]
    Normal,
    Dimmed,
    Off,
}

#[derive(Debug, Default)]
pub(crate) struct Heat {
    /// The level of the last good reading. It stays in force if the sensor fails.
    pub measured: Level,
    /// Also by the last good reading.
    pub cold: bool,
    pub celsius: Option<f64>,
    failures: u8,
}

impl Heat {
    pub fn read(&mut self, limits: &HeatLimits, celsius: Option<f64>) {
        let Some(celsius) = celsius.filter(|celsius| PLAUSIBLE_C.contains(celsius)) else {
            self.failures = self.failures.saturating_add(1);
            self.celsius = self.celsius.filter(|_| !self.failed());
            return;
        };
        self.failures = 0;
        self.celsius = Some(celsius);
        let margin = if self.cold && limits.off_when_cold { limits.hysteresis_c } else { 0.0 };
        self.cold = celsius < limits.cold_c + margin;
        let reached = |level, limit: f64| {
            celsius >= limit || (self.measured >= level && celsius > limit - limits.hysteresis_c)
        };
        self.measured = if reached(Level::Off, limits.off_c) {
            Level::Off
        } else if reached(Level::Dimmed, limits.dim_c) {
            Level::Dimmed
        } else {
            Level::Normal
        };
    }

    fn failed(&self) -> bool {
        self.failures > FAILURES_TOLERATED
    }

    pub fn level(&self, limits: Option<&HeatLimits>) -> Level {
        match limits.map(|limits| limits.on_failure) {
            None => Level::Normal,
            Some(OnSensorFailure::Off) if self.failed() => Level::Off,
            Some(OnSensorFailure::Dim) if self.failed() => self.measured.max(Level::Dimmed),
            Some(_) => self.measured,
        }
    }

    pub fn state(&self, limits: Option<&HeatLimits>) -> HeatState {
        match self.measured {
            _ if limits.is_none() => HeatState::Unwatched,
            _ if self.failed() => HeatState::SensorFailed,
            Level::Off => HeatState::Off,
            Level::Dimmed => HeatState::Dimmed,
            Level::Normal if self.cold => HeatState::Cold,
            Level::Normal => HeatState::Normal,
        }
    }
}
