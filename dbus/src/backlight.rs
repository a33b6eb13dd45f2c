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

    /// Adds `step` to the brightness, stopping at 0 and 100. Steps that come at once all count.
    fn step_brightness(&self, step: i32) -> Result<(), Error>;

    /// The same, with a fade of at most ten seconds.
    fn fade_brightness_by(&self, step: i32, milliseconds: u32) -> Result<(), Error>;

    /// False when the board can only switch the backlight on and off.
    #[zbus(property)]
    fn dimmable(&self) -> zbus::Result<bool>;

    /// What was last asked for. 0 is the floor, not off.
    #[zbus(property)]
    fn brightness(&self) -> zbus::Result<u32>;

    /// Below 100 while heat, the schedule or the light sensor limits the brightness.
    #[zbus(property)]
    fn ceiling(&self) -> zbus::Result<u32>;

    /// `heat`, `schedule` or `sensor`, or empty while the ceiling is 100.
    #[zbus(property)]
    fn ceiling_reason(&self) -> zbus::Result<String>;
}
