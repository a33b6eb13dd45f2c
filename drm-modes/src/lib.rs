//! Builds and checks DRM modes from a panel's timing table.
//!
//! A profile gives horizontal figures and the clock for one lane. A [`Mode`] is in DRM's units:
//! whole pixels and whole kHz, over all lanes. Every comparison with a limit is exact and
//! inclusive.
//!
//! ```
//! use drm_modes::{Options, Target, check, solve};
//!
//! let panel = paneld_panels::Catalog::shipped().load("T320HVN01.2")?;
//! let mode = solve(&panel, Target::Rate("60".parse()?), &Options::default())?;
//! assert_eq!(mode.to_string(), "148.5 1920 2008 2052 2200 1080 1084 1089 1125");
//! assert!(check(&panel, &mode).is_legal());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod decimal;
mod export;
mod fraction;
mod import;
mod mode;
mod rate;
mod solve;

pub use check::{Limit, Report, check};
pub use export::{ExportError, ExportFormat, ExportOptions, Exported, export};
pub use import::{
    ImportError, ImportOptions, Imported, ParsePlacementError, Placement, PowerInterval, PowerRow,
    import, import_path,
};
pub use mode::{Mode, ParseModeError};
pub use rate::{ParseRateError, Rate};
pub use solve::{Options, Refusal, Soc, Target, solve, tv_modes, typical_row};
