//! Finds the code with the least flicker from a few noisy readings.
//!
//! Comparing neighbours fails where noise exceeds their difference, as it does at the bottom of a
//! rounded curve. So a sweep finds the valley, pairs of readings on its two walls refine a fitted
//! curve, and the last reading is taken at its centre.

use std::fmt;
use std::ops::RangeInclusive;

use super::valley::{Point, Valley};

/// Parts of the range. They are out of order so that a drifting meter does not look like a slope.
const SWEEP: [f64; 5] = [0.5, 0.1, 0.7, 0.3, 0.9];
/// Each pair's distance from the centre, in half-widths of the valley.
const PAIRS: [f64; 7] = [2.0, 1.5, 0.5, 1.0, 2.0, 0.4, 0.8];
pub const READINGS: usize = SWEEP.len() + 2 * PAIRS.len() + 1;

/// A sweep that varies by less than this part of its highest reading is flat.
const MIN_CONTRAST: f64 = 0.1;
/// The largest misfit that is accepted. It is generous, because a meter that clips or
/// compresses fits badly and still shows the valley.
const MAX_MISFIT: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    pub code: u8,
    pub flicker: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rejection {
    Flat,
    NoValley,
    Stuck,
    /// The minimum is at an end of the range. An inverted meter gives that too.
    AtLimit(u8),
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flat => f.write_str(
                "the flicker hardly changes with VCOM\n  \
                 check that the meter faces the screen, or try another --pattern",
            ),
            Self::NoValley => f.write_str(
                "the readings do not form one valley\n  \
                 the meter must print less for less flicker; shield it, or raise --settle",
            ),
            Self::Stuck => f.write_str(
                "the meter's reading stopped changing\n  \
                 check its connection, or switch it to a more sensitive range",
            ),
            Self::AtLimit(code) => write!(
                f,
                "the readings keep falling up to code {code}, the end of the range\n  \
                 check that the meter prints less for less flicker; \
                 if it does, widen the range or run `panelctl vcom set {code}`"
            ),
        }
    }
}

/// Calls `measure` at most [`READINGS`] times, and last for the code that it returns.
pub async fn least_flicker<E>(
    codes: RangeInclusive<u8>,
    mut measure: impl AsyncFnMut(u8) -> Result<f64, E>,
) -> Result<Result<Reading, Rejection>, E> {
    let (low, high) = (f64::from(*codes.start()), f64::from(*codes.end()));
    let mut read = async |place: f64| {
        let code = place.round().clamp(low, high) as u8;
        Ok(Reading { code, flicker: measure(code).await? })
    };

    let mut readings = Vec::new();
    for part in SWEEP {
        readings.push(read(low + part * (high - low)).await?);
    }
    let mut survey = Survey::new(readings, low, high);
    if survey.is_flat() {
        return Ok(Err(Rejection::Flat));
    }
    for spread in PAIRS {
        survey.refit();
        let (centre, distance) = (survey.centre, spread * survey.half_width);
        survey.readings.push(read(centre - distance).await?);
        survey.readings.push(read(centre + distance).await?);
    }
    survey.refit();
    let best = read(survey.centre).await?;
    survey.readings.push(best);
    Ok(match best.code {
        _ if survey.is_stuck() => Err(Rejection::Stuck),
        _ if !survey.is_one_valley() => Err(Rejection::NoValley),
        code if [codes.start(), codes.end()].contains(&&code) => Err(Rejection::AtLimit(code)),
        _ => Ok(best),
    })
}

/// The readings so far, and where they put the valley.
struct Survey {
    readings: Vec<Reading>,
    decibels: bool,
    low: f64,
    high: f64,
    centre: f64,
    half_width: f64,
}

impl Survey {
    fn new(sweep: Vec<Reading>, low: f64, high: f64) -> Self {
        // Flicker is never negative, except in decibels.
        let decibels = sweep.iter().filter(|reading| reading.flicker < 0.0).count() > 1;
        let least = sweep.iter().min_by(|one, other| one.flicker.total_cmp(&other.flicker));
        let centre = least.map_or(low, |reading| reading.code.into());
        Self { readings: sweep, decibels, low, high, centre, half_width: (high - low) / 10.0 }
    }

    /// The readings on a linear scale on which the largest is 1.
    fn levels(&self) -> Vec<f64> {
        let values = self.readings.iter().map(|reading| reading.flicker);
        if self.decibels {
            let top = values.clone().fold(f64::MIN, f64::max);
            return values.map(|value| 10_f64.powf((value - top) / 20.0)).collect();
        }
        let top = values.clone().map(f64::abs).fold(f64::MIN_POSITIVE, f64::max);
        values.map(|value| value / top).collect()
    }

    fn is_flat(&self) -> bool {
        let levels = self.levels();
        levels.iter().all(|one| levels.iter().all(|other| one - other < MIN_CONTRAST))
    }

    /// The last three pairs span the valley's bottom and its walls, so they cannot all agree.
    fn is_stuck(&self) -> bool {
        self.readings.windows(2).rev().take(6).all(|pair| pair[0].flicker == pair[1].flicker)
    }

    /// The readings with their weights. High ones weigh less because they are noisier, and so do
    /// those beyond `reach`, where a real curve is lopsided or levels off.
    fn points(&self, reach: f64) -> Vec<Point> {
        let point = |(reading, flicker): (&Reading, f64)| {
            let code = f64::from(reading.code);
            let remoteness = (code - self.centre) / reach;
            let error = (flicker.abs() + 0.02) * (1.0 + remoteness * remoteness);
            Point { code, flicker, weight: 1.0 / (error * error) }
        };
        self.readings.iter().zip(self.levels()).map(point).collect()
    }

    fn refit(&mut self) {
        let points = self.points((5.0 * self.half_width).max(8.0));
        if let Some(valley) = Valley::fit(&points, self.low, self.high) {
            self.centre = valley.centre;
            // It narrows by steps, since a fit to far readings can be sharp and yet misplaced.
            let widest = (self.high - self.low) / 4.0;
            self.half_width = valley.half_width().max(self.half_width / 2.0).min(widest).max(2.0);
        }
    }

    /// Whether flicker falls all the way to the centre from both sides, give or take noise.
    fn is_one_valley(&self) -> bool {
        let points = self.points(self.high - self.low);
        let levels = points.iter().map(|point| point.flicker);
        let depth = levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min);
        let falls = |outer: &Point, inner: &Point| {
            let between = (inner.code - outer.code) * (self.centre.round() - inner.code) >= 0.0;
            !between || inner.flicker - outer.flicker <= 0.12 * depth + 0.1 * inner.flicker.abs()
        };
        points.iter().all(|outer| points.iter().all(|inner| falls(outer, inner)))
            && Valley::fit(&points, self.centre, self.centre)
                .is_some_and(|fit| fit.misfit < MAX_MISFIT)
    }
}

#[cfg(test)]
mod tests;
