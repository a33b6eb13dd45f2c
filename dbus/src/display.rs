//! `org.paneld.Display1`: sharing the display with a UI.

use crate::Error;

#[zbus::proxy(
    interface = "org.paneld.Display1",
    default_service = "org.paneld.Panel1",
    default_path = "/org/paneld/Panel1"
)]
pub trait Display {
    /// A DRM lease, then the ids of its connector, CRTC and plane. For handover `lease`.
    fn lease(&self) -> Result<(zbus::OwnedFd, u32, u32, u32), Error>;

    /// Answers `ReleaseRequested`, after dropping DRM master. For handover `signal`.
    fn released(&self, serial: u32) -> Result<(), Error>;

    /// The UI is to drop DRM master and call `Released` within the deadline.
    #[zbus(signal)]
    fn release_requested(&self, serial: u32, deadline_ms: u32) -> zbus::Result<()>;

    /// The UI may take DRM master or a lease again, and is to keep this mode.
    #[zbus(signal)]
    fn returned(&self, modeline: &str) -> zbus::Result<()>;

    /// `lease`, `vt`, `unit` or `signal`.
    #[zbus(property)]
    fn handover(&self) -> zbus::Result<String>;

    /// `ui` while the UI may draw, and otherwise `paneld`.
    #[zbus(property)]
    fn owner(&self) -> zbus::Result<String>;
}
