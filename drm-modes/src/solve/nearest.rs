//! Looks outwards from a rate for the nearest one that the panel can show.

use super::search::Window;
use super::space::{Point, Space};
use crate::Rate;
use crate::decimal::trimmed;
use crate::fraction::Fraction;
use crate::rate::{FASTEST_HZ, MOST_PLACES};

#[derive(Debug, Clone, Copy)]
pub(super) enum Side {
    Below,
    Above,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Below, Self::Above];
}

impl Space {
    /// The count nearest `start`, on `side` of it and from 1 to `last`, for which `reached` holds.
    /// Once it holds, it must hold for all beyond.
    fn first_reached(
        start: u64,
        last: u64,
        side: Side,
        reached: impl Fn(u64) -> bool,
    ) -> Option<u64> {
        let (mut near, mut far) = match side {
            Side::Below => (start.min(last), 1),
            Side::Above => (start.max(1), last),
        };
        if !(1..=last).contains(&near) || !reached(far) {
            return None;
        }
        if reached(near) {
            return Some(near);
        }
        while near.abs_diff(far) > 1 {
            let middle = near.midpoint(far);
            if reached(middle) { far = middle } else { near = middle }
        }
        Some(far)
    }

    /// A legal point whose rate is the nearest on one side of `rate`, to a millihertz.
    pub fn nearest_point(&self, rate: Fraction, side: Side) -> Option<Point> {
        let up_to = |millihertz: u64| {
            let edge = Fraction::new(millihertz, 1000u16);
            self.any(match side {
                Side::Below => Window { low: edge, high: rate },
                Side::Above => Window { low: rate, high: edge },
            })
        };
        let start = rate.times(1000).floor();
        up_to(Self::first_reached(start, FASTEST_HZ * 1000, side, |edge| up_to(edge).is_some())?)
    }

    /// The same as a short decimal, which is tried just as a user would type it.
    pub fn nearest_rate(&self, rate: Fraction, side: Side) -> Option<Rate> {
        let reachable = self.nearest_point(rate, side)?.rate();
        (3..=MOST_PLACES).find_map(|places| {
            let scale = 10u64.pow(places as u32);
            let rounded = match side {
                Side::Below => reachable.times(scale).floor(),
                Side::Above => reachable.times(scale).ceil(),
            };
            let typed: Rate = trimmed(rounded as f64 / scale as f64, places).parse().ok()?;
            self.shows(typed.exact(), self.tolerance_ppm()).then_some(typed)
        })
    }

    fn shows(&self, rate: Fraction, ppm: u64) -> bool {
        self.in_band(rate) && self.any(Window::around(rate, ppm)).is_some()
    }

    /// How many times `content` goes into the typical rate.
    pub fn typical_factor(&self, content: Rate) -> u64 {
        (self.typical_rate().as_f64() / content.as_f64()) as u64
    }

    /// The multiple of `content` nearest the typical rate that can be met within `ppm`. Of two
    /// that are as near, the faster flickers less.
    pub fn nearest_multiple(&self, content: Rate, ppm: u64) -> Option<Fraction> {
        let found = [Side::Above, Side::Below].map(|side| self.first_multiple(content, ppm, side));
        found.into_iter().flatten().min_by_key(|rate| rate.scaled_distance(self.typical_rate()))
    }

    fn first_multiple(&self, content: Rate, ppm: u64, side: Side) -> Option<Fraction> {
        let window = |factor: u64| Window::around(content.exact().times(factor), ppm);
        let last = content.exact().inverse().times(FASTEST_HZ).floor();
        let mut factor = self.typical_factor(content);
        if let Side::Above = side {
            factor += 1;
        }
        // A slow video has a great many multiples, so stretches with no mode at all are skipped.
        loop {
            let start = factor;
            factor = Self::first_reached(start, last, side, |end| {
                let (low, high) = (window(start.min(end)).low, window(start.max(end)).high);
                self.any(Window { low, high }).is_some()
            })?;
            let multiple = content.exact().times(factor);
            if self.shows(multiple, ppm) {
                return Some(multiple);
            }
            factor = match side {
                Side::Below => factor - 1,
                Side::Above => factor + 1,
            };
        }
    }
}
