//! `[care.heat]`: the temperature sensor and what to do about its readings.

use paneld_panels::Mistake;
use serde::Deserialize;

use super::within;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct HeatSettings {
    /// A hwmon name (`"lm75"`, `"lm75/temp2"`), a thermal zone's type, or a file's path.
    pub sensor: String,
    #[serde(default)]
    pub measures: Measures,
    pub dim_c: Option<f64>,
    pub off_c: Option<f64>,
    pub hysteresis_c: Option<f64>,
    /// The brightness ceiling while dimmed.
    pub dim_percent: Option<u8>,
    #[serde(default)]
    pub on_failure: OnSensorFailure,
    pub cold_c: Option<f64>,
    #[serde(default)]
    pub on_cold: OnCold,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OnCold {
    #[default]
    Report,
    Off,
}

/// Which of the profile's limits applies to the sensor.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Measures {
    #[default]
    Ambient,
    Surface,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OnSensorFailure {
    #[default]
    Report,
    Dim,
    Off,
}

impl HeatSettings {
    /// With the profile's limits.
    pub fn for_sensor(sensor: &str) -> Self {
        Self {
            sensor: sensor.into(),
            measures: Measures::default(),
            dim_c: None,
            off_c: None,
            hysteresis_c: None,
            dim_percent: None,
            on_failure: OnSensorFailure::default(),
            cold_c: None,
            on_cold: OnCold::default(),
        }
    }

    pub(super) fn validate(&self) -> Result<(), Mistake> {
        if self.sensor.trim().is_empty() {
            let remedy = "name a hwmon device or a thermal zone, or give a file's path";
            return Err(Mistake::new("care.heat.sensor", "is empty", remedy));
        }
        within("care.heat.cold_c", self.cold_c, -45.0..=25.0)?;
        within("care.heat.dim_c", self.dim_c, 0.0..=150.0)?;
        within("care.heat.off_c", self.off_c, 0.0..=150.0)?;
        within("care.heat.hysteresis_c", self.hysteresis_c, 0.5..=30.0)?;
        within("care.heat.dim_percent", self.dim_percent.map(f64::from), 0.0..=100.0)?;
        match (self.dim_c, self.off_c) {
            (Some(dim), Some(off)) if dim >= off => Err(Mistake::new(
                "care.heat.dim_c",
                format!("{dim} is not below off_c, {off}"),
                "the panel dims first, so write a lower dim_c",
            )),
            _ => Ok(()),
        }
    }
}
