//! A queue for a thread that waits on file descriptors.
//!
//! The receiver never waits for a sender. A sender waits only for other senders, so the sequencer
//! thread, which is the only sender on its queues, never waits at all.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, Mutex, mpsc};

use nix::sys::eventfd::{EfdFlags, EventFd};

use super::threads::lock;

pub fn event_fd() -> io::Result<EventFd> {
    Ok(EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?)
}

pub fn mailbox<T>() -> io::Result<(Sender<T>, Mailbox<T>)> {
    let ((queue, messages), sent) = (mpsc::channel(), Arc::new(event_fd()?));
    Ok((Sender(Arc::new(Mutex::new((queue, sent.clone())))), Mailbox { messages, sent }))
}

pub struct Sender<T>(Arc<Mutex<(mpsc::Sender<T>, Arc<EventFd>)>>);

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Sender<T> {
    /// A message for a thread that has ended is dropped, along with any reply channel in it.
    pub fn send(&self, message: T) {
        let (queue, sent) = &*lock(&self.0);
        if queue.send(message).is_ok() {
            let _ = sent.write(1);
        }
    }
}

/// Readable while there are messages.
pub struct Mailbox<T> {
    messages: mpsc::Receiver<T>,
    sent: Arc<EventFd>,
}

impl<T> Mailbox<T> {
    /// Takes only the messages that were counted. The channel would spin on one that is half
    /// written, and a real-time thread that spins never lets the writer finish.
    pub fn take(&self) -> Vec<T> {
        self.messages.try_iter().take(self.sent.read().unwrap_or(0) as usize).collect()
    }
}

impl<T> AsFd for Mailbox<T> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.sent.as_fd()
    }
}
