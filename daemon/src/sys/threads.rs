//! Starting threads, and waiting.

use std::io;
use std::os::fd::BorrowedFd;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, ppoll};

use super::priority::Priority;

pub fn spawn<T: Send + 'static>(
    name: &str,
    priority: Priority,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    std::thread::Builder::new().name(name.to_owned()).spawn(move || {
        priority.adopt();
        work()
    })
}

/// A panic ends the daemon, so a poisoned lock is never met in earnest.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits until a descriptor is readable or hung up, and tells which. `None` waits for ever.
pub fn wait(fds: &[BorrowedFd<'_>], timeout: Option<Duration>) -> Vec<bool> {
    let mut polled: Vec<_> = fds.iter().map(|fd| PollFd::new(*fd, PollFlags::POLLIN)).collect();
    // An interrupted wait is an early return, which every caller has to allow for anyway.
    let _ = ppoll(&mut polled, timeout.map(Into::into), None);
    polled.iter().map(|fd| fd.any().unwrap_or(true)).collect()
}
