//! Limits the brightness by the time of day and by a light sensor.

use std::cmp::Reverse;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::calendar::{self, Segment};
use crate::clock::between;
use crate::{LightSensorSettings, Now, Rules};

/// Direct sunlight is about 100,000.
pub(crate) const PLAUSIBLE_LUX: RangeInclusive<f64> = 0.0..=1_000_000.0;
/// It takes this many bad readings in a row to fail the sensor, and as many good ones to trust it again.
const READINGS_TO_CHANGE: u8 = 3;

/// The most brightness that is allowed now. The lowest of those that apply is in force.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub struct Ceiling {
    pub percent: u8,
    pub cause: CeilingCause,
}

#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    strum::IntoStaticStr,
    serde::Serialize,
    serde::Deserialize,
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
pub enum CeilingCause {
    Heat,
    Schedule,
    Sensor,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum LightSensorState {
    Unwatched,
    Normal,
    Failed,
}

#[derive(Debug, Default)]
pub(crate) struct DimSchedule(Option<Segment<Reverse<u8>>>);

impl DimSchedule {
    pub fn update(&mut self, rules: &Rules, now: &Now) {
        self.0 = now.calendar().and_then(|date| {
            self.0.take().filter(|segment| segment.during.contains(&date)).or_else(|| {
                let windows = rules.dim.iter().map(|dim| (dim.when(), Reverse(dim.brightness)));
                calendar::segment(windows, &rules.zone, date)
            })
        });
    }

    pub fn percent(&self) -> Option<u8> {
        Some(self.0.as_ref()?.action?.0)
    }

    pub fn changes_in(&self, now: &Now) -> Option<Duration> {
        Some(between(now.calendar()?, self.0.as_ref()?.during.end))
    }
}

/// Turns readings into a brightness that does not hunt. The median of three readings drops a flash
/// or a shadow, a low-pass filter slows the rest, and turning round takes `hysteresis`.
#[derive(Debug, Default)]
pub(crate) struct LightSensor {
    /// On the boot clock. `None` from a power-on until its first reading.
    pub read_at: Option<Duration>,
    pub was_tried: bool,
    /// The last good reading.
    pub lux: Option<f64>,
    pub failed: bool,
    /// Readings in a row that speak against `failed`.
    contrary: u8,
    filter: Option<Filter>,
}

#[derive(Debug)]
struct Filter {
    /// What the curve gave for the last readings.
    recent: [f64; 3],
    smoothed: f64,
    percent: f64,
    /// The sign of the last change of `percent`, or 0 before the first.
    direction: f64,
}

impl LightSensor {
    pub fn read(&mut self, settings: &LightSensorSettings, lux: Option<f64>, now: Duration) {
        let since = self.read_at.replace(now).map(|at| now.saturating_sub(at));
        self.was_tried = true;
        let lux = lux.filter(|lux| PLAUSIBLE_LUX.contains(lux));
        self.contrary = if lux.is_some() == self.failed { self.contrary + 1 } else { 0 };
        if self.contrary == READINGS_TO_CHANGE {
            (self.failed, self.contrary) = (!self.failed, 0);
        }
        if self.failed {
            (self.lux, self.filter) = (None, None);
        } else if let Some(lux) = lux {
            self.lux = Some(lux);
            let target = on_curve(&settings.curve, lux);
            match self.filter.as_mut().zip(since) {
                Some((filter, since)) => filter.follow(settings, target, since),
                // The panel comes on at the right brightness.
                None => self.filter = Some(Filter::at(target)),
            }
        }
    }

    pub fn percent(&self) -> Option<u8> {
        self.filter.as_ref().map(|filter| filter.percent as u8)
    }
}

impl Filter {
    fn at(target: f64) -> Self {
        Self { recent: [target; 3], smoothed: target, percent: target.round(), direction: 0.0 }
    }

    fn follow(&mut self, settings: &LightSensorSettings, target: f64, since: Duration) {
        self.recent = [self.recent[1], self.recent[2], target];
        let mut sorted = self.recent;
        sorted.sort_unstable_by(f64::total_cmp);
        let kept = match settings.smoothing.is_zero() {
            true => 0.0,
            false => (-since.div_duration_f64(settings.smoothing)).exp(),
        };
        self.smoothed = sorted[1] + (self.smoothed - sorted[1]) * kept;
        let change = self.smoothed.round() - self.percent;
        if change * self.direction > 0.0 || change.abs() >= settings.hysteresis {
            (self.percent, self.direction) = (self.percent + change, change.signum());
        }
    }
}

/// Straight lines between the points, over the logarithm of the light, which is how eyes judge it.
fn on_curve(curve: &[(f64, f64)], lux: f64) -> f64 {
    let above = curve.partition_point(|(at, _)| *at <= lux);
    match (curve[..above].last(), curve.get(above)) {
        (Some(low), Some(high)) => {
            let along = (lux.ln_1p() - low.0.ln_1p()) / (high.0.ln_1p() - low.0.ln_1p());
            low.1 + (high.1 - low.1) * along
        }
        (low, high) => low.or(high).map_or(100.0, |(_, percent)| *percent),
    }
}
