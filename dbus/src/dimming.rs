//! `org.paneld.LocalDimming1`: the T-CON's local-dimming demo.

use crate::Error;

#[zbus::proxy(
    interface = "org.paneld.LocalDimming1",
    default_service = "org.paneld.Panel1",
    default_path = "/org/paneld/Panel1"
)]
pub trait LocalDimming {
    /// The demo stays on through power cycles and reboots, until it is switched off.
    fn set_demo(&self, on: bool) -> Result<(), Error>;

    #[zbus(property)]
    fn demo(&self) -> zbus::Result<bool>;

    /// Whether the panel's profile describes the demo.
    #[zbus(property(emits_changed_signal = "const"))]
    fn supported(&self) -> zbus::Result<bool>;
}
