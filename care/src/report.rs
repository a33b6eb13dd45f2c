//! Everything that clients may read.

use std::time::Duration;

use crate::{Area, HeatState, Inhibit, LightSensorState, Record, RestCause};

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Doing {
    /// The panel is off, and not for a scheduled rest.
    Idle,
    Watching,
    /// The UI has been told that a refresh is due.
    Warning,
    Refreshing,
    Resting(RestCause),
    Ageing,
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    pub doing: Doing,
    pub still_for: Duration,
    pub owed: Duration,
    /// Bright areas that have stood past the limit in a picture that moves.
    pub logos: Vec<Area>,
    /// A connected client says when the picture moves.
    pub hinted: bool,
    pub inhibits: Vec<Inhibit>,
    pub offset: (i32, i32),
    pub colour_phase: u32,
    pub clock_set: bool,
    pub on_for: Duration,
    pub used_today: Duration,
    pub rest_ends_in: Option<Duration>,
    pub next_rest_in: Option<Duration>,
    pub ageing_left: Duration,
    pub heat: HeatState,
    pub celsius: Option<f64>,
    pub light_sensor: LightSensorState,
    pub lux: Option<f64>,
    pub record: Record,
}
