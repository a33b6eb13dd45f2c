//! Exact non-negative fractions, so that a value on a limit is never pushed over it by rounding.

use std::cmp::Ordering;

/// Not reduced. Comparing multiplies crosswise, and the largest product that a profile, a rate
/// and a mode can bring about is under 2^120.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fraction {
    numerator: u128,
    denominator: u128,
}

impl Fraction {
    pub const fn of(numerator: u128, denominator: u128) -> Self {
        Self { numerator, denominator }
    }

    pub fn new(numerator: impl Into<u128>, denominator: impl Into<u128>) -> Self {
        Self { numerator: numerator.into(), denominator: denominator.into() }
    }

    pub fn whole(value: impl Into<u128>) -> Self {
        Self::new(value, 1u8)
    }

    pub fn times(self, factor: u64) -> Self {
        Self { numerator: self.numerator * u128::from(factor), ..self }
    }

    pub fn over(self, divisor: u64) -> Self {
        Self { denominator: self.denominator * u128::from(divisor), ..self }
    }

    /// `whole` must not be above this value.
    pub fn minus(self, whole: u64) -> Self {
        Self { numerator: self.numerator - u128::from(whole) * self.denominator, ..self }
    }

    pub fn inverse(self) -> Self {
        Self { numerator: self.denominator, denominator: self.numerator }
    }

    /// Saturates, also when the denominator is zero.
    pub fn floor(self) -> u64 {
        let quotient = self.numerator.checked_div(self.denominator);
        quotient.and_then(|quotient| quotient.try_into().ok()).unwrap_or(u64::MAX)
    }

    /// Saturates, also when the denominator is zero.
    pub fn ceil(self) -> u64 {
        Self { numerator: self.numerator + self.denominator.saturating_sub(1), ..self }.floor()
    }

    /// The distance to `other`, times `other`'s denominator. That factor is the same for all that
    /// are measured against one value, and leaving it in keeps the products small.
    pub fn scaled_distance(self, other: Self) -> Self {
        let apart =
            (self.numerator * other.denominator).abs_diff(other.numerator * self.denominator);
        Self { numerator: apart, ..self }
    }

    pub fn as_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }
}

impl Ord for Fraction {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.numerator * other.denominator).cmp(&(other.numerator * self.denominator))
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Fraction {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Fraction {}

pub(crate) fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::Fraction;

    #[test]
    fn equality_is_of_values() {
        assert_eq!(Fraction::of(1, 2), Fraction::of(2, 4));
        assert_ne!(Fraction::of(1, 2), Fraction::of(1, 4));
    }
}
