//! Living as a systemd service: notifications, the fd store, logind, and the root helper.

pub mod fd_store;
pub mod helper;
pub mod logind;
pub mod notify;
pub mod privileges;
pub mod session;
pub mod stop;
