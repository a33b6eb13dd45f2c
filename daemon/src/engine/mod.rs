//! The one owner of the hardware: it feeds events to the sequencer and carries out its actions.
//!
//! `policy` decides, and `run` gives it a thread and devices. That thread shares no lock with any
//! other: commands and device events come in through mailboxes, and all that it has to say goes out
//! through `publish`. Modesets and drawing are on the thread of `display`.

mod callers;
mod command;
mod describe;
mod display;
mod handle;
mod modes;
mod picture;
mod plan;
mod policy;
mod publish;
mod run;
mod status;
#[cfg(test)]
mod tests;
mod trace;

pub use command::{CallLimit, Command, Reply};
pub use handle::Engine;
pub use policy::Start;
pub use publish::EngineEvent;
pub use run::Unstarted;
pub use status::Status;
