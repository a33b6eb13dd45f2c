//! The simulated remote control. It answers to any name.

use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use crate::ports::{RemoteControl, RemoteEvent, Unread};
use crate::sys::{Mailbox, threads};

impl RemoteControl for Mailbox<RemoteEvent> {
    fn open(&mut self, _names: &[String]) -> Unread {
        Unread::default()
    }

    fn wait(&mut self, other: BorrowedFd<'_>, timeout: Option<Duration>) -> Vec<RemoteEvent> {
        threads::wait(&[self.as_fd(), other], timeout);
        self.take()
    }
}
