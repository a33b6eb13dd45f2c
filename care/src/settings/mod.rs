//! The `[care]` table of the board config.

mod dates;
mod heat;
mod light;
mod review;
mod window;

use std::ops::RangeInclusive;
use std::time::Duration;

use jiff::civil::Time;
use paneld_panels::{Mistake, Profile, duration};
use serde::Deserialize;

pub use heat::{HeatSettings, Measures, OnCold, OnSensorFailure};
pub use light::LightSensorSettings;
pub(crate) use window::When;
pub use window::{DimWindow, RestAction, RestWindow};

const DAY: Duration = Duration::from_secs(24 * 3600);
/// Long enough for a film or a talk.
pub(crate) const DEFAULT_INHIBIT_LIMIT: Duration = Duration::from_secs(4 * 3600);
const MAX_SHIFT_PIXELS: u8 = 64;

/// A key that is left out takes its value from the profile, or from the other keys.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    #[serde(deserialize_with = "duration::optional")]
    pub static_limit: Option<Duration>,
    #[serde(deserialize_with = "duration::optional")]
    pub refresh: Option<Duration>,
    /// How long before the limit the UI is warned, so that it can move the picture itself.
    #[serde(deserialize_with = "duration::optional")]
    pub grace: Option<Duration>,
    /// Signal and record still pictures, but never take the display for one.
    pub report_only: bool,
    pub evidence: EvidenceChoice,
    /// With no evidence at all, take the picture to be still.
    pub blind_timer: bool,
    #[serde(deserialize_with = "duration::optional")]
    pub inhibit_limit: Option<Duration>,
    #[serde(deserialize_with = "duration::optional")]
    pub ageing: Option<Duration>,

    /// The largest `PixelOffset` in each direction.
    pub shift_pixels: Option<u8>,
    #[serde(deserialize_with = "duration::optional")]
    pub shift_every: Option<Duration>,
    #[serde(deserialize_with = "duration::optional")]
    pub colour_cycle: Option<Duration>,

    #[serde(deserialize_with = "duration::optional")]
    pub longest_on: Option<Duration>,
    /// The unbroken rest that starts the count of `longest_on` afresh.
    #[serde(deserialize_with = "duration::optional")]
    pub longest_on_rest: Option<Duration>,
    pub longest_on_action: RestAction,
    #[serde(deserialize_with = "duration::optional")]
    pub daily_budget: Option<Duration>,
    #[serde(deserialize_with = "window::time_of_day")]
    pub day_starts: Time,
    pub rest: Vec<RestWindow>,
    /// The backlight is off during a `black` or `pattern` rest.
    pub dark_rest: bool,

    pub heat: Option<HeatSettings>,
}

/// How to tell whether the picture is still.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum EvidenceChoice {
    #[default]
    Auto,
    Pixels,
    Crc,
    Flips,
    Hints,
}

/// A longer grace time would warn of a picture before there has been time to look for video in it.
pub(crate) fn max_grace(static_limit: Duration) -> Duration {
    static_limit / 2
}

impl Settings {
    /// Where the profile is silent too, it is the 5 minutes that TV panels commonly state.
    pub(crate) fn static_limit_for(&self, profile: &Profile) -> Duration {
        let rated = profile.care.as_ref().map(|care| care.static_limit);
        self.static_limit.or(rated).unwrap_or(Duration::from_secs(300))
    }

    pub fn validate(&self) -> Result<(), Mistake> {
        let times = [
            ("static_limit", self.static_limit),
            ("refresh", self.refresh),
            ("ageing", self.ageing),
            ("shift_every", self.shift_every),
            ("colour_cycle", self.colour_cycle),
            ("longest_on", self.longest_on),
            ("longest_on_rest", self.longest_on_rest),
            ("daily_budget", self.daily_budget),
        ];
        for (key, time) in times {
            if time.is_some_and(|time| time < Duration::from_millis(100)) {
                let remedy = r#"write at least "100ms", or leave the key out"#;
                return Err(Mistake::new(format!("care.{key}"), "is too short", remedy));
            }
        }
        if self.daily_budget.is_some_and(|budget| budget > DAY) {
            let remedy = r#"write at most "24h", or leave the key out"#;
            return Err(Mistake::new("care.daily_budget", "is longer than a day", remedy));
        }
        if self.longest_on.is_none() && self.longest_on_rest.is_some() {
            let remedy = r#"add a limit such as longest_on = "18h""#;
            return Err(Mistake::new("care.longest_on_rest", "has no effect alone", remedy));
        }
        if let Some(pixels) = self.shift_pixels.filter(|pixels| *pixels > MAX_SHIFT_PIXELS) {
            let remedy = format!("write a number from 0 to {MAX_SHIFT_PIXELS}");
            return Err(Mistake::new("care.shift_pixels", format!("{pixels} is too far"), remedy));
        }
        window::validate("care.rest", &Vec::from_iter(self.rest.iter().map(RestWindow::when)))?;
        self.heat.as_ref().map_or(Ok(()), HeatSettings::validate)
    }
}

fn within(key: &str, value: Option<f64>, range: RangeInclusive<f64>) -> Result<(), Mistake> {
    match value {
        Some(value) if !range.contains(&value) => Err(Mistake::new(
            key,
            format!("{value} is out of range"),
            format!("write a number from {} to {}", range.start(), range.end()),
        )),
        _ => Ok(()),
    }
}
