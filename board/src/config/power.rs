//! `[power]`: the board's share of the power sequence.

use std::time::Duration;

use paneld_panels::{Mistake, duration};
use serde::Deserialize;

use super::{in_range, ms};

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Power {
    /// From the GPIO edge to VDD at 90 %. When unset, it may be any that the datasheet allows.
    #[serde(deserialize_with = "duration::optional")]
    pub vdd_rise: Option<Duration>,
    /// From the GPIO edge to a discharged rail. The profile's maximum when unset.
    #[serde(deserialize_with = "duration::optional")]
    pub vdd_fall: Option<Duration>,
    pub on_at_start: bool,
    /// Nothing drives VDD between the kernel's start and paneld's, so that time counts as off.
    pub off_since_boot: bool,
    pub on_missed_maximum: OnMissedMaximum,
    /// How long to wait at start for a device that is not there yet.
    #[serde(deserialize_with = "duration::required")]
    pub device_wait: Duration,
    /// The first pause before a fault is tried again. When unset, only `PowerOn` clears a fault.
    #[serde(deserialize_with = "duration::optional")]
    pub retry_after_fault: Option<Duration>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OnMissedMaximum {
    Report,
    Retry,
}

impl Default for Power {
    fn default() -> Self {
        Self {
            vdd_rise: None,
            vdd_fall: None,
            on_at_start: true,
            off_since_boot: false,
            on_missed_maximum: OnMissedMaximum::Report,
            device_wait: ms(10_000),
            retry_after_fault: None,
        }
    }
}

impl Power {
    pub(super) fn validate(&self) -> Result<(), Mistake> {
        in_range("power.vdd_fall", self.vdd_fall.unwrap_or_default(), ms(0)..=ms(60_000))?;
        if let Some(pause) = self.retry_after_fault {
            in_range("power.retry_after_fault", pause, ms(10_000)..=ms(86_400_000))?;
        }
        in_range("power.device_wait", self.device_wait, ms(0)..=ms(600_000))
    }
}
