//! Care's clocks, and waiting on them through a suspend or a change of the date.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{self, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use nix::time::ClockId;
use paneld_care::Now;

use crate::sys::{
    clock::{Timer, time_on},
    threads,
};

const FAR_OFF: Duration = Duration::from_secs(300 * 24 * 3600);

pub fn now() -> Now {
    Now {
        boot: time_on(ClockId::CLOCK_BOOTTIME),
        awake: time_on(ClockId::CLOCK_MONOTONIC),
        wall: time_on(ClockId::CLOCK_REALTIME),
    }
}

pub struct Timers {
    deadline: Timer,
    /// Never meant to run out: the kernel cancels it when the clock is set.
    date_change: TimerFd,
}

impl Timers {
    pub fn new() -> io::Result<Self> {
        let flags = TimerFlags::TFD_CLOEXEC | TimerFlags::TFD_NONBLOCK;
        let date_change = TimerFd::new(timerfd::ClockId::CLOCK_REALTIME, flags)?;
        let timers = Self { deadline: Timer::new()?, date_change };
        timers.watch_date();
        Ok(timers)
    }

    fn watch_date(&self) {
        let flags =
            TimerSetTimeFlags::TFD_TIMER_ABSTIME | TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET;
        let far_off = TimeSpec::from_duration(now().wall + FAR_OFF);
        let _ = self.date_change.set(Expiration::OneShot(far_off), flags);
    }

    /// Returns at `deadline` on the boot clock, when the date is set, or when `other` is readable.
    pub fn wait(&self, deadline: Option<Duration>, other: BorrowedFd<'_>) {
        self.deadline.set(deadline);
        if threads::wait(&[self.date_change.as_fd(), self.deadline.as_fd(), other], None)[0] {
            let _ = self.date_change.wait();
            self.watch_date();
        }
    }
}
