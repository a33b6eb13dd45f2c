//! The search for the best point in a window of rates. It visits each horizontal total once.

use super::budget::Budget;
use super::column::Column;
use super::ranges::{Point, Side, Steps, Window};
use super::space::Space;
use crate::fraction::Fraction;

/// What a point costs. The fields are in order of importance.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    clock_offset_hz: u64,
    rate_error: Fraction,
    totals_offset: u64,
    point: Point,
}

/// A space, and the work that may be spent on it.
pub(super) struct Search<'a> {
    pub space: &'a Space,
    pub budget: Budget,
}

impl<'a> Search<'a> {
    pub fn new(space: &'a Space, steps: u32) -> Self {
        Self { space, budget: Budget::new(steps) }
    }

    /// The legal point with a rate in `window` that has the shortest line.
    pub fn any(&self, window: Window) -> Option<Point> {
        self.space.bands_within(window).find_map(|window| {
            self.columns(window, Steps::iter).find_map(|column| column.any(&self.budget))
        })
    }

    /// The cheapest legal point within `ppm` of `rate`.
    pub fn best(&self, rate: Fraction, ppm: u64) -> Option<Point> {
        let typical_hz = self.space.typical_clock_hz;
        let mut best: Option<Cost> = None;
        for window in self.space.bands_within(Window::around(rate, ppm)) {
            for column in self.columns(window, Steps::iter) {
                let reach_hz = best.as_ref().map_or(u64::MAX, |best| best.clock_offset_hz);
                let [lowest, typical, highest] = [
                    typical_hz.saturating_sub(reach_hz),
                    typical_hz,
                    typical_hz.saturating_add(reach_hz),
                ]
                .map(|hz| Fraction::new(hz, 1000u16));
                if column.khz_per_line(window.low).times(column.vtotals.min) > highest {
                    // Longer lines only need faster clocks still.
                    break;
                }
                for (side, clocks) in [
                    (Side::Below, column.clocks.between(lowest, typical)),
                    (Side::Above, column.clocks.between(typical, highest)),
                ] {
                    let found =
                        clocks.and_then(|clocks| column.first_clock(clocks, side, &self.budget));
                    let Some((clock_khz, vtotals)) = found else { continue };
                    let ideal = column.khz_per_line(rate).inverse().times(clock_khz);
                    let costs = vtotals.around(ideal).map(|vtotal| {
                        self.cost(Point { clock_khz, htotal: column.htotal, vtotal }, rate)
                    });
                    best = best.into_iter().chain(costs).min();
                }
            }
        }
        best.map(|best| best.point)
    }

    fn cost(&self, point: Point, rate: Fraction) -> Cost {
        let space = self.space;
        // The sum of the two relative offsets, over their common denominator.
        let totals_offset = point.htotal.abs_diff(space.typical_htotal) * space.typical_vtotal
            + point.vtotal.abs_diff(space.typical_vtotal) * space.typical_htotal;
        Cost {
            clock_offset_hz: (point.clock_khz * 1000).abs_diff(space.typical_clock_hz),
            rate_error: point.rate().scaled_distance(rate),
            totals_offset,
            point,
        }
    }

    /// The horizontal totals that some clock could carry, in the given order, once for each run of
    /// clocks. They end early if the budget does.
    pub fn columns<I: Iterator<Item = u64>>(
        &self,
        window: Window,
        order: impl Fn(Steps) -> I,
    ) -> impl Iterator<Item = Column> {
        let space = self.space;
        let ranges = space.vtotals_for(window).and_then(|vtotals| {
            let pixels = |rate: Fraction, vtotal: u64, khz: u64| {
                rate.times(vtotal).inverse().times(khz * 1000)
            };
            let shortest = pixels(window.high, vtotals.max, space.clocks_khz.min);
            let longest = pixels(window.low, vtotals.min, space.clocks_khz.max);
            Some((order(space.htotals.between(shortest, longest)?), vtotals))
        });
        ranges.into_iter().flat_map(move |(htotals, vtotals)| {
            htotals.take_while(move |_| self.budget.step()).flat_map(move |htotal| {
                space.clocks_at(htotal).map(move |clocks| Column {
                    htotal,
                    vtotals,
                    clocks,
                    window,
                })
            })
        })
    }
}
