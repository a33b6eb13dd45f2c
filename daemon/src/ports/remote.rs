//! The remote control: the input devices that the config names.

use std::os::fd::BorrowedFd;
use std::time::Duration;

/// All that a back end tells of a key. It has no `Debug`, so that it cannot slip into a log.
#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Key {
    Power,
    /// Any other key or button, or a touch.
    Other,
}

#[derive(Clone, Copy)]
pub enum RemoteEvent {
    Pressed(Key),
    /// The key is being held.
    Repeated(Key),
    /// An input device has come or gone.
    DevicesChanged,
}

#[derive(Default)]
pub struct Unread {
    /// One for each device that is not being read.
    pub warnings: Vec<String>,
    /// Something failed that may work later, with no event to say when.
    pub try_again: bool,
}

pub trait RemoteControl: Send {
    /// Reads the devices that `names` mean from now on, and no others.
    fn open(&mut self, names: &[String]) -> Unread;
    /// Returns when there are events, when `other` is readable, or after `timeout`.
    fn wait(&mut self, other: BorrowedFd<'_>, timeout: Option<Duration>) -> Vec<RemoteEvent>;
}
