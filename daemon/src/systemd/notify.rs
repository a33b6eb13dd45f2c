//! Tells systemd how things stand. Outside a unit each call does nothing.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::time::Duration;

use paneld_sequencer::Instant;
use sd_notify::NotifyState;

fn send(state: NotifyState<'_>) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::debug!("cannot notify systemd: {error}");
    }
}

pub fn status(text: &str) {
    // A line break would start another assignment.
    send(NotifyState::Status(&text.lines().map(str::trim).collect::<Vec<_>>().join("; ")));
}

pub fn ready() {
    send(NotifyState::Ready);
}

pub fn stopping() {
    send(NotifyState::Stopping);
}

pub fn extend_timeout(from_now: Duration) {
    send(NotifyState::ExtendTimeoutUsec(from_now.as_micros() as u32));
}

/// Feeds systemd's watchdog through a socket that never blocks.
pub struct Watchdog {
    socket: UnixDatagram,
    address: SocketAddr,
    period: Duration,
    due: Instant,
}

impl Watchdog {
    pub fn from_systemd() -> Option<Self> {
        let (period, name) =
            (sd_notify::watchdog_enabled()? / 2, std::env::var("NOTIFY_SOCKET").ok()?);
        let address = name
            .strip_prefix('@')
            .map_or(SocketAddr::from_pathname(&name), SocketAddr::from_abstract_name);
        let socket = UnixDatagram::unbound().ok().filter(|s| s.set_nonblocking(true).is_ok())?;
        Some(Self { socket, address: address.ok()?, period, due: Instant::LONG_AGO })
    }

    /// Returns when to call again, which is soon if systemd's queue was full.
    pub fn feed(&mut self, now: Instant) -> Instant {
        if self.due <= now {
            let fed = self.socket.send_to_addr(b"WATCHDOG=1\n", &self.address).is_ok();
            self.due = now + if fed { self.period } else { self.period / 16 };
        }
        self.due
    }
}
