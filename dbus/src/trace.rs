//! The daemon's record of recent edges.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use zbus::Type;

/// One change on one wire. Its signature is `(tsba(sxxxbb))`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct Edge {
    /// Microseconds on `CLOCK_BOOTTIME`, taken when the change was complete.
    pub time_us: u64,
    /// `vdd`, `pins`, `signal`, `backlight`, `htpdn`, `lockn`, `write_protect`, `i2c_enable`, or
    /// the name of a further rail or line.
    pub wire: String,
    /// True for on, present or locked, whatever the pin's polarity.
    pub active: bool,
    /// The datasheet intervals that end at this edge.
    pub intervals: Vec<Measured>,
}

/// A measured interval beside its limits.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct Measured {
    /// Its key in the profile's `[power]` table, such as `vdd_to_signal`. The intervals of a further
    /// rail or line have names of the same form.
    pub name: String,
    /// It began this long before the edge. Intervals from VDD begin once it has risen or decayed.
    /// An unknown rise is taken to be the slowest, or the fastest if the interval is then too long.
    pub measured_us: i64,
    pub min_us: i64,
    /// −1 when there is no maximum.
    pub max_us: i64,
    /// However fast VDD rose.
    pub within_limits: bool,
    /// The profile marks the limits, or the decay that the interval starts from, as assumed.
    pub assumed: bool,
}

/// What the daemon knows of VDD's slopes, which it cannot see. The default is a perfect switch.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Supply {
    pub rise_min_us: i64,
    pub rise_max_us: i64,
    pub fall_us: i64,
    pub fall_assumed: bool,
}

/// How far an interval is known to have kept its limits, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It kept them, however fast VDD rose.
    Pass,
    /// It kept them if VDD decays within the assumed time.
    Conditional,
    /// It kept them for some rise times, and missed them for others.
    Unsure,
    /// It missed them, however fast VDD rose.
    Fail,
}

impl Measured {
    /// How long it may really have been. That is one figure unless it starts from an unknown rise.
    pub fn range_us(&self, supply: &Supply) -> RangeInclusive<i64> {
        let leeway = match self.name.starts_with("vdd_to_") {
            true => supply.rise_max_us.saturating_sub(supply.rise_min_us),
            false => 0,
        };
        match self.is_over_maximum(self.measured_us) {
            true => self.measured_us.saturating_sub(leeway)..=self.measured_us,
            false => self.measured_us..=self.measured_us.saturating_add(leeway),
        }
    }

    /// Refines `within_limits` by what is not known about VDD.
    pub fn verdict(&self, supply: &Supply) -> Verdict {
        let (shortest, longest) = self.range_us(supply).into_inner();
        let may_be_within =
            shortest < longest && longest >= self.min_us && !self.is_over_maximum(shortest);
        match self.within_limits {
            true if self.name == "off_time" && supply.fall_assumed => Verdict::Conditional,
            true => Verdict::Pass,
            false if may_be_within => Verdict::Unsure,
            false => Verdict::Fail,
        }
    }

    fn is_over_maximum(&self, us: i64) -> bool {
        (0..us).contains(&self.max_us)
    }
}
