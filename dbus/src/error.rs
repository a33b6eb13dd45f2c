//! The errors that a client can branch on.

/// Each is sent as `org.paneld.Error.<variant>`, with a message for people.
#[derive(Debug, Clone, zbus::DBusError)]
#[zbus(prefix = "org.paneld.Error")]
#[non_exhaustive]
pub enum Error {
    /// The bus failed, or answered with an error of its own such as `AccessDenied`.
    #[zbus(error)]
    Bus(zbus::Error),
    /// This panel or this board cannot do that.
    NotSupported(String),
    /// The panel must be on.
    NotPowered(String),
    /// A well-formed value that is outside the limits.
    OutOfRange(String),
    /// A value that cannot be understood.
    InvalidArgument(String),
    /// Someone else is using it, or a queue is full. Try again later.
    Busy(String),
    /// Suspend, heat, a rest or a missing device keeps the panel off for now.
    HeldOff(String),
    /// A later request took this one's place.
    Superseded(String),
    /// Recovery gave up, or an output cannot be switched.
    Fault(String),
    /// Another program will not let go of the display. The message names it.
    DisplayHeld(String),
    /// The driver refused the mode, or the UI put another in its place.
    ModeRefused(String),
    /// An I2C chip did not answer.
    NoAck(String),
    /// An I2C chip does not hold what was written to it.
    ReadBackDiffers(String),
    /// The VCOM preview ended or changed before the commit, so nothing was stored.
    NoPreview(String),
    /// The VCOM chip has used up its budget of stores, and another needs force.
    BudgetSpent(String),
    /// Any other failure of a device or of the disk.
    Io(String),
}
