//! The tables of `paneld.toml`.

mod backlight;
mod display;
mod gpio;
mod i2c;
mod link;
mod power;
mod remote;
mod sources;
mod vcom;

use std::ops::RangeInclusive;
use std::time::Duration;

use paneld_panels::{Diagnostic, Document, Mistake};
use serde::Deserialize;

pub use backlight::{Backlight, Pwm};
pub use display::{Display, Handover, LeasePlane, OnBlank};
pub(crate) use gpio::used_twice;
pub use gpio::{Bias, Gpio, Line, Role};
pub use i2c::I2c;
pub use link::{Link, StatusFile};
pub use power::{OnMissedMaximum, Power};
pub use remote::Remote;
pub use sources::{Source, Sources};
pub use vcom::Vcom;

const FORMAT: u32 = 1;

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    pub format: Option<u32>,
    /// A model name or the path of a profile.
    pub panel: Option<String>,
    pub gpio: Gpio,
    pub rails: Sources,
    pub lines: Sources,
    pub power: Power,
    pub link: Link,
    pub display: Display,
    pub backlight: Backlight,
    pub i2c: I2c,
    pub vcom: Vcom,
    pub care: paneld_care::Settings,
    pub remote: Remote,
}

impl Config {
    /// Checks all that needs neither the profile nor the hardware.
    pub fn parse(document: &Document) -> Result<Self, Diagnostic> {
        #[derive(Deserialize)]
        struct Header {
            format: Option<u32>,
        }
        // The format comes first: a newer file's unknown keys would only mislead.
        if let Some(format) = document.deserialize::<Header>()?.format.filter(|f| *f != FORMAT) {
            let cause =
                format!("format {format} is not known to this version, which reads {FORMAT}");
            return Err(document.locate(Mistake::new("format", cause, "upgrade paneld")));
        }
        let config: Self = document.deserialize()?;
        config.validate().map_err(|mistake| document.locate(mistake))?;
        Ok(config)
    }

    fn validate(&self) -> Result<(), Mistake> {
        self.validate_sources()?;
        gpio::validate_lines(&Vec::from_iter(self.gpio_lines()))?;
        self.power.validate()?;
        self.link.validate(&self.gpio)?;
        self.display.validate()?;
        self.i2c.validate()?;
        self.vcom.validate()?;
        self.backlight.validate()?;
        self.remote.validate()?;
        self.care.validate()
    }
}

fn in_range<T>(key: &str, value: T, range: RangeInclusive<T>) -> Result<(), Mistake>
where
    T: PartialOrd + std::fmt::Debug,
{
    if range.contains(&value) {
        return Ok(());
    }
    let remedy = format!("write a value from {:?} to {:?}", range.start(), range.end());
    Err(Mistake::new(key, format!("{value:?} is out of range"), remedy))
}

const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}
