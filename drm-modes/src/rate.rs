//! Frame rates as exact fractions.

use std::fmt;
use std::str::FromStr;

use paneld_panels::printable;

use crate::decimal::{parse_scaled, trimmed};
use crate::fraction::{Fraction, greatest_common_divisor};

/// Decimals are kept to a nanohertz.
pub(crate) const MOST_PLACES: usize = 9;
const NANO: u64 = 1_000_000_000;
pub(crate) const FASTEST_HZ: u64 = 1_000_000;

/// A frame rate from 0.001 Hz to 1 MHz, written `50`, `59.94` or `60000/1001`.
///
/// The decimal names of the NTSC rates (23.976, 23.98, 29.97, 59.94, 119.88 and so on) mean the
/// fractions over 1001. What `Display` prints parses back to the same rate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rate {
    numerator: u64,
    denominator: u64,
}

impl Rate {
    pub fn as_f64(self) -> f64 {
        self.exact().as_f64()
    }

    /// How a video of this rate suffers on a panel at `refresh_hz`. `None` at a whole multiple.
    pub fn judder(self, refresh_hz: f64) -> Option<String> {
        let repeats = refresh_hz / self.as_f64();
        let error = |steady: f64| (repeats / steady - 1.0).abs();
        let (whole, fewer) = (repeats.round(), repeats.floor());
        let effect = match error(whole) {
            ..=10.1e-6 => return None,
            near @ ..=0.005 => format!("one frame slips every {:.0} s", 1.0 / near / refresh_hz),
            _ if fewer == 0.0 => "some frames are never shown".into(),
            _ if error(fewer + 0.5) <= 0.005 => {
                format!(
                    "frames are shown {} and {fewer} times in turn ({0}:{fewer} pulldown)",
                    fewer + 1.0
                )
            }
            _ => format!("frames are shown {fewer} or {} times, unevenly", fewer + 1.0),
        };
        let refresh = trimmed(refresh_hz, 3);
        Some(format!("no whole multiple of {self} Hz can be met: at {refresh} Hz, {effect}"))
    }

    /// Whether videos are made at this rate, though few panels run at it.
    pub fn is_film_rate(self) -> bool {
        (23.9..=30.0).contains(&self.as_f64())
    }

    /// `None` outside the range, or with a denominator too large to compute with.
    pub(crate) fn new(numerator: u64, denominator: u64) -> Option<Self> {
        let common = greatest_common_divisor(numerator, denominator).max(1);
        let rate = Self { numerator: numerator / common, denominator: denominator / common };
        let range = Fraction::new(1u8, 1000u16)..=Fraction::whole(FASTEST_HZ);
        ((1..=NANO).contains(&rate.denominator) && range.contains(&rate.exact())).then_some(rate)
    }

    pub(crate) fn exact(self) -> Fraction {
        Fraction::new(self.numerator, self.denominator)
    }

    pub(crate) fn times(self, factor: u64) -> Option<Self> {
        Self::new(self.numerator.checked_mul(factor)?, self.denominator)
    }

    pub(crate) fn half(self) -> Option<Self> {
        Self::new(self.numerator, self.denominator * 2)
    }

    /// The NTSC rate of which `nanohertz` is a rounding or a truncation to two or more places.
    fn ntsc(nanohertz: u64) -> Option<Self> {
        let nominal = (nanohertz / NANO).checked_add(1).filter(|nominal| *nominal <= 480)?;
        if !nominal.is_multiple_of(24) && !nominal.is_multiple_of(30) {
            return None;
        }
        let exact = nominal * 1000 * NANO / 1001;
        let names = |unit: u64| [exact / unit * unit, (exact + unit / 2) / unit * unit];
        let named = (0..=7).flat_map(|dropped| names(10u64.pow(dropped))).any(|n| n == nanohertz);
        Self::new(nominal * 1000, 1001).filter(|_| named)
    }
}

/// Why some text is not a frame rate.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{typed}` is not a frame rate\n  \
     write a number of Hz from 0.001 to 1000000, such as 50, 59.94 or 60000/1001"
)]
pub struct ParseRateError {
    typed: String,
}

impl FromStr for Rate {
    type Err = ParseRateError;

    fn from_str(text: &str) -> Result<Self, ParseRateError> {
        parse(text).ok_or_else(|| ParseRateError { typed: printable(text) })
    }
}

fn parse(text: &str) -> Option<Rate> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.strip_suffix("hz").unwrap_or(&text).trim_end();
    if let Some((numerator, denominator)) = number.split_once('/') {
        return Rate::new(numerator.trim().parse().ok()?, denominator.trim().parse().ok()?);
    }
    let nanohertz = parse_scaled(number, MOST_PLACES)?;
    Rate::ntsc(nanohertz).or_else(|| Rate::new(nanohertz, NANO))
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimal = [3, MOST_PLACES]
            .into_iter()
            .map(|places| trimmed(self.as_f64(), places))
            .find(|decimal| parse(decimal) == Some(*self));
        f.pad(&decimal.unwrap_or_else(|| format!("{}/{}", self.numerator, self.denominator)))
    }
}
