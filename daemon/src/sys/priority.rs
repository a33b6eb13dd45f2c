//! How each thread ranks when the CPUs are busy. What the system refuses is done without.

use std::io;
use std::time::Duration;

use nix::libc;

/// Below the kernel's interrupt threads, at 50, which deliver the edges. The unit allows this much.
const REALTIME_RANK: u32 = 10;
const DISPLAY_NICE: i32 = -3;
/// From Linux 6.12, a thread that asks for short turns gets each one sooner, and no more CPU.
const SHORT_TURN: Duration = Duration::from_micros(100);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Priority {
    /// On the way from LOCKN to the backlight. Such a thread does little, and draws nothing.
    Realtime,
    /// The unit's nice value, for a thread that starts real-time ones or follows the backlight's switch.
    Unit,
    /// Ahead of the UI, since a modeset has deadlines.
    Display,
    /// Answers promptly, but a flood of calls gets no more CPU than any other program.
    Dbus,
    Ordinary,
}

impl Priority {
    /// Applies to the calling thread. A nice value is only ever raised.
    pub fn adopt(self) {
        let nice = rustix::process::getpriority_process(Some(rustix::thread::gettid()));
        let nice = nice.unwrap_or(0);
        let _ = match self {
            Self::Realtime => schedule(libc::SCHED_FIFO, REALTIME_RANK, nice, Duration::ZERO)
                .or_else(|_| schedule(libc::SCHED_OTHER, 0, nice, SHORT_TURN)),
            Self::Unit => Ok(()),
            Self::Display => schedule(libc::SCHED_OTHER, 0, nice.max(DISPLAY_NICE), SHORT_TURN),
            Self::Dbus => schedule(libc::SCHED_OTHER, 0, nice.max(0), SHORT_TURN),
            Self::Ordinary => schedule(libc::SCHED_OTHER, 0, nice.max(0), Duration::ZERO),
        };
    }
}

/// A `turn` of zero leaves its length to the kernel.
fn schedule(policy: i32, rank: u32, nice: i32, turn: Duration) -> io::Result<()> {
    let attributes = libc::sched_attr {
        size: size_of::<libc::sched_attr>() as u32,
        sched_policy: policy.cast_unsigned(),
        sched_flags: 0,
        sched_nice: nice,
        sched_priority: rank,
        sched_runtime: turn.as_nanos() as u64,
        sched_deadline: 0,
        sched_period: 0,
    };
    // SAFETY: the kernel only reads the attributes, which state their own size.
    match unsafe { libc::syscall(libc::SYS_sched_setattr, 0, &raw const attributes, 0) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}
