//! The config and the profile, resolved into the figures that care works with.

use std::time::Duration;

use jiff::tz::TimeZone;
use paneld_panels::Profile;

use crate::heat::HeatLimits;
use crate::settings::{DEFAULT_INHIBIT_LIMIT, max_grace};
use crate::{DimWindow, LightSensorSettings, Measures, Settings};

const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3600);

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    pub settings: Settings,
    pub static_limit: Duration,
    pub refresh: Duration,
    /// It comes out of `static_limit`, and is at most half of it.
    pub grace: Duration,
    /// The time allowed for taking the display from the UI.
    pub(crate) takeover: Duration,
    pub inhibit_limit: Duration,
    pub ageing: Duration,
    pub(crate) shift_pixels: u8,
    pub(crate) shift_every: Duration,
    pub(crate) colour_cycle: Duration,
    pub(crate) longest_on_rest: Duration,
    /// The longest gap between two polls of the picture.
    pub(crate) poll_interval: Duration,
    pub(crate) heat: Option<HeatLimits>,
    pub(crate) dim: Vec<DimWindow>,
    pub light_sensor: Option<LightSensorSettings>,
    pub(crate) zone: TimeZone,
}

impl Rules {
    /// Where the profile is silent too, the figures are those that TV panels commonly state.
    pub fn new(settings: &Settings, profile: &Profile, zone: TimeZone) -> Self {
        let care = profile.care.as_ref();
        let static_limit = settings.static_limit_for(profile);
        let shift_every = settings.shift_every.unwrap_or(MINUTE);
        let heat = settings.heat.as_ref().map(|heat| {
            let rated = profile.temperature.as_ref();
            let hottest = match heat.measures {
                Measures::Ambient => rated.map_or(50.0, |rated| rated.ambient_c.max),
                Measures::Surface => rated.map_or(65.0, |rated| rated.surface_max_c),
            };
            HeatLimits::new(heat, rated.map_or(0.0, |rated| rated.ambient_c.min), hottest)
        });
        Self {
            settings: settings.clone(),
            static_limit,
            refresh: settings.refresh.or(care.map(|care| care.refresh)).unwrap_or(MINUTE / 6),
            grace: (settings.grace.unwrap_or((static_limit / 10).min(MINUTE / 3)))
                .min(max_grace(static_limit)),
            takeover: Duration::ZERO,
            inhibit_limit: settings.inhibit_limit.unwrap_or(DEFAULT_INHIBIT_LIMIT),
            ageing: settings.ageing.or(care.and_then(|care| care.ageing)).unwrap_or(HOUR),
            shift_pixels: settings.shift_pixels.unwrap_or(4),
            shift_every,
            colour_cycle: settings.colour_cycle.unwrap_or(6 * HOUR),
            longest_on_rest: settings.longest_on_rest.unwrap_or(15 * MINUTE),
            poll_interval: (static_limit / 20)
                .min(shift_every)
                .clamp(Duration::from_millis(50), MINUTE / 4),
            heat,
            dim: Vec::new(),
            light_sensor: None,
            zone,
        }
    }

    /// Adds the parts of `[backlight]` that limit the brightness.
    #[must_use]
    pub fn with_light(self, dim: &[DimWindow], sensor: Option<&LightSensorSettings>) -> Self {
        Self { dim: dim.to_vec(), light_sensor: sensor.cloned(), ..self }
    }

    /// Begins each refresh earlier by the time that the UI may take to give up the display. The
    /// cap keeps a short limit usable, and at 5 minutes it admits the longest deadline, 20 seconds.
    #[must_use]
    pub fn with_takeover(self, time: Duration) -> Self {
        Self { takeover: time.min(self.static_limit / 15), ..self }
    }
}
