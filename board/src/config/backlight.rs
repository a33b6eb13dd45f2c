//! `[backlight]`: what sets the brightness.

use std::time::Duration;

use paneld_care::{DimWindow, LightSensorSettings};
use paneld_panels::{Mistake, duration};
use serde::Deserialize;

use super::{in_range, ms};

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Backlight {
    /// A name in `/sys/class/backlight`.
    pub device: Option<String>,
    pub pwm: Option<Pwm>,
    /// The share of full light output at brightness 0.
    pub floor_percent: f64,
    /// The same at brightness 100. Nothing drives the backlight harder.
    pub cap_percent: f64,
    /// The brightness until a user sets one.
    pub brightness: u32,
    #[serde(deserialize_with = "duration::required")]
    pub fade: Duration,
    pub dim: Vec<DimWindow>,
    pub sensor: Option<LightSensorSettings>,
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Pwm {
    /// A name in `/sys/class/pwm`, or the name of the controller behind it.
    pub chip: String,
    #[serde(default)]
    pub channel: u32,
    pub frequency_hz: u32,
    /// The LED driver is lit while the pin is low.
    #[serde(default)]
    pub active_low: bool,
}

impl Default for Backlight {
    fn default() -> Self {
        Self {
            device: None,
            pwm: None,
            floor_percent: 2.0,
            cap_percent: 100.0,
            brightness: 100,
            fade: ms(300),
            dim: Vec::new(),
            sensor: None,
        }
    }
}

impl Backlight {
    pub fn is_dimmable(&self) -> bool {
        self.device.is_some() || self.pwm.is_some()
    }

    /// The first key in use that does nothing on a board without a dimmer.
    pub fn key_that_needs_dimmer(&self) -> Option<&'static str> {
        let keys = [
            ("backlight.cap_percent", self.cap_percent < 100.0),
            ("backlight.dim", !self.dim.is_empty()),
            ("backlight.sensor", self.sensor.is_some()),
        ];
        keys.into_iter().find_map(|(key, is_used)| is_used.then_some(key))
    }

    pub(super) fn validate(&self) -> Result<(), Mistake> {
        in_range("backlight.floor_percent", self.floor_percent, 0.0..=99.0)?;
        in_range("backlight.cap_percent", self.cap_percent, 1.0..=100.0)?;
        if self.cap_percent <= self.floor_percent {
            let cause = format!("{} is not above floor_percent", self.cap_percent);
            return Err(Mistake::new(
                "backlight.cap_percent",
                cause,
                "raise it, or lower the floor",
            ));
        }
        DimWindow::validate_all(&self.dim)?;
        self.sensor.iter().try_for_each(LightSensorSettings::validate)?;
        in_range("backlight.brightness", self.brightness, 0..=100)?;
        in_range("backlight.fade", self.fade, ms(0)..=ms(10_000))?;
        match (&self.device, &self.pwm) {
            (Some(_), Some(_)) => Err(Mistake::new(
                "backlight.pwm",
                "backlight.device sets the brightness too",
                "keep one of the two",
            )),
            (_, Some(pwm)) => {
                in_range("backlight.pwm.frequency_hz", pwm.frequency_hz, 50..=1_000_000)
            }
            _ => Ok(()),
        }
    }
}
