//! The power sequence. Each interval is named for the two edges that it spans.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;

use crate::{Mistake, Waits, duration};

/// The limits on the time between two edges.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Interval {
    #[serde(deserialize_with = "duration::required")]
    pub min: Duration,
    #[serde(default, deserialize_with = "duration::optional")]
    pub max: Option<Duration>,
    /// What to wait, where the minimum is too close for comfort.
    #[serde(default, deserialize_with = "duration::optional")]
    pub aim: Option<Duration>,
}

impl Interval {
    /// The time that is waited between the two edges.
    pub fn wait(&self) -> Duration {
        self.aim.unwrap_or(self.min)
    }

    pub(crate) fn validate(&self, key: &str) -> Result<(), Mistake> {
        const LONGEST: Duration = Duration::from_secs(60);
        let (min, wait) = (self.min, self.wait());
        let cause = match self.max {
            Some(max) if min > max => format!("the minimum {min:?} is above the maximum {max:?}"),
            Some(max) if wait > max => format!("the aim {wait:?} is above the maximum {max:?}"),
            _ if wait < min => format!("the aim {wait:?} is below the minimum {min:?}"),
            _ if self.max.unwrap_or(wait) > LONGEST => format!("is longer than {LONGEST:?}"),
            _ => return Ok(()),
        };
        Err(Mistake::new(key, cause, "check the figures and their units: min ≤ aim ≤ max"))
    }
}

/// Intervals that start at VDD count from when it reaches 90 %.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Power {
    /// The rise time that the board must give VDD.
    pub vdd_rise: Interval,
    /// How long VDD may take to decay. A profile without it gets 300 ms, marked as assumed.
    #[serde(default = "assumed_fall")]
    pub vdd_fall: Interval,
    pub vdd_to_signal: Interval,
    /// When a V-by-One receiver pulls HTPDN low, if the datasheet says.
    pub vdd_to_htpdn: Option<Interval>,
    /// On V-by-One it counts from lock.
    pub signal_to_backlight: Interval,
    pub backlight_off_to_signal_off: Interval,
    pub signal_off_to_vdd_off: Interval,
    /// From the end of VDD's decay.
    pub off_time: Interval,
    #[serde(default)]
    pub vdd_to_pins: Interval,
    #[serde(default)]
    pub pins_to_backlight: Interval,
    #[serde(default)]
    pub pins_off_to_vdd_off: Interval,
    #[serde(default)]
    pub vdd_to_i2c: Interval,
    #[serde(default)]
    pub signal_restart: SignalRestart,
    /// Supplies that come on after VDD, by name. See [`Self::auxiliaries`].
    #[serde(default)]
    pub rails: BTreeMap<String, Waits>,
    /// Control lines, such as reset, standby and enable, by name.
    #[serde(default)]
    pub lines: BTreeMap<String, Waits>,
}

/// What it takes to stop the signal and start it again, as for a change of rate.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SignalRestart {
    /// The panel must not be left powered without a signal.
    pub needs_power_cycle: bool,
}

/// T460HVN05.0's t9, the only bound on the decay in the shipped panels' datasheets.
fn assumed_fall() -> Interval {
    Interval { max: Some(Duration::from_millis(300)), ..Interval::default() }
}

impl Power {
    pub(crate) fn validate(&self) -> Result<(), Mistake> {
        for (name, interval) in [
            ("vdd_rise", self.vdd_rise),
            ("vdd_fall", self.vdd_fall),
            ("vdd_to_signal", self.vdd_to_signal),
            ("vdd_to_htpdn", self.vdd_to_htpdn.unwrap_or_default()),
            ("signal_to_backlight", self.signal_to_backlight),
            ("backlight_off_to_signal_off", self.backlight_off_to_signal_off),
            ("signal_off_to_vdd_off", self.signal_off_to_vdd_off),
            ("off_time", self.off_time),
            ("vdd_to_pins", self.vdd_to_pins),
            ("pins_to_backlight", self.pins_to_backlight),
            ("pins_off_to_vdd_off", self.pins_off_to_vdd_off),
            ("vdd_to_i2c", self.vdd_to_i2c),
        ] {
            interval.validate(&format!("power.{name}"))?;
        }
        for (slope, interval) in [("rise", self.vdd_rise), ("fall", self.vdd_fall)] {
            if interval.max.is_none() {
                let remedy = format!(
                    "add the datasheet's max: it is the {slope} time unless the board gives one"
                );
                return Err(Mistake::new(format!("power.vdd_{slope}"), "has no maximum", remedy));
            }
        }
        // The pins change inside the signal's interval, both on the way up and on the way down.
        for (key, pins, signal) in [
            ("power.vdd_to_pins", self.vdd_to_pins, self.vdd_to_signal),
            ("power.pins_off_to_vdd_off", self.pins_off_to_vdd_off, self.signal_off_to_vdd_off),
        ] {
            if let Some(max) = signal.max.filter(|max| pins.wait() > *max) {
                let cause = format!("{:?} does not fit the signal's maximum, {max:?}", pins.wait());
                return Err(Mistake::new(key, cause, "check both intervals against the datasheet"));
            }
        }
        self.validate_auxiliaries()
    }
}
