//! Points in time, and collecting the earliest of several deadlines.

use std::ops::Add;
use std::time::Duration;

/// Nanoseconds since boot, suspend included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instant(pub i64);

impl Instant {
    /// Earlier than any interval reaches.
    pub const LONG_AGO: Self = Self(i64::MIN / 2);

    /// Zero if `earlier` is not earlier.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0).try_into().unwrap_or(0))
    }
}

impl Add<Duration> for Instant {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(nanos(duration)))
    }
}

pub(crate) fn nanos(duration: Duration) -> i64 {
    duration.as_nanos().try_into().unwrap_or(i64::MAX)
}

/// The present, and the earliest time that something was found to be waiting for.
pub(crate) struct Clock {
    pub now: Instant,
    pub deadline: Option<Instant>,
}

impl Clock {
    /// Does not block. Before `time` it notes the deadline and returns `None`, so that `?` skips a step
    /// that is not due.
    pub fn wait_until(&mut self, time: Instant) -> Option<()> {
        if time <= self.now {
            return Some(());
        }
        self.deadline = Some(self.deadline.map_or(time, |earlier| earlier.min(time)));
        None
    }
}
