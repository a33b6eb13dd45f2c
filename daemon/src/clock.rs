//! The daemon's one clock. It runs through suspend, and is the same for the next process.

use nix::time::{ClockId, clock_gettime};
use paneld_sequencer::Instant;

pub fn now() -> Instant {
    Instant(read(ClockId::CLOCK_BOOTTIME))
}

/// Converts a recent timestamp of the kernel's, which leaves out time spent suspended.
pub fn from_monotonic(nanos: u64) -> Instant {
    let age = read(ClockId::CLOCK_MONOTONIC).saturating_sub_unsigned(nanos).max(0);
    Instant(now().0 - age)
}

fn read(clock: ClockId) -> i64 {
    // Linux always has both clocks.
    let time = clock_gettime(clock).map(std::time::Duration::from).unwrap_or_default();
    time.as_nanos().try_into().unwrap_or(i64::MAX)
}
