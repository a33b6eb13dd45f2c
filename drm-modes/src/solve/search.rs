//! The search for the best point in a window of rates.
//!
//! For one horizontal total, each vertical total admits a short range of clocks, and these ranges
//! rise with it. So the search walks away from the typical clock, up and down, jumping from a
//! clock to the next total that could take it and back, until the two agree. That is nearly always
//! at once, which makes the cost one visit to each horizontal total.

use super::nearest::Side;
use super::space::{MILLION, Point, Space, Steps};
use crate::fraction::Fraction;

/// An inclusive range of frame rates, in Hz.
#[derive(Debug, Clone, Copy)]
pub(super) struct Window {
    pub low: Fraction,
    pub high: Fraction,
}

impl Window {
    /// Wider than the rate of any DRM mode.
    pub const ALL: Self = Self { low: Fraction::of(1, 1 << 23), high: Fraction::of(1 << 41, 1) };

    pub fn around(rate: Fraction, ppm: u64) -> Self {
        let scaled = |parts: u64| rate.times(parts).over(MILLION);
        Self { low: scaled(MILLION - ppm), high: scaled(MILLION + ppm) }
    }

    pub fn holds(self, rate: Fraction) -> bool {
        (self.low..=self.high).contains(&rate)
    }
}

/// What a point costs. The fields are in order of importance.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    clock_offset_hz: u64,
    rate_error: Fraction,
    totals_offset: u64,
    point: Point,
}

impl Space {
    /// The parts of `window` in which the frame rate is legal.
    pub fn bands_within(&self, window: Window) -> impl Iterator<Item = Window> {
        let overlap = move |band: &Window| Window {
            low: band.low.max(window.low),
            high: band.high.min(window.high),
        };
        self.bands.iter().map(overlap).filter(|part| part.low <= part.high)
    }

    /// The vertical totals that give a legal line rate somewhere in `window`.
    pub fn vtotals_for(&self, window: Window) -> Option<Steps> {
        let lines = |rate: Fraction, line_hz: u64| rate.inverse().times(line_hz);
        self.vtotals
            .between(lines(window.high, self.line_hz.min), lines(window.low, self.line_hz.max))
    }

    /// Some legal point with a rate in `window`.
    pub fn any(&self, window: Window) -> Option<Point> {
        self.bands_within(window).find_map(|window| {
            self.columns(window).find_map(|column| {
                let (clock_khz, vtotals) = column.walk(column.clocks, Side::Above)?;
                Some(Point { clock_khz, htotal: column.htotal, vtotal: vtotals.min })
            })
        })
    }

    /// The cheapest legal point within `ppm` of `rate`.
    pub fn best(&self, rate: Fraction, ppm: u64) -> Option<Point> {
        let mut best: Option<Cost> = None;
        for window in self.bands_within(Window::around(rate, ppm)) {
            for column in self.columns(window) {
                let reach_hz = best.as_ref().map_or(u64::MAX, |best| best.clock_offset_hz);
                let [lowest, typical, highest] = [
                    self.typical_clock_hz.saturating_sub(reach_hz),
                    self.typical_clock_hz,
                    self.typical_clock_hz.saturating_add(reach_hz),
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
                    let found = clocks.and_then(|clocks| column.walk(clocks, side));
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
        // The sum of the two relative offsets, over their common denominator.
        let totals_offset = point.htotal.abs_diff(self.typical_htotal) * self.typical_vtotal
            + point.vtotal.abs_diff(self.typical_vtotal) * self.typical_htotal;
        Cost {
            clock_offset_hz: (point.clock_khz * 1000).abs_diff(self.typical_clock_hz),
            rate_error: point.rate().scaled_distance(rate),
            totals_offset,
            point,
        }
    }

    /// In rising order, leaving out the horizontal totals that no clock could carry.
    fn columns(&self, window: Window) -> impl Iterator<Item = Column> {
        let ranges = self.vtotals_for(window).and_then(|vtotals| {
            let pixels = |rate: Fraction, vtotal: u64, khz: u64| {
                rate.times(vtotal).inverse().times(khz * 1000)
            };
            let shortest = pixels(window.high, vtotals.max, self.clocks_khz.min);
            let longest = pixels(window.low, vtotals.min, self.clocks_khz.max);
            Some((self.htotals.between(shortest, longest)?, vtotals))
        });
        ranges.into_iter().flat_map(move |(htotals, vtotals)| {
            htotals.iter().filter_map(move |htotal| {
                Some(Column { htotal, vtotals, clocks: self.clocks_at(htotal)?, window })
            })
        })
    }
}

/// The points that share one horizontal total.
struct Column {
    htotal: u64,
    vtotals: Steps,
    clocks: Steps,
    window: Window,
}

impl Column {
    fn khz_per_line(&self, rate: Fraction) -> Fraction {
        rate.times(self.htotal).over(1000)
    }

    /// The first of `clocks`, going towards `side`, at which some vertical totals give a rate in
    /// the window, and those totals.
    fn walk(&self, mut clocks: Steps, side: Side) -> Option<(u64, Steps)> {
        let [slow, fast] = [self.window.low, self.window.high].map(|rate| self.khz_per_line(rate));
        let vtotals_at = |min_khz: u64, max_khz: u64| {
            self.vtotals.between(fast.inverse().times(min_khz), slow.inverse().times(max_khz))
        };
        // Each turn that does not return drops at least the first clock, so the loop ends.
        loop {
            let first = match side {
                Side::Below => clocks.max,
                Side::Above => clocks.min,
            };
            if let Some(vtotals) = vtotals_at(first, first) {
                return Some((first, vtotals));
            }
            let vtotals = vtotals_at(clocks.min, clocks.max)?;
            clocks = clocks.between(slow.times(vtotals.min), fast.times(vtotals.max))?;
        }
    }
}
