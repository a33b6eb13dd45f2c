//! Keeps the output lines and the DRM card open in systemd, so that no edge comes of our death.

use std::collections::HashMap;
use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd, FromRawFd};

use sd_notify::NotifyState;

/// What the previous process left, by config key.
#[derive(Default)]
pub struct Inherited(HashMap<String, File>);

impl Inherited {
    /// To be called once.
    pub fn from_systemd() -> Self {
        let passed = sd_notify::listen_fds_with_names().into_iter().flatten();
        // SAFETY: systemd passed these to this process, and nothing else in it takes them.
        Self(passed.map(|(fd, name)| (name, unsafe { File::from_raw_fd(fd) })).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn keys(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    pub fn get(&self, key: &str) -> Option<&File> {
        self.0.get(key)
    }

    pub fn take(&mut self, key: &str) -> Option<File> {
        self.0.remove(key)
    }

    /// Lets go of what is left, here and in systemd.
    pub fn discard(&mut self) {
        std::mem::take(&mut self.0).keys().for_each(|key| remove(key));
    }
}

pub fn put(key: &str, fd: BorrowedFd<'_>) {
    remove(key);
    // Without FDPOLL=0, systemd drops a descriptor that reports an error when polled.
    let state = [NotifyState::FdStore, NotifyState::FdName(key), NotifyState::Custom("FDPOLL=0")];
    if let Err(error) = sd_notify::notify_with_fds(&state, &[fd]) {
        tracing::warn!("cannot store {key} with systemd, so a restart will blink: {error}");
    }
}

/// Returns once systemd has acted on all that it was told, which it shows by closing a pipe.
pub fn wait_for_systemd() {
    if let Ok((reader, writer)) = std::io::pipe() {
        let _ = sd_notify::notify_with_fds(&[NotifyState::Custom("BARRIER=1")], &[writer.as_fd()]);
        drop(writer);
        crate::sys::threads::wait(&[reader.as_fd()], Some(std::time::Duration::from_secs(5)));
    }
}

pub fn remove(key: &str) {
    let _ = sd_notify::notify(&[NotifyState::FdStoreRemove, NotifyState::FdName(key)]);
}
