//! What clients and features can ask of the engine.

use std::sync::Arc;
use std::time::Duration;

use drm_modes::Mode;
use paneld_board::Board;
use paneld_patterns::Picture;
use paneld_sequencer::{Hold, Instant, Output};
use tokio::sync::{Semaphore, SemaphorePermit, oneshot};

use crate::ports::{Error, Lease};

pub type Reply<T = ()> = oneshot::Sender<Result<T, Error>>;

pub enum Command {
    Power(bool, Reply),
    /// The remote control asks for power or for standby.
    RemotePower(bool),
    /// Powers on if the panel is off only because the UI blanked the output.
    Unblank,
    SetMode(Mode, Reply),
    Lease(Reply<Lease>),
    Hold(Hold, Option<String>),
    /// Keeps the backlight off while the panel runs, or ends that.
    KeepDark(bool),
    Show(Show),
    EndShow(u32),
    OpenI2c(Option<Output>, Reply),
    CloseI2c,
    /// Sets the backlight's switch again if it is on, for a dimmer that has a new brightness.
    Dim(Reply),
    Reload(Arc<Board>),
    /// The UI says that it has dropped master.
    Released(Reply),
    /// The panel is off for good: lets go of a UI that is frozen.
    Leave(Reply),
    /// Replied to once every earlier command shows in the status.
    Sync(Reply),
    /// Finish the present step, give the display to the UI, and take no more requests.
    PrepareRestart,
    /// End the thread, leaving every line as it is.
    Quit,
}

/// The daemon's own picture, from the request to the end of its time.
pub struct Show {
    pub id: u32,
    /// Until it is sent to the display.
    pub picture: Option<Arc<dyn Picture>>,
    pub duration: Duration,
    /// Until the picture is up.
    pub up: Option<Reply>,
    pub ends_at: Option<Instant>,
    pub over: Reply,
}

/// Bounds the calls that wait at once, and so the queue that they wait in.
#[derive(Clone)]
pub struct CallLimit {
    free: Arc<Semaphore>,
    most: usize,
    kind: &'static str,
}

impl Default for CallLimit {
    fn default() -> Self {
        Self::new(64, "calls")
    }
}

impl CallLimit {
    pub fn new(most: usize, kind: &'static str) -> Self {
        Self { free: Arc::new(Semaphore::new(most)), most, kind }
    }

    /// The call counts until the permit is dropped.
    pub fn take(&self) -> Result<SemaphorePermit<'_>, Error> {
        let full = |_| Error::Busy(format!("{} {} are waiting already", self.most, self.kind));
        self.free.try_acquire().map_err(full)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_call_past_the_bound_is_busy_until_a_place_is_free() {
        let places = CallLimit::default();
        let mut taken: Vec<_> = (0..64).map(|_| places.take().unwrap()).collect();
        let refused = places.clone().take().map(drop);
        assert!(matches!(refused, Err(Error::Busy(why)) if why == "64 calls are waiting already"));
        taken.pop();
        assert!(places.take().is_ok());
    }
}
