//! `[[backlight.dim]]` and `[backlight.sensor]`: less light by the time of day, and in a dark place.

use std::time::Duration;

use paneld_panels::{Mistake, duration};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::window::{self, DimWindow};
use super::within;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LightSensorSettings {
    /// An IIO device's name, label or folder, or the path of a file that holds lux.
    pub device: String,
    /// Points of lux and brightness.
    #[serde(deserialize_with = "points")]
    pub(crate) curve: Vec<(f64, f64)>,
    /// The time constant with which the brightness follows the light.
    #[serde(deserialize_with = "duration::required")]
    pub(crate) smoothing: Duration,
    /// How far the brightness has to be off before it turns round.
    pub(crate) hysteresis: f64,
    #[serde(deserialize_with = "duration::required")]
    pub(crate) interval: Duration,
}

/// A tuple would take the first two numbers of a longer list, and say nothing.
fn points<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<(f64, f64)>, D::Error> {
    let point = |numbers: Vec<f64>| match numbers[..] {
        [lux, brightness] => Ok((lux, brightness)),
        _ => Err(Error::custom("a point is not two numbers, expected [lux, brightness]")),
    };
    Vec::deserialize(deserializer)?.into_iter().map(point).collect()
}

impl Default for LightSensorSettings {
    /// All chosen. The curve runs from a dark room over a living room to daylight indoors.
    fn default() -> Self {
        Self {
            device: String::new(),
            curve: vec![(5.0, 30.0), (100.0, 65.0), (1000.0, 100.0)],
            smoothing: Duration::from_secs(20),
            hysteresis: 5.0,
            interval: Duration::from_secs(2),
        }
    }
}

impl LightSensorSettings {
    pub fn validate(&self) -> Result<(), Mistake> {
        if self.device.trim().is_empty() {
            let remedy = "write a name from /sys/bus/iio/devices/*/name, or a path";
            return Err(Mistake::new("backlight.sensor.device", "is missing", remedy));
        }
        within("backlight.sensor.hysteresis", Some(self.hysteresis), 1.0..=50.0)?;
        for (key, time, least, remedy) in [
            ("smoothing", self.smoothing, 0, r#"write at most "1h""#),
            ("interval", self.interval, 100, r#"write from "100ms" to "1h""#),
        ] {
            if !(least..=3_600_000).contains(&time.as_millis()) {
                let key = format!("backlight.sensor.{key}");
                return Err(Mistake::new(key, format!("{time:?} is out of range"), remedy));
            }
        }
        let key = "backlight.sensor.curve";
        for (lux, brightness) in &self.curve {
            within(key, Some(*lux), crate::light::PLAUSIBLE_LUX)?;
            within(key, Some(*brightness), 0.0..=100.0)?;
        }
        let cause = match self.curve.is_sorted_by(|a, b| a.0 < b.0 && a.1 <= b.1) {
            _ if self.curve.len() < 2 => "has fewer than two points",
            false => "does not rise",
            true => return Ok(()),
        };
        let remedy = "write [lux, brightness] pairs from dark to bright: [[5, 30], [1000, 100]]";
        Err(Mistake::new(key, cause, remedy))
    }
}

impl DimWindow {
    pub fn validate_all(windows: &[Self]) -> Result<(), Mistake> {
        window::validate("backlight.dim", &Vec::from_iter(windows.iter().map(Self::when)))?;
        windows.iter().try_for_each(|window| {
            within("backlight.dim.brightness", Some(window.brightness.into()), 0.0..=100.0)
        })
    }
}
