//! The daemon's errors as D-Bus errors, and the checks that several interfaces share.

use paneld_dbus::Error;
use zbus::message::Header;

use crate::ports;

impl From<ports::Error> for Error {
    fn from(error: ports::Error) -> Self {
        macro_rules! same_name {
            ($($kind:ident)*) => { match error { $(ports::Error::$kind(why) => Self::$kind(why),)* } };
        }
        same_name! {
            NotSupported NotPowered OutOfRange Busy HeldOff Superseded Fault DisplayHeld ModeRefused
            NoAck ReadBackDiffers NoPreview BudgetSpent Io
        }
    }
}

/// The bus lets a string of 32 MiB through. No argument of ours is that long.
pub fn bounded(text: &str) -> Result<&str, Error> {
    const LONGEST: usize = 256;
    match text.len() {
        0..=LONGEST => Ok(text),
        length => Err(invalid(format!("{length} bytes is over the limit of {LONGEST}"))),
    }
}

pub fn invalid(why: impl ToString) -> Error {
    Error::InvalidArgument(why.to_string())
}

pub fn sender(call: &Header<'_>) -> String {
    call.sender().map(ToString::to_string).unwrap_or_default()
}
