//! `[backlight]`: what sets the brightness.

use std::time::Duration;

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
    /// The brightness until a user sets one.
    pub brightness: u32,
    #[serde(deserialize_with = "duration::required")]
    pub fade: Duration,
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
        Self { device: None, pwm: None, floor_percent: 2.0, brightness: 100, fade: ms(300) }
    }
}

impl Backlight {
    pub fn is_dimmable(&self) -> bool {
        self.device.is_some() || self.pwm.is_some()
    }

    pub(super) fn validate(&self) -> Result<(), Mistake> {
        in_range("backlight.floor_percent", self.floor_percent, 0.0..=99.0)?;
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
