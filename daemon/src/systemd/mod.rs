//! Living as a systemd service.

pub mod fd_store;
mod helper;
pub mod logind;
pub mod notify;
pub mod privileges;
mod session;
pub mod stop;

pub use fd_store::Inherited;
pub use helper::{Answer, CONSOLE_STOPPED, Helper, HelperRequest, MOST_FDS};
pub use session::{BoardInUse, OffSince, Requested, Starts};
