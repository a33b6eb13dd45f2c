//! The daemon's one clock. It runs through suspend, and is the same for the next process.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{self, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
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

/// For the clocks that Linux always has.
pub fn time_on(clock: ClockId) -> Duration {
    clock_gettime(clock).map(Duration::from).unwrap_or_default()
}

fn read(clock: ClockId) -> i64 {
    time_on(clock).as_nanos().try_into().unwrap_or(i64::MAX)
}

/// Readable from its deadline on. A poll's own timeout would be allowed to run 0.1 % late.
pub struct Timer(TimerFd);

impl Timer {
    pub fn new() -> io::Result<Self> {
        let flags = TimerFlags::TFD_CLOEXEC | TimerFlags::TFD_NONBLOCK;
        Ok(Self(TimerFd::new(timerfd::ClockId::CLOCK_BOOTTIME, flags)?))
    }

    /// Replaces the deadline, which counts from boot.
    pub fn set(&self, deadline: Option<Duration>) {
        // A time of zero would switch the timer off.
        let deadline = deadline.map(|at| TimeSpec::from_duration(at.max(Duration::from_nanos(1))));
        let _ = match deadline {
            Some(at) => self.0.set(Expiration::OneShot(at), TimerSetTimeFlags::TFD_TIMER_ABSTIME),
            None => self.0.unset(),
        };
    }
}

impl AsFd for Timer {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sys::threads::wait;

    #[test]
    fn a_timer_is_readable_past_its_deadline_and_only_then() {
        let timer = Timer::new().unwrap();
        let is_due = |patience| wait(&[timer.as_fd()], Some(patience))[0];
        let present = now().since(Instant(0));
        for later in [None, Some(present + Duration::from_secs(3600))] {
            for past in [Duration::ZERO, present] {
                timer.set(Some(past));
                assert!(is_due(Duration::from_secs(60)));
                timer.set(later);
                assert!(!is_due(Duration::ZERO));
            }
        }
    }
}
