//! The thread that owns the hardware: it feeds events to the sequencer and carries out its actions.
//!
//! It blocks on nothing but its own wait. Modesets, I2C, the disk, the journal and D-Bus all have
//! other threads, so none of them can delay cutting the backlight.

mod commands;
mod errands;
mod handle;
mod notices;
mod plan;
mod requests;
mod run;
mod status;
mod words;

pub use handle::{Command, Engine, Inbox, Notification, Reply};
pub use run::{Start, spawn};
pub use status::Status;
