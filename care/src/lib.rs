//! Image-sticking care, rest schedules, dimming and heat limits, with no I/O.
//!
//! [`Care`] is given the time and what happened. It returns what the panel should do ([`Demands`]),
//! what to measure next ([`Task`]) and when it must next be called.
//!
//! A *poll* is one capture of the picture: [`Task::Sample`] asks for it, and [`Care::saw`] takes the
//! result. A *refresh* is the burn-in refresh, a moving picture, and never the refresh rate.

mod calendar;
mod care;
mod clock;
mod evidence;
mod heat;
mod inhibit;
mod light;
mod pixel_shift;
mod record;
mod refresh;
mod report;
mod rest;
mod rules;
pub mod sampling;
mod settings;
mod snapshot;
mod still;

pub use care::{Care, Demands, OwnPicture, Panel, Task};
pub use clock::Now;
pub use evidence::{Evidence, Source};
pub use heat::HeatState;
pub use inhibit::{Inhibit, InhibitError};
pub use light::{Ceiling, CeilingCause, LightSensorState};
pub use record::{Record, SAVE_EVERY, Saved};
pub use refresh::{CareEvent, Outcome};
pub use report::{Doing, Report};
pub use rest::RestCause;
pub use rules::Rules;
pub use settings::{
    DimWindow, EvidenceChoice, HeatSettings, LightSensorSettings, Measures, OnCold,
    OnSensorFailure, RestAction, RestWindow, Settings,
};
pub use snapshot::Snapshot;
pub use still::{Area, Frame, Sight, Tile};
