//! Living as a systemd service.

pub mod fd_store;
mod helper;
pub mod logind;
pub mod notify;
pub mod privileges;
mod session;
pub mod stop;

pub use fd_store::Inherited;
pub use helper::{
    Answer, CONSOLE_STOPPED, HELPER_FOLDER, Helper, HelperRequest, LOAN_FILE, LONGEST_ANSWER,
    MOST_FDS, UiState, has_loan,
};
pub use session::{BoardInUse, FaultRetries, OffSince, Requested, Starts};
