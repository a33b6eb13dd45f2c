//! Image-sticking care, rest, dimming and heat: the I/O around `paneld_care`.
//!
//! One thread owns the core. It samples the picture and reads the sensors itself, so a sample costs
//! one wake-up, and it wakes the D-Bus thread only when there is something to announce.

mod command;
mod driver;
mod handle;
mod ledger;
mod stage;
mod timers;
mod zone;

pub use driver::CareParts;
pub use handle::Care;
