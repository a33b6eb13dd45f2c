//! The values that the search moves through: points, ranges of whole numbers, and windows of rates.

use crate::fraction::Fraction;

pub(super) const MILLION: u64 = 1_000_000;

/// The three figures of a mode that the panel's limits bear on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point {
    pub clock_khz: u64,
    pub htotal: u64,
    pub vtotal: u64,
}

impl Point {
    pub fn rate(self) -> Fraction {
        Fraction::new(self.clock_khz * 1000, self.htotal * self.vtotal)
    }
}

/// The multiples of `step` from `min` to `max`, which are multiples themselves. Never empty.
#[derive(Debug, Clone, Copy)]
pub(super) struct Steps {
    pub min: u64,
    pub max: u64,
    pub step: u64,
}

impl Steps {
    pub fn new(min: u64, max: u64, step: u64) -> Option<Self> {
        let min = min.checked_next_multiple_of(step)?;
        (min <= max).then(|| Self { min, max: max - max % step, step })
    }

    /// Those that also lie from `min` to `max`.
    pub fn within(self, min: u64, max: u64) -> Option<Self> {
        Self::new(min.max(self.min), max.min(self.max), self.step)
    }

    /// The same, between exact bounds.
    pub fn between(self, min: Fraction, max: Fraction) -> Option<Self> {
        self.within(min.ceil(), max.floor())
    }

    /// The nearest on either side of `value`, or an end where there is none.
    pub fn around(self, value: Fraction) -> [u64; 2] {
        let below = value.floor().clamp(self.min, self.max) / self.step * self.step;
        [below, value.ceil().clamp(self.min, self.max).next_multiple_of(self.step)]
    }

    /// In rising order.
    pub fn iter(self) -> impl Iterator<Item = u64> {
        (self.min / self.step..=self.max / self.step).map(move |index| index * self.step)
    }

    /// Each once, in bit-reversed order, so that the first few already span the whole range.
    pub fn scattered(self) -> impl Iterator<Item = u64> {
        let count = (self.max - self.min) / self.step + 1;
        let bits = count.next_power_of_two().trailing_zeros().max(1);
        let indices = (0..1u64 << bits).map(move |index| index.reverse_bits() >> (64 - bits));
        indices.filter(move |index| *index < count).map(move |index| self.min + index * self.step)
    }
}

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

    pub fn overlap(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Side {
    Below,
    Above,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Below, Self::Above];
}
