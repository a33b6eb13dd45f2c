//! Tells systemd how things stand. Outside a unit each call does nothing.

use sd_notify::NotifyState;

fn tell(state: NotifyState<'_>) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::debug!("cannot notify systemd: {error}");
    }
}

pub fn status(text: &str) {
    // A line break would start another assignment.
    tell(NotifyState::Status(&text.lines().map(str::trim).collect::<Vec<_>>().join("; ")));
}

pub fn ready() {
    tell(NotifyState::Ready);
}

pub fn stopping() {
    tell(NotifyState::Stopping);
}

pub fn feed_watchdog() {
    tell(NotifyState::Watchdog);
}
