//! When to try again what nobody is waiting for.

use std::time::{Duration, Instant};

const FIRST_WAIT: Duration = Duration::from_millis(500);
const LONGEST_WAIT: Duration = Duration::from_secs(300);

#[derive(Debug, Clone, Copy)]
pub struct Retry {
    pub due: Instant,
    wait: Duration,
}

impl Retry {
    pub fn now() -> Self {
        Self { due: Instant::now(), wait: FIRST_WAIT }
    }

    pub fn later(self) -> Self {
        Self { due: Instant::now() + self.wait, wait: LONGEST_WAIT.min(self.wait * 2) }
    }
}
