//! Why a device failed, and why a request did.

use std::io;

#[derive(Debug, thiserror::Error)]
#[error("cannot {operation}: {source}")]
pub struct DeviceError {
    pub operation: String,
    /// With the kernel's errno, where there is one.
    pub source: io::Error,
}

pub type DeviceResult<T = ()> = Result<T, DeviceError>;

pub trait During<T> {
    /// Names the operation, as in "cannot *stop the signal*".
    fn during(self, operation: impl ToString) -> DeviceResult<T>;
}

impl<T> During<T> for io::Result<T> {
    fn during(self, operation: impl ToString) -> DeviceResult<T> {
        self.map_err(|source| DeviceError { operation: operation.to_string(), source })
    }
}

/// What a client is told. `paneld_dbus::Error` explains each kind.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub enum Error {
    NotSupported(String),
    NotPowered(String),
    OutOfRange(String),
    Busy(String),
    HeldOff(String),
    Superseded(String),
    Fault(String),
    DisplayHeld(String),
    ModeRefused(String),
    NoAck(String),
    ReadBackDiffers(String),
    NoPreview(String),
    BudgetSpent(String),
    Io(String),
}

impl Error {
    pub fn exiting() -> Self {
        Self::Busy("paneld is exiting".into())
    }
}

impl From<DeviceError> for Error {
    fn from(error: DeviceError) -> Self {
        Self::Io(error.to_string())
    }
}
