//! The display: its worker thread, the KMS back end, and sharing it with a UI.

mod frames;
mod handover;
pub mod kms;
mod rate;
mod screen;
mod vt;
mod worker;

use std::os::fd::{BorrowedFd, OwnedFd};
use std::time::Duration;

use drm_modes::Mode;
use paneld_patterns::Picture;

pub use rate::{MeasuredRate, Vblank, Verdict};
pub use screen::KmsScreen;
pub use worker::{Job, Report, Worker};

/// A DRM lease and the ids of what is in it.
pub struct Lease {
    pub fd: OwnedFd,
    pub connector: u32,
    pub crtc: u32,
    pub plane: u32,
}

/// What a look at the output found.
pub struct Look {
    /// The signal stopped since the last look, even if it is back.
    pub interrupted: bool,
    /// When to look again if [`Screen::alarm`] stays quiet.
    pub again_in: Option<Duration>,
}

/// A display back end. Calls may be slow, and errors are sentences for people.
pub trait Screen: Send {
    /// Asks the UI for the display.
    fn ask(&mut self) -> Result<(), String>;
    /// Takes the display if it is free.
    fn try_take(&mut self) -> bool;
    /// Notes that the deadline has passed, and names who keeps the display.
    fn refused(&mut self) -> String;
    /// `new_mode` is true if the mode is not the one that the UI left.
    fn release(&mut self, new_mode: bool) -> Result<(), String>;
    fn lease(&mut self) -> Result<Lease, paneld_dbus::Error>;

    /// Gets a frame and has the driver check the mode.
    fn prepare(&mut self, mode: Mode) -> Result<(), String>;
    /// Makes that frame black, unless it is already.
    fn clear(&mut self) -> Result<(), String>;
    fn enable(&mut self, mode: Mode) -> Result<(), String>;
    fn disable(&mut self) -> Result<(), String>;

    /// Returns when the frame is on the wire.
    fn show(&mut self, picture: &dyn Picture, elapsed: Duration) -> Result<(), String>;
    fn show_black(&mut self) -> Result<(), String>;

    /// Readable when another program may have changed the output.
    fn alarm(&self) -> BorrowedFd<'_>;
    /// Quick, so that the backlight can be cut before the slower [`Self::mode_on_wire`].
    fn look(&mut self) -> Look;
    /// Also sets the alarm again.
    fn mode_on_wire(&mut self) -> Option<Mode>;
    /// The latest, if the driver counts them.
    fn vblank(&mut self) -> Option<Vblank>;
}
