//! Measures the refresh rate from vblank timestamps, with bounds that allow for their jitter.
//!
//! Most drivers stamp a vblank in its interrupt, so a stamp can be late and a vblank can be lost.
//! A verdict is given only when the whole range of rates that fits the samples supports it.

use std::ops::RangeInclusive;

use drm_modes::Mode;
use paneld_panels::Timing;

/// Half the gap between 59.94 and 60 Hz. It also covers the crystals of the SoC and the display.
const TOLERANCE: f64 = 500e-6;
/// Chosen to give a verdict before the earliest backlight of the shipped panels, at 450 ms.
const SHORTEST_NANOS: f64 = 0.3e9;
const FEWEST_SAMPLES: usize = 13;
/// Chosen: stamps are taken to be this uncertain even where they look exact.
const LEAST_JITTER_NANOS: f64 = 50e3;

/// The number of a vblank, and its time in nanoseconds.
#[derive(Debug, Clone, Copy)]
pub struct Vblank {
    pub count: u64,
    pub nanos: i64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RateVerdict {
    /// As asked for, as far as the samples can tell.
    Plausible,
    /// Not the mode's rate, but one that the panel allows.
    Deviates,
    Illegal,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MeasuredRate {
    pub hertz: f64,
    pub verdict: RateVerdict,
}

impl MeasuredRate {
    pub fn warning(self, mode: Mode) -> Option<String> {
        let (hertz, asked) = (self.hertz, mode.refresh_hz());
        let ppm = (hertz / asked - 1.0) * 1e6;
        let harm = match self.verdict {
            RateVerdict::Plausible => return None,
            RateVerdict::Deviates => "",
            RateVerdict::Illegal => ", which is an illegal rate for the panel",
        };
        Some(format!(
            "the display runs at {hertz:.3} Hz, not the {asked:.3} Hz asked for ({ppm:+.0} ppm){harm}: \
             the driver or its PLL changed the mode; try display.fixed_clock"
        ))
    }
}

#[derive(Default)]
pub struct RateMeter {
    samples: Vec<Vblank>,
}

impl RateMeter {
    pub fn add(&mut self, vblank: Vblank) {
        let is_new = |last: &Vblank| vblank.count > last.count && vblank.nanos > last.nanos;
        if self.samples.last().is_none_or(is_new) {
            self.samples.push(vblank);
        }
    }

    /// `None` while more samples could change the verdict, unless these are the `last`.
    pub fn result(&self, mode: Mode, timing: &Timing, last: bool) -> Option<MeasuredRate> {
        let (hertz, range) = self.estimate()?;
        let (low, high) = range.into_inner();
        let widen = |min: f64, max: f64| min * (1.0 - TOLERANCE)..=max * (1.0 + TOLERANCE);
        let touches = |band: &RangeInclusive<f64>| *band.start() <= high && low <= *band.end();
        let covers = |band: &RangeInclusive<f64>| band.contains(&low) && band.contains(&high);
        let legal: Vec<_> = legal_rates(timing).map(|(min, max)| widen(min, max)).collect();
        let asked = widen(mode.refresh_hz(), mode.refresh_hz());
        let (verdict, is_sure) = if touches(&asked) {
            (RateVerdict::Plausible, covers(&asked))
        } else if legal.iter().any(touches) {
            (RateVerdict::Deviates, legal.iter().any(covers))
        } else {
            (RateVerdict::Illegal, true)
        };
        (is_sure || last).then_some(MeasuredRate { hertz, verdict })
    }

    /// The likeliest rate, and the range that holds the true one.
    fn estimate(&self) -> Option<(f64, RangeInclusive<f64>)> {
        let span = |from: &Vblank, to: &Vblank| {
            ((to.count - from.count) as f64, (to.nanos - from.nanos) as f64)
        };
        let first = self.samples.first()?;
        let (frames, nanos) = span(first, self.samples.last()?);
        if self.samples.len() < FEWEST_SAMPLES || nanos < SHORTEST_NANOS {
            return None;
        }
        let offsets = self.samples.iter().map(|sample| {
            let (frames_in, nanos_in) = span(first, sample);
            nanos_in - frames_in * nanos / frames
        });
        let (early, late) = offsets.fold((0.0, 0.0), |(a, b), x| (x.min(a), x.max(b)));
        if late - early < nanos / frames / 4.0 {
            // No vblank was lost. Either end of the line may be off by as much as any sample is.
            let error = 2.0 * (late - early).max(LEAST_JITTER_NANOS);
            let rate = |nanos| frames * 1e9 / nanos;
            return Some((rate(nanos), rate(nanos + error)..=rate(nanos - error)));
        }
        // A lost vblank would skew that line, but spoils only one of the single steps.
        let steps = self.samples.windows(2).map(|pair| span(&pair[0], &pair[1]));
        let mut rates: Vec<_> = steps.map(|(frames, nanos)| frames * 1e9 / nanos).collect();
        rates.sort_unstable_by(f64::total_cmp);
        // Only the slow side has outliers to leave out, since no vblank comes too often.
        Some((rates[rates.len() / 2], rates[rates.len() / 8]..=rates[rates.len() - 1]))
    }
}

/// The bands of the datasheet, inside what its clock and totals allow.
fn legal_rates(timing: &Timing) -> impl Iterator<Item = (f64, f64)> {
    let (across, down) = (timing.h_total_allowed(), timing.v_total_allowed());
    let rate = |clock: u64, h: u32, v: u32| clock as f64 / f64::from(h) / f64::from(v);
    let least = rate(timing.clock_hz.min, across.max, down.max);
    let most = rate(timing.clock_hz.max, across.min, down.min);
    let bands = timing
        .refresh_millihertz
        .iter()
        .map(move |band| ((band.min as f64 / 1e3).max(least), (band.max as f64 / 1e3).min(most)));
    let unbanded = timing.refresh_millihertz.is_empty().then_some((least, most));
    bands.chain(unbanded).filter(|(min, max)| min <= max)
}

#[cfg(test)]
mod tests {
    use drm_modes::{Options, Target, solve};
    use paneld_panels::Catalog;

    use super::*;

    /// The first result for a display at `hertz`, whose interrupts are late or lost at random.
    fn measure(model: &str, hertz: f64, jitter: f64, lost: f64, seed: u64) -> MeasuredRate {
        let profile = Catalog::shipped().load(model).unwrap();
        let mode = solve(&profile, Target::Typical, &Options::default()).unwrap();
        let (mut meter, mut random, mut count) =
            (RateMeter::default(), fastrand::Rng::with_seed(seed), 0);
        for frame in 0..=180 {
            if random.f64() >= lost {
                count += 1;
                let seconds = f64::from(frame) / hertz + jitter * random.f64().powi(3);
                meter.add(Vblank { count, nanos: (seconds * 1e9) as i64 });
            }
            if let Some(result) = meter.result(mode, &profile.timing, frame == 180) {
                return result;
            }
        }
        panic!("no result");
    }

    #[test]
    fn jitter_and_lost_interrupts_cause_no_verdict() {
        for seed in 0..300 {
            for (jitter, lost) in
                [(150e-6, 0.0), (2e-3, 0.0), (12e-3, 0.0), (1e-4, 0.2), (5e-3, 0.3)]
            {
                let measured = measure("P500QVN04.0", 60.0, jitter, lost, seed);
                assert_eq!(measured.verdict, RateVerdict::Plausible, "{jitter} {lost} {seed}");
            }
        }
    }

    #[test]
    fn a_wrong_rate_is_found_through_jitter() {
        let cases = [
            ("T320HVN01.2", 60.06, 200e-6, 0.0, RateVerdict::Deviates),
            ("T320HVN01.2", 63.02, 0.0, 0.0, RateVerdict::Deviates),
            ("T320HVN01.2", 63.2, 200e-6, 0.0, RateVerdict::Illegal),
            ("T320HVN01.2", 72.0, 1e-3, 0.02, RateVerdict::Illegal),
            ("T320HVN01.2", 30.0, 1e-3, 0.1, RateVerdict::Illegal),
            ("V500HJ2-PE1", 55.0, 1e-3, 0.0, RateVerdict::Illegal),
            ("V500HJ2-PE1", 50.0, 1e-3, 0.0, RateVerdict::Deviates),
        ];
        for seed in 0..50 {
            for (model, hertz, jitter, lost, verdict) in cases {
                let measured = measure(model, hertz, jitter, lost, seed);
                assert_eq!(measured.verdict, verdict, "{model} at {hertz}, seed {seed}");
                assert!((measured.hertz / hertz - 1.0).abs() < 0.02);
            }
        }
    }
}
