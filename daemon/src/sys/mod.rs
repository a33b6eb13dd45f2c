//! Clocks, threads, files and logging.

pub mod clock;
mod live_board;
pub mod logging;
mod mailbox;
mod master;
mod priority;
mod store;
pub mod threads;
mod warnings;

pub use live_board::LiveBoard;
pub use mailbox::{Mailbox, Sender, event_fd, mailbox};
pub use master::is_master;
pub use priority::Priority;
pub use store::{Reporter, Store, Stored, Stores};
pub use warnings::Warnings;
