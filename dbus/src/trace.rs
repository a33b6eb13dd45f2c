//! The daemon's record of recent edges.

use serde::{Deserialize, Serialize};
use zbus::Type;

/// One change on one wire. Its signature is `(tsba(sxxxbb))`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct Edge {
    /// Microseconds on `CLOCK_BOOTTIME`, taken when the change was complete.
    pub time_us: u64,
    /// `vdd`, `pins`, `signal`, `backlight`, `htpdn`, `lockn`, `write_protect` or `i2c_enable`.
    pub wire: String,
    /// True for on, present or locked, whatever the pin's polarity.
    pub active: bool,
    /// The datasheet intervals that end at this edge.
    pub intervals: Vec<Measured>,
}

/// A measured interval beside its limits.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct Measured {
    /// Its key in the profile's `[power]` table, such as `vdd_to_signal`.
    pub name: String,
    /// It began this long before the edge. Intervals from VDD begin once it has risen.
    pub measured_us: i64,
    pub min_us: i64,
    /// −1 when there is no maximum.
    pub max_us: i64,
    pub within_limits: bool,
    /// The profile marks the limits as assumed.
    pub assumed: bool,
}
