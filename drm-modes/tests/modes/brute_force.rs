//! A solver too simple to be wrong: it tries every clock and every pair of totals.

use std::cmp::Ordering;

use drm_modes::{Mode, Options};
use paneld_panels::Profile;

/// A rate in Hz, as numerator and denominator.
pub type Ratio = (i128, i128);

/// The clock in kHz and the totals, over all lanes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Candidate {
    pub khz: i128,
    pub h: i128,
    pub v: i128,
}

impl Candidate {
    pub fn of(mode: &Mode) -> Self {
        Self { khz: mode.clock_khz.into(), h: mode.htotal.into(), v: mode.vtotal.into() }
    }

    pub fn hz(self) -> f64 {
        (self.khz * 1000) as f64 / (self.h * self.v) as f64
    }

    /// The rate's error, times both totals and the rate's denominator.
    fn error(self, (numerator, denominator): Ratio) -> i128 {
        (self.khz * 1000 * denominator - numerator * self.h * self.v).abs()
    }

    pub fn within(self, rate: Ratio, ppm: i128) -> bool {
        self.error(rate) * 1_000_000 <= ppm * rate.0 * self.h * self.v
    }
}

pub struct BruteForce<'a> {
    pub profile: &'a Profile,
    pub options: &'a Options,
}

impl BruteForce<'_> {
    fn lanes(&self) -> i128 {
        self.profile.link.lanes.into()
    }

    fn clock_offset(&self, khz: i128) -> i128 {
        (khz * 1000 - i128::from(self.profile.timing.clock_hz.typ) * self.lanes()).abs()
    }

    fn clocks(&self) -> Vec<i128> {
        let (link, row) = (&self.profile.link, self.profile.timing.clock_hz);
        let [min, max] = [row.min, row.max].map(|hz| i128::from(hz) * self.lanes());
        let spread = (self.options.spread_percent * 1000.0).round() as i128;
        let step = i128::from(self.options.clock_step_khz);
        let bits = match link.bits {
            6 | 8 => 30,
            10 => 40,
            _ => 50,
        };
        let legal_hz_times_100 = |hz: i128| {
            let second = 10i128.pow(17) * self.lanes();
            (min * 100..=max * 100).contains(&hz)
                && link.bit_period_fs.is_none_or(|fs| {
                    (i128::from(fs.min) * hz * bits..=i128::from(fs.max) * hz * bits)
                        .contains(&second)
                })
        };
        let legal = (min / 1000..=max / 1000).filter(|khz| {
            khz % step == 0
                && [-spread, spread].iter().all(|s| legal_hz_times_100(khz * (100_000 + s)))
        });
        if !self.options.fixed_clock {
            return legal.collect();
        }
        let near = legal.filter(|khz| self.clock_offset(*khz) < step * 1000);
        near.min_by_key(|khz| self.clock_offset(*khz)).into_iter().collect()
    }

    fn totals(&self) -> Vec<(i128, i128)> {
        let timing = &self.profile.timing;
        let axis =
            |active: u32, total: paneld_panels::Triple<u32>, blank: Option<_>, lanes, align| {
                let blank: paneld_panels::Triple<u32> =
                    blank.unwrap_or(paneld_panels::Triple { min: 0, typ: 0, max: u32::MAX });
                let aligned = |clocks: &u32| u32::is_multiple_of(clocks * lanes, align);
                (total.min..=total.max)
                    .filter(|total| (blank.min..=blank.max).contains(&(total - active)))
                    .filter(|total| {
                        aligned(total) && (active + 1..=*total).filter(aligned).count() >= 3
                    })
                    .map(|total| i128::from(total * lanes))
                    .collect::<Vec<_>>()
            };
        let (lanes, Options { h_align, v_align, .. }) = (self.profile.link.lanes, self.options);
        let hs = axis(timing.h_active, timing.h_total, timing.h_blank, lanes, *h_align);
        let vs = axis(timing.v_active, timing.v_total, timing.v_blank, 1, *v_align);
        hs.iter().flat_map(|h| vs.iter().map(|v| (*h, *v))).collect()
    }

    fn rates_are_legal(&self, Candidate { khz, h, v }: Candidate) -> bool {
        let timing = &self.profile.timing;
        let holds = |limit: &paneld_panels::Bounds<u64>, value: i128, per: i128| {
            (i128::from(limit.min) * per..=i128::from(limit.max) * per).contains(&value)
        };
        let bands = &timing.refresh_millihertz;
        timing.line_hz.is_none_or(|line| holds(&line, khz * 1000, h))
            && (bands.is_empty() || bands.iter().any(|band| holds(band, khz * 1_000_000, h * v)))
    }

    /// Every legal mode. Only for small profiles.
    pub fn all(&self) -> Vec<Candidate> {
        let (clocks, totals) = (self.clocks(), self.totals());
        let all = totals
            .iter()
            .flat_map(|&(h, v)| clocks.iter().map(move |&khz| Candidate { khz, h, v }));
        all.filter(|candidate| self.rates_are_legal(*candidate)).collect()
    }

    /// Every legal mode within `ppm` of `rate`.
    pub fn near(&self, rate: Ratio, ppm: i128) -> Vec<Candidate> {
        let (clocks, mut found) = (self.clocks(), Vec::new());
        for (h, v) in self.totals() {
            let ideal = rate.0 * h * v / rate.1 / 1000;
            let slack = ideal * ppm / 1_000_000 + 2;
            let first = clocks.partition_point(|khz| *khz < ideal - slack);
            let close = clocks[first..].iter().take_while(|khz| **khz <= ideal + slack);
            let candidates = close.map(|&khz| Candidate { khz, h, v });
            found.extend(candidates.filter(|c| c.within(rate, ppm) && self.rates_are_legal(*c)));
        }
        found
    }

    /// The mode that the solver must give, if it must give one.
    pub fn best(&self, rate: Ratio) -> Option<Candidate> {
        let bands = &self.profile.timing.refresh_millihertz;
        let touches = |band: &paneld_panels::Bounds<u64>| {
            rate.0 * 100_001 >= i128::from(band.min) * rate.1 * 100
                && rate.0 * 99_999 <= i128::from(band.max) * rate.1 * 100
        };
        if !bands.is_empty() && !bands.iter().any(touches) {
            return None;
        }
        let ppm = if self.options.fixed_clock { 5000 } else { 10 };
        self.near(rate, ppm).into_iter().min_by(|a, b| self.compare(*a, *b, rate))
    }

    fn compare(&self, a: Candidate, b: Candidate, rate: Ratio) -> Ordering {
        let timing = &self.profile.timing;
        let typical_h = i128::from(timing.h_total.typ) * self.lanes();
        let typical_v = i128::from(timing.v_total.typ);
        let totals_offset = |c: Candidate| {
            (c.h - typical_h).abs() * typical_v + (c.v - typical_v).abs() * typical_h
        };
        (self.clock_offset(a.khz).cmp(&self.clock_offset(b.khz)))
            .then((a.error(rate) * b.h * b.v).cmp(&(b.error(rate) * a.h * a.v)))
            .then(totals_offset(a).cmp(&totals_offset(b)))
            .then((a.khz, a.h, a.v).cmp(&(b.khz, b.h, b.v)))
    }
}
