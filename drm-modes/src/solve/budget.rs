//! The bound on the solver's work.

use std::cell::Cell;

/// The steps that one search may take. A step is one turn of Euclid's algorithm, or one look at a
/// horizontal total. The figure lets a search visit all 65,535 totals that DRM allows, with several
/// turns each. It is a count and not a time, so that every machine gives the same answer.
pub(super) const MAX_STEPS: u32 = 600_000;

#[derive(Debug)]
pub(super) struct Budget {
    /// `None` once a step has been refused.
    left: Cell<Option<u32>>,
}

impl Budget {
    pub fn new(steps: u32) -> Self {
        Self { left: Cell::new(Some(steps)) }
    }

    /// Takes one step, or returns false if none is left.
    pub fn step(&self) -> bool {
        self.left.set(self.left.get().and_then(|left| left.checked_sub(1)));
        !self.ran_out()
    }

    /// Whether a search was cut short. What it found is still legal, but it may have missed more.
    pub fn ran_out(&self) -> bool {
        self.left.get().is_none()
    }
}
