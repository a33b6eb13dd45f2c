//! `org.paneld.Backlight1`: brightness on a perceptual scale from 0 to 100.

use crate::Error;

#[zbus::proxy(
    interface = "org.paneld.Backlight1",
    default_service = "org.paneld.Panel1",
    default_path = "/org/paneld/Panel1"
)]
pub trait Backlight {
    /// Fades over the configured time, and replies at the end.
    fn set_brightness(&self, percent: u32) -> Result<(), Error>;

    /// Fades over at most ten seconds, and replies at the end.
    fn fade_brightness(&self, percent: u32, milliseconds: u32) -> Result<(), Error>;

    /// False when the board can only switch the backlight on and off.
    #[zbus(property)]
    fn dimmable(&self) -> zbus::Result<bool>;

    /// What was last asked for. 0 is the floor, not off.
    #[zbus(property)]
    fn brightness(&self) -> zbus::Result<u32>;

    /// Below 100 while heat limits the brightness.
    #[zbus(property)]
    fn ceiling(&self) -> zbus::Result<u32>;
}
