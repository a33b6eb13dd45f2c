//! The bound on calls that wait, and the errors that several features give their callers.

use std::sync::Arc;

use paneld_dbus::Error;
use paneld_sequencer::State;
use tokio::sync::{Semaphore, SemaphorePermit};

/// Bounds the calls that wait at once, and so the queue that they wait in.
#[derive(Clone)]
pub struct Places {
    free: Arc<Semaphore>,
    most: usize,
    kind: &'static str,
}

impl Default for Places {
    fn default() -> Self {
        Self::new(64, "calls")
    }
}

impl Places {
    pub fn new(most: usize, kind: &'static str) -> Self {
        Self { free: Arc::new(Semaphore::new(most)), most, kind }
    }

    /// The place is free again when the permit is dropped.
    pub fn take(&self) -> Result<SemaphorePermit<'_>, Error> {
        let full = |_| Error::Busy(format!("{} {} are waiting already", self.most, self.kind));
        self.free.try_acquire().map_err(full)
    }
}

pub fn exiting() -> Error {
    Error::Busy("paneld is exiting".into())
}

pub fn not_powered(state: State, why: &str) -> Error {
    Error::NotPowered(format!("the panel is not on, but {}: {why}", state.name()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_call_past_the_bound_is_busy_until_a_place_is_free() {
        let places = Places::default();
        let mut taken: Vec<_> = (0..64).map(|_| places.take().unwrap()).collect();
        let refused = places.clone().take().map(drop);
        assert!(matches!(refused, Err(Error::Busy(why)) if why == "64 calls are waiting already"));
        taken.pop();
        assert!(places.take().is_ok());
    }
}
