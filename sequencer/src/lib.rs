//! The power sequencer and link watch, with no I/O and no clock. Internal to paneld.
//!
//! # The electrical rules
//!
//! 1. No signal and no control pin high while VDD is off.
//! 2. Backlight only with VDD, a legal signal and lock, each held for its time.
//! 3. Off runs backlight, signal, control pins, VDD, with the datasheet's gaps, from any state.
//! 4. The off time holds across restarts. An unknown power-off happened just now.
//! 5. Only a [`LegalMode`] is ever set.
//! 6. VDD is not left on without video, unless another program could start a signal at any moment.
//! 7. WP is high only while the bus is open for it.
//!
//! # How it works
//!
//! The sequencer keeps the level of each wire and when it last changed. [`Sequencer::handle`] takes
//! an event, and [`Sequencer::next`] compares the wires with what is wanted and gives the one step
//! that is due, or the time to ask again. No step depends on how the wires came to be as they are.
//!
//! # What a restart does
//!
//! [`Sequencer::new`] is given the wires as found. A powered panel with a legal signal is adopted,
//! as if each edge had just happened. Anything else is switched off in order and started afresh.

#![doc(hidden)]

mod bus;
mod down;
mod events;
mod link;
mod measure;
mod modes;
mod plan;
mod recovery;
mod sequencer;
mod status;
#[cfg(test)]
mod tests;
mod time;
mod up;
mod vocabulary;
mod wires;

pub use plan::{LegalMode, Plan};
pub use sequencer::Sequencer;
pub use status::{LinkState, Reason, State};
pub use time::Instant;
pub use vocabulary::*;
