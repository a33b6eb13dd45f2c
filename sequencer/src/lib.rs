//! The power sequencer and link watch, with no I/O and no clock. Internal to paneld.
//!
//! It switches VDD, further rails and control lines, the backlight, WP and the I2C enable, starts
//! and stops the video signal, and watches HTPDN and LOCKN. "On" and "active" ignore a line's
//! polarity.
//!
//! # The electrical rules
//!
//! 1. No signal and no control pin high while VDD is off.
//! 2. Backlight only with VDD, a legal signal and lock, each held for its time.
//! 3. Off runs backlight, signal, control pins and further rails, VDD, with the datasheet's gaps, from any state.
//! 4. The off time counts from the end of VDD's decay, and holds across restarts. If the time of the
//!    last power-off is unknown, it is taken to be now.
//! 5. Only a [`LegalMode`] is ever set.
//! 6. VDD is not left on without video, unless another program could start a signal at any moment.
//! 7. WP is high only while I2C access is granted.
//!
//! # How it works
//!
//! The sequencer keeps the level of each wire and when it last changed.
//! [`Sequencer::handle_command`] takes a request or a result, [`Sequencer::next`] compares the wires
//! with what is wanted and gives the one step that is due or the time to ask again, and
//! [`Sequencer::take_events`] says what happened. No step depends on how the wires came to be as they are.
//! The fields of [`Sequencer`] state their invariants, and `tests/invariants.rs` checks them at every
//! step of the fault campaign.
//!
//! # States
//!
//! No state is stored: [`Sequencer::state`] derives it from the wires and the flags.
//!
//! ```text
//!          power is wanted              backlight on
//!   Off ───────────────────► Starting ───────────────► On
//!    ▲                        ▲    │  ◄─────────────── │ ▲
//!    │ all wires              │    │     new mode      │ │
//!    │ are off                │    │ error       error │ │ backlight on
//!    │                        │    │                   ▼ │
//! Stopping ◄── * power is     │    └───────────────► Recovering
//!              not wanted     │                        │ no tries left, and
//!                             │   power-on request     ▼ all wires are off
//!                             └───────────────────── Fault ◄── * a wire will
//!                                                                not go off
//! ```
//!
//! `*` is any state with a wire on. Power is wanted while it is requested, with no [`Hold`] and no
//! fault. If it is wanted again during `Stopping`, the state is `Starting`. `Recovering` escalates
//! from waiting for lock, to restarting the signal, to a power cycle. If the plan says so, a `Fault`
//! clears itself after a pause.
//!
//! # What a restart does
//!
//! [`Sequencer::new`] is given the wires as found. A powered panel with a legal signal is adopted,
//! as if each edge had just happened. Anything else is switched off in order and started afresh, and
//! so is a panel whose rails, control lines, backlight or signal could not be read.
//!
//! # Where the times come from
//!
//! Every datasheet figure comes from the profile, and every figure of the board from its config, by
//! way of the [`Plan`]. The constants in this crate say why they have their values. All are chosen:
//! none has been measured on a physical panel.

#![doc(hidden)]

mod auxiliaries;
mod commands;
mod down;
mod healing;
mod i2c;
mod link;
mod measure;
mod modes;
mod plan;
mod rate;
mod recovery;
mod sequencer;
mod status;
#[cfg(test)]
mod tests;
mod time;
mod types;
mod up;
mod wires;

pub use healing::MOST_FAULT_RETRIES;
pub use plan::{LegalMode, Plan};
pub use rate::{MeasuredRate, RateMeter, RateVerdict, Vblank};
pub use sequencer::Sequencer;
pub use status::{LinkState, Reason, State};
pub use time::Instant;
pub use types::*;
