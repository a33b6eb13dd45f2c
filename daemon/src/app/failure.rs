//! Why the daemon could not run.

use std::io;
use std::process::ExitCode;

use paneld_board::Board;
use paneld_board::devices::NotFound;
use paneld_panels::Diagnostic;

/// `EX_CONFIG`. The unit does not restart on it.
const WRONG_CONFIG: u8 = 78;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Config(#[from] Diagnostic),
    /// Another try may find it.
    #[error(transparent)]
    DeviceAbsent(Diagnostic),
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("{0}")]
    Other(String),
}

impl Failure {
    pub fn device(board: &Board, failure: NotFound) -> Self {
        let diagnostic = board.locate(failure.mistake);
        if failure.may_appear { Self::DeviceAbsent(diagnostic) } else { Self::Config(diagnostic) }
    }

    pub fn exit_code(&self) -> ExitCode {
        if matches!(self, Self::Config(_)) { WRONG_CONFIG.into() } else { ExitCode::FAILURE }
    }
}
