//! Starting threads, and passing them messages while they wait on file descriptors.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::JoinHandle;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::eventfd::{EfdFlags, EventFd};

use crate::priority::Priority;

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

pub fn mailbox<T>() -> io::Result<(Sender<T>, Mailbox<T>)> {
    let bell = Arc::new(EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?);
    let (queue, messages) = mpsc::channel();
    Ok((Sender { queue, bell: bell.clone() }, Mailbox { messages, bell }))
}

pub struct Sender<T> {
    queue: mpsc::Sender<T>,
    bell: Arc<EventFd>,
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        Self { queue: self.queue.clone(), bell: self.bell.clone() }
    }
}

impl<T> Sender<T> {
    /// A message for a thread that has ended is dropped, along with any reply channel in it.
    pub fn send(&self, message: T) {
        if self.queue.send(message).is_ok() {
            let _ = self.bell.write(1);
        }
    }
}

/// Readable while there are messages.
pub struct Mailbox<T> {
    messages: mpsc::Receiver<T>,
    bell: Arc<EventFd>,
}

impl<T> Mailbox<T> {
    pub fn take(&self) -> Vec<T> {
        let _ = self.bell.read();
        self.messages.try_iter().collect()
    }
}

impl<T> AsFd for Mailbox<T> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.bell.as_fd()
    }
}
