//! The search among the points that share one horizontal total.
//!
//! With that total fixed, a window of rates is a wedge in the plane of vertical total and clock,
//! and a mode is a grid point inside it. A thin wedge can miss the grid for thousands of lines.
//! Euclid's algorithm finds its first grid point in a number of turns that grows with the logarithm
//! of the vertical total.

use super::budget::Budget;
use super::ranges::{Point, Side, Steps, Window};
use crate::fraction::Fraction;

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub htotal: u64,
    pub vtotals: Steps,
    pub clocks: Steps,
    pub window: Window,
}

impl Column {
    pub fn khz_per_line(&self, rate: Fraction) -> Fraction {
        rate.times(self.htotal).over(1000)
    }

    /// The point with the slowest clock, if there is any.
    pub fn any(&self, budget: &Budget) -> Option<Point> {
        let (clock_khz, vtotals) = self.first_clock(self.clocks, Side::Above, budget)?;
        Some(Point { clock_khz, htotal: self.htotal, vtotal: vtotals.min })
    }

    /// The first of `clocks`, going towards `side`, at which some vertical totals give a rate in
    /// the window, and those totals.
    pub fn first_clock(&self, clocks: Steps, side: Side, budget: &Budget) -> Option<(u64, Steps)> {
        let (slow, fast) =
            (self.khz_per_line(self.window.low), self.khz_per_line(self.window.high));
        let vtotals_at = |min_khz: u64, max_khz: u64| {
            self.vtotals.between(fast.inverse().times(min_khz), slow.inverse().times(max_khz))
        };
        let Steps { min, max, step } = vtotals_at(clocks.min, clocks.max)?;
        let in_steps = |slope: Fraction| slope.times(step).over(clocks.step);
        let wedge = Wedge { low: in_steps(slow), high: in_steps(fast) };
        let vtotal = wedge.first_x(min / step, max / step, side, budget)? * step;
        let clocks = clocks.between(slow.times(vtotal), fast.times(vtotal))?;
        let clock_khz = match side {
            Side::Below => clocks.max,
            Side::Above => clocks.min,
        };
        Some((clock_khz, vtotals_at(clock_khz, clock_khz)?))
    }
}

/// The points with `low · x ≤ y ≤ high · x`. Both slopes are above zero.
#[derive(Clone, Copy)]
struct Wedge {
    low: Fraction,
    high: Fraction,
}

impl Wedge {
    /// The first `x` from `min` to `max`, going towards `side`, that has a whole `y` in the wedge.
    fn first_x(self, min: u64, max: u64, side: Side, budget: &Budget) -> Option<u64> {
        if min > max || !budget.step() {
            return None;
        }
        let start = match side {
            Side::Below => max,
            Side::Above => min,
        };
        if self.low.times(start).ceil() <= self.high.times(start).floor() {
            return Some(start);
        }
        // No whole number lies between the slopes, or `start` would have done. Taking their common
        // whole part off both maps the grid onto itself, and leaves fewer values of y than of x.
        // So the same question is asked of y, with the axes swapped.
        let whole = self.low.floor();
        let (low, high) = (self.low.minus(whole), self.high.minus(whole));
        let swapped = Self { low: high.inverse(), high: low.inverse() };
        let y = swapped.first_x(low.times(min).ceil(), high.times(max).floor(), side, budget)?;
        Some(match side {
            Side::Below => swapped.high.times(y).floor(),
            Side::Above => swapped.low.times(y).ceil(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn euclid_finds_the_same_grid_point_as_trying_each_in_at_most_25_turns() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut far = 0;
        for _ in 0..2000 {
            let (numerator, denominator) = (rng.u64(1..90_000), rng.u64(1..30_000));
            let wider = [0, 1, 50, 5000][rng.usize(..4)];
            let low = Fraction::new(numerator, denominator);
            let high = Fraction::new(numerator * 100_000 + wider, denominator * 100_000);
            let min = rng.u64(1..60_000);
            let max = min + rng.u64(0..1500);
            let hits = |x: &u64| low.times(*x).ceil() <= high.times(*x).floor();
            let first = |side| Wedge { low, high }.first_x(min, max, side, &Budget::new(25));
            assert_eq!(first(Side::Above), (min..=max).find(hits), "{low:?} {high:?}");
            assert_eq!(first(Side::Below), (min..=max).rfind(hits), "{low:?} {high:?}");
            far += u32::from(first(Side::Above).is_some_and(|x| x > min + 20));
        }
        assert!(far > 100, "{far}");
    }
}
