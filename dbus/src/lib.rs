//! The D-Bus API of paneld: names, types, errors and client proxies.
//!
//! ```no_run
//! # async fn example() -> Result<(), paneld_dbus::Error> {
//! let bus = zbus::Connection::system().await?;
//! let panel = paneld_dbus::PanelProxy::new(&bus).await?;
//! panel.set_refresh_rate("50").await?;
//! # Ok(())
//! # }
//! ```

mod backlight;
mod care;
mod dimming;
mod display;
mod error;
mod panel;
mod patterns;
mod simulator;
mod trace;
mod vcom;

pub use backlight::*;
pub use care::*;
pub use dimming::*;
pub use display::*;
pub use error::Error;
pub use panel::*;
pub use patterns::*;
pub use simulator::*;
pub use trace::{Edge, Measured, Supply, Verdict};
pub use vcom::*;

/// The name that the daemon owns.
pub const BUS_NAME: &str = "org.paneld.Panel1";
/// The one object, which carries every interface.
pub const OBJECT_PATH: &str = "/org/paneld/Panel1";
