//! Looks outwards from a rate for the nearest one that the panel can show.

use super::column::Column;
use super::ranges::{Point, Side, Steps, Window};
use super::search::Search;
use crate::Rate;
use crate::decimal::trimmed;
use crate::fraction::Fraction;
use crate::rate::{FASTEST_HZ, MOST_PLACES};

impl Search<'_> {
    /// The count nearest `start`, on `side` of it and from 1 to `last`, whose window holds a legal
    /// point, and such a point. Each count's window must contain those of the counts before it.
    ///
    /// Each column is asked once whether it beats the best so far, and only then is it bisected.
    /// In scattered order few columns do, so the whole costs little more than one visit to each.
    fn first_reached(
        &self,
        start: u64,
        last: u64,
        side: Side,
        window_to: impl Fn(u64) -> Window,
    ) -> Option<(u64, Point)> {
        let start = match side {
            Side::Below => start.min(last),
            Side::Above => start.max(1),
        };
        if !(1..=last).contains(&start) {
            return None;
        }
        let count = |distance: u64| match side {
            Side::Below => start - distance,
            Side::Above => start + distance,
        };
        // The greatest distance that would still be an improvement.
        let mut reach = match side {
            Side::Below => start - 1,
            Side::Above => last - start,
        };
        let mut bands: Vec<_> = self.space.bands_within(window_to(count(reach))).collect();
        if let Side::Below = side {
            bands.reverse();
        }
        let mut best = None;
        for band in bands {
            let part = |distance: u64| window_to(count(distance)).overlap(band);
            for column in self.columns(band, Steps::scattered) {
                let Some(window) = part(reach) else { break };
                let point_in = |window| Column { window, ..column }.any(&self.budget);
                let Some(point) = point_in(window) else { continue };
                let (distance, point) = bisect(reach, point, |distance| {
                    part(distance).filter(|_| self.budget.step()).and_then(point_in)
                });
                best = Some((count(distance), point));
                let Some(nearer) = distance.checked_sub(1) else { return best };
                reach = nearer;
            }
        }
        best
    }

    /// A legal point whose rate is the nearest on one side of `rate`, to a millihertz.
    pub fn nearest_point(&self, rate: Fraction, side: Side) -> Option<Point> {
        let window_to = |millihertz: u64| {
            let edge = Fraction::new(millihertz, 1000u16);
            match side {
                Side::Below => Window { low: edge, high: rate },
                Side::Above => Window { low: rate, high: edge },
            }
        };
        let start = rate.times(1000).floor();
        let (edge, found) = self.first_reached(start, FASTEST_HZ * 1000, side, window_to)?;
        // Several rates may share that millihertz. The shortest line decides between them, unless
        // the band is one exact rate.
        let band = self.space.bands.iter().find(|band| band.holds(found.rate()))?;
        if band.low == band.high {
            return Some(found);
        }
        window_to(edge).overlap(*band).and_then(|window| self.any(window)).or(Some(found))
    }

    /// The same as a short decimal, which is tried just as a user would type it.
    pub fn nearest_rate(&self, rate: Fraction, side: Side) -> Option<Rate> {
        let point = self.nearest_point(rate, side)?;
        (3..=MOST_PLACES).find_map(|places| {
            let scale = 10u64.pow(places as u32);
            let rounded = match side {
                Side::Below => point.rate().times(scale).floor(),
                Side::Above => point.rate().times(scale).ceil(),
            };
            let typed: Rate = trimmed(rounded as f64 / scale as f64, places).parse().ok()?;
            self.shows(typed.exact(), self.space.tolerance_ppm(), point).then_some(typed)
        })
    }

    /// Whether a legal point lies within `ppm` of `rate`. Trying `likely` first saves a search.
    fn shows(&self, rate: Fraction, ppm: u64, likely: Point) -> bool {
        let window = Window::around(rate, ppm);
        self.space.in_band(rate) && (window.holds(likely.rate()) || self.any(window).is_some())
    }

    /// The multiple of `content` nearest the typical rate that can be met within `ppm`, and a point
    /// near it. Of two that are as near, the faster flickers less.
    pub fn nearest_multiple(&self, content: Rate, ppm: u64) -> Option<(Fraction, Point)> {
        let found = [Side::Above, Side::Below].map(|side| self.first_multiple(content, ppm, side));
        let typical = self.space.typical_rate();
        found.into_iter().flatten().min_by_key(|(rate, _)| rate.scaled_distance(typical))
    }

    fn first_multiple(&self, content: Rate, ppm: u64, side: Side) -> Option<(Fraction, Point)> {
        let window = |factor: u64| Window::around(content.exact().times(factor), ppm);
        let last = content.exact().inverse().times(FASTEST_HZ).floor();
        let mut start = self.space.typical_factor(content);
        if let Side::Above = side {
            start += 1;
        }
        // A slow video has a great many multiples, so stretches with no mode at all are skipped.
        loop {
            let (factor, point) = self.first_reached(start, last, side, |end| Window {
                low: window(start.min(end)).low,
                high: window(start.max(end)).high,
            })?;
            let multiple = content.exact().times(factor);
            if self.shows(multiple, ppm, point) {
                return Some((multiple, point));
            }
            start = match side {
                Side::Below => factor - 1,
                Side::Above => factor + 1,
            };
        }
    }
}

/// The least distance at which `find` succeeds, given that it found `point` at `far`.
fn bisect(mut far: u64, mut point: Point, find: impl Fn(u64) -> Option<Point>) -> (u64, Point) {
    let mut near = 0;
    while near < far {
        // Most searches end at distance 0, so that is tried first.
        let middle = if near == 0 { 0 } else { near.midpoint(far) };
        match find(middle) {
            Some(found) => (far, point) = (middle, found),
            None => near = middle + 1,
        }
    }
    (far, point)
}
