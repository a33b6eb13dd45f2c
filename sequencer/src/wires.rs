//! What the sequencer knows of each wire that it drives.

use std::ops::{Index, IndexMut};
use std::time::Duration;

use crate::{Instant, Output};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Level {
    Off,
    On,
    /// The last switch failed, or the line could not be read, so it could be either.
    Unsure,
}

/// A wire's value and when it took it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Timed<T> {
    pub value: T,
    pub since: Instant,
    /// False where `since` is the latest that the edge can have been. That is safe to wait from, but
    /// is not reported as a measurement.
    pub observed: bool,
}

impl<T> Timed<T> {
    pub fn observed(value: T, since: Instant) -> Self {
        Self { value, since, observed: true }
    }

    pub fn guessed(value: T, since: Instant) -> Self {
        Self { value, since, observed: false }
    }
}

impl From<bool> for Level {
    fn from(on: bool) -> Self {
        if on { Self::On } else { Self::Off }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Outputs(pub [Timed<Level>; Output::ALL.len()]);

impl Outputs {
    pub fn is_on(&self, output: Output) -> bool {
        self[output].value == Level::On
    }

    pub fn is_off(&self, output: Output) -> bool {
        self[output].value == Level::Off
    }
}

impl Index<Output> for Outputs {
    type Output = Timed<Level>;

    fn index(&self, output: Output) -> &Timed<Level> {
        &self.0[output as usize]
    }
}

impl IndexMut<Output> for Outputs {
    fn index_mut(&mut self, output: Output) -> &mut Timed<Level> {
        &mut self.0[output as usize]
    }
}

/// After the first failure to switch off. Chosen, so that a passing error costs about a frame.
const FIRST_PAUSE: Duration = Duration::from_millis(20);
/// Chosen, so that the pause stops growing at about 5 s.
const MOST_DOUBLINGS: u8 = 8;
/// Failures in a row before the state is a fault. Chosen: they span 140 ms.
const STUCK_AFTER: u8 = 4;

/// Paces further tries at switching something off, which is never given up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Retry {
    pub at: Instant,
    failures: u8,
}

impl Retry {
    pub const NONE: Self = Self { at: Instant::LONG_AGO, failures: 0 };

    pub fn failed(&mut self, now: Instant) {
        self.at = now + FIRST_PAUSE * (1 << self.failures);
        self.failures = MOST_DOUBLINGS.min(self.failures + 1);
    }

    /// It has failed too often for the error to be a passing one.
    pub fn is_stuck(&self) -> bool {
        self.failures >= STUCK_AFTER
    }
}
