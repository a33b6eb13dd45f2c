//! Panel profiles: the format, its validation and the shipped panels.
//!
//! It also holds the one reader for files that people write ([`Document`]), so that profiles and
//! board configs accept the same encodings and report mistakes in the same way.
//!
//! ```
//! let profile = paneld_panels::Catalog::shipped().load("T460HVN05.0")?;
//! assert_eq!(profile.link.lanes, 2);
//! for (key, reason) in profile.assumptions() {
//!     println!("{key} is assumed: {reason}");
//! }
//! # Ok::<(), paneld_panels::Diagnostic>(())
//! ```

mod auxiliary;
mod catalog;
mod diagnostic;
mod document;
pub mod duration;
mod i2c;
mod lenient;
mod link;
mod power;
mod profile;
mod provenance;
mod ratings;
mod text;
mod timing;
pub mod typed;

pub use auxiliary::{After, Auxiliary, Gap, Waits};
pub use catalog::Catalog;
pub use diagnostic::{Diagnostic, closest_name, printable};
pub use document::{Document, Mistake};
pub use i2c::{
    BusEnable, DimmingDemo, Endurance, Flicker, FlickerPattern, I2c, Vcom, WritableDuring,
};
pub use link::{Edge, Level, Link, LinkKind, LvdsFormat, LvdsFormatPin, Pins};
pub use power::{Interval, Power, SignalRestart};
pub use profile::Profile;
pub use provenance::Provenance;
pub use ratings::{Care, Colour, Illuminant, Size, Temperature};
pub use text::{decode_text, read_limited};
pub use timing::{Bounds, Timing, Triple};
