//! `org.paneld.Vcom1`: trimming the common-electrode voltage.

use serde::{Deserialize, Serialize};
use zbus::Type;

use crate::Error;

/// What the daemon knows of the chip's memory. Its signature is `(nuuba(xyyubs))`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct VcomHistory {
    /// The stored value first seen, or −1 until the chip has been read.
    pub original: i16,
    /// Stores so far.
    pub count: u32,
    /// Stores allowed without force.
    pub budget: u32,
    /// False once the record has been damaged. Every store then needs force.
    pub complete: bool,
    /// The most recent, oldest first.
    pub stores: Vec<VcomStore>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct VcomStore {
    /// Seconds since 1970.
    pub unix_time: i64,
    pub old: u8,
    pub new: u8,
    /// Stores so far, with this one.
    pub count: u32,
    /// It was over the budget.
    pub forced: bool,
    /// `verified`, `differs` (the chip read back another value) or `unconfirmed`.
    pub outcome: String,
}

#[zbus::proxy(
    interface = "org.paneld.Vcom1",
    default_service = "org.paneld.Panel1",
    default_path = "/org/paneld/Panel1"
)]
pub trait Vcom {
    /// The value in effect: the preview if there is one, and otherwise the stored value.
    fn read(&self) -> Result<u8, Error>;

    /// Applies a value until a commit, a revert, a power-off or the timeout. While the caller stays
    /// connected, other clients cannot change it.
    fn preview(&self, value: u8) -> Result<(), Error>;

    /// Stores the preview, unless that value is stored already. It may be another client's later
    /// preview, so prefer [`Self::commit_value`].
    fn commit(&self) -> Result<(), Error>;

    /// The same, past the budget too.
    fn force_commit(&self) -> Result<(), Error>;

    /// Stores the preview only if it is `value`, and fails with [`Error::NoPreview`] otherwise.
    /// With `force`, it stores past the budget too.
    fn commit_value(&self, value: u8, force: bool) -> Result<(), Error>;

    /// Goes back to the stored value.
    fn revert(&self) -> Result<(), Error>;

    fn get_history(&self) -> Result<VcomHistory, Error>;

    /// Whether the panel's profile describes a VCOM chip.
    #[zbus(property(emits_changed_signal = "const"))]
    fn supported(&self) -> zbus::Result<bool>;

    #[zbus(property(emits_changed_signal = "const"))]
    fn max_value(&self) -> zbus::Result<u8>;

    /// The name of the pattern to tune with.
    #[zbus(property(emits_changed_signal = "const"))]
    fn flicker_pattern(&self) -> zbus::Result<String>;

    #[zbus(property)]
    fn previewing(&self) -> zbus::Result<bool>;

    /// How long a preview lasts.
    #[zbus(property)]
    fn preview_timeout_ms(&self) -> zbus::Result<u32>;
}
