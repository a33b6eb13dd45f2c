//! What the sequencer knows of each wire that it drives.

use std::ops::{Index, IndexMut};
use std::time::Duration;

use crate::{Instant, Output, Plan};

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

/// One value for each output of the board.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct PerOutput<T>(pub Vec<T>);

pub(crate) type Outputs = PerOutput<Timed<Level>>;

impl Outputs {
    pub fn is_on(&self, output: Output) -> bool {
        self[output].value == Level::On
    }

    pub fn is_off(&self, output: Output) -> bool {
        self[output].value == Level::Off
    }
}

impl<T> PerOutput<T> {
    pub fn new(plan: &Plan, value: impl FnMut(Output) -> T) -> Self {
        Self(plan.outputs().map(value).collect())
    }

    /// The place of an output in [`Output::all`].
    fn place(&self, output: Output) -> usize {
        match output {
            Output::Vdd => 0,
            Output::Auxiliary(index) => 1 + index,
            Output::Backlight => self.0.len() - 3,
            Output::WriteProtect => self.0.len() - 2,
            Output::I2cEnable => self.0.len() - 1,
        }
    }
}

impl<T> Index<Output> for PerOutput<T> {
    type Output = T;

    fn index(&self, output: Output) -> &T {
        &self.0[self.place(output)]
    }
}

impl<T> IndexMut<Output> for PerOutput<T> {
    fn index_mut(&mut self, output: Output) -> &mut T {
        let place = self.place(output);
        &mut self.0[place]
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
