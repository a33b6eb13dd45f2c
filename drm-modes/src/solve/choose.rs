//! Picks the point for each kind of target.

use super::ranges::{Point, Side, Window};
use super::request::Target;
use super::search::Search;
use super::space::TOLERANCE_PPM;
use crate::Rate;
use crate::fraction::Fraction;
use crate::mode::SAME_RATE_PPM;

const CLOSER_FITS_PPM: [u64; 3] = [TOLERANCE_PPM, 100, SAME_RATE_PPM];

impl Search<'_> {
    pub fn choose(&self, target: Target) -> Option<Point> {
        match target {
            Target::Typical => self.nearest_typical(),
            Target::Rate(rate) => self.at_rate(rate.exact()),
            Target::Content(rate) => self.at_multiple(rate),
        }
    }

    pub fn at_rate(&self, rate: Fraction) -> Option<Point> {
        // A fixed clock's wide tolerance must not pass off a band's edge as a rate beyond it.
        if !self.space.in_band(rate) {
            return None;
        }
        // The nearest clock wins within a tolerance. So among several, a close fit is tried first.
        let closer = if self.space.clock_runs.len() > 1 { &CLOSER_FITS_PPM[..] } else { &[] };
        closer.iter().chain([&self.space.tolerance_ppm()]).find_map(|ppm| self.best(rate, *ppm))
    }

    fn nearest_typical(&self) -> Option<Point> {
        let rate = self.space.typical_rate();
        self.space.typical_row().or_else(|| self.best(rate, TOLERANCE_PPM)).or_else(|| {
            let found = Side::BOTH.into_iter().filter_map(|side| self.nearest_point(rate, side));
            let nearest = found.min_by_key(|point| point.rate().scaled_distance(rate))?;
            // `best` finds nothing here only if the budget runs out.
            self.best(nearest.rate(), TOLERANCE_PPM).or(Some(nearest))
        })
    }

    fn at_multiple(&self, content: Rate) -> Option<Point> {
        let ppm = self.space.tolerance_ppm();
        // Even under a fixed clock, a multiple that is met exactly beats one that drifts.
        let (multiple, near) = self.nearest_multiple(content, TOLERANCE_PPM).or_else(|| {
            if ppm == TOLERANCE_PPM { None } else { self.nearest_multiple(content, ppm) }
        })?;
        // `at_rate` finds nothing here only if the budget runs out.
        self.at_rate(multiple).or(Window::around(multiple, ppm).holds(near.rate()).then_some(near))
    }
}
