//! The three clocks that care is given.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

/// 2025-01-01. An earlier reading comes from a clock that nobody has set.
const EARLIEST: i64 = 1_735_689_600;
/// 2200-01-01. A later one comes from a broken RTC.
const LATEST: i64 = 7_258_118_400;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Now {
    /// Since boot, suspend included. Deadlines are on this clock.
    pub boot: Duration,
    /// Since boot, suspend left out.
    pub awake: Duration,
    /// Since 1970, by the system clock.
    pub wall: Duration,
}

impl Now {
    /// The date and time, if the clock has been set.
    pub(crate) fn calendar(&self) -> Option<Timestamp> {
        let seconds = i64::try_from(self.wall.as_secs()).ok()?;
        if !(EARLIEST..LATEST).contains(&seconds) {
            return None;
        }
        Timestamp::new(seconds, self.wall.subsec_nanos() as i32).ok()
    }
}

/// Zero if `to` is the earlier.
pub(crate) fn between(from: Timestamp, to: Timestamp) -> Duration {
    to.duration_since(from).try_into().unwrap_or_default()
}
