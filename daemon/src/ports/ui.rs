//! The ways to reach the UI: its process, its unit, the virtual terminals, and D-Bus.

use std::io;
use std::sync::atomic::AtomicU32;

use crate::systemd::{HelperRequest, UiState};

pub trait Ui: Send + Sync {
    /// The name and number of the process that is DRM master.
    fn holder(&self) -> String;
    /// Starts, stops, kills, freezes or thaws `display.unit`.
    fn manage_unit(&self, request: HelperRequest) -> io::Result<()>;
    /// Undoes a freeze, once paneld has dropped master.
    fn resume(&self) -> io::Result<UiState>;
    fn active_vt(&self) -> io::Result<u8>;
    /// Asks for the switch, which happens only once the program on the active VT agrees.
    fn activate_vt(&self, number: u8) -> io::Result<()>;
}

/// The serials of the latest `ReleaseRequested` and of the latest `Released`.
#[derive(Default)]
pub struct Releases {
    pub requested: AtomicU32,
    pub answered: AtomicU32,
}
