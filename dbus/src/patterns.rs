//! `org.paneld.Patterns1`: test patterns on the panel.

use crate::Error;

#[zbus::proxy(
    interface = "org.paneld.Patterns1",
    default_service = "org.paneld.Panel1",
    default_path = "/org/paneld/Panel1"
)]
pub trait Patterns {
    /// Replies once the pattern is up, in place of any other. `name` is one of `Names` or `#rrggbb`.
    /// A still pattern may stay for up to 300 seconds, and a moving one for up to 3600.
    fn show(&self, name: &str, seconds: u32) -> Result<(), Error>;

    /// Ends the pattern early, if there is one.
    fn stop(&self) -> Result<(), Error>;

    /// The pattern on the panel, or an empty string.
    #[zbus(property)]
    fn showing(&self) -> zbus::Result<String>;

    /// What the patterns are drawn for, from the profile in use: width, height, lanes, sections and
    /// bits per colour.
    #[zbus(property(emits_changed_signal = "const"))]
    fn geometry(&self) -> zbus::Result<(u32, u32, u32, u32, u8)>;

    #[zbus(property(emits_changed_signal = "const"))]
    fn names(&self) -> zbus::Result<Vec<String>>;
}
