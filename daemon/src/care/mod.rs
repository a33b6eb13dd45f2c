//! Image-sticking care, rest and heat: the I/O around `paneld_care`.
//!
//! One thread owns the core. It samples the picture and reads the sensor itself, so a look costs
//! one wake-up, and it wakes the D-Bus thread only when there is something to announce.

mod alarm;
mod bus;
mod driver;
pub mod evidence;
mod ledger;
mod sensor;
mod simulated;
mod snapshot;
mod stage;
mod zone;

use std::io;

use paneld_care::Notice;
use paneld_dbus::Error;
use tokio::sync::{broadcast, oneshot, watch};

pub use bus::CareInterface;
pub use simulated::Surroundings;

use crate::calls::exiting;
use crate::context::Context;
use crate::engine::{Reply, Status};
use crate::priority::Priority;
use crate::threads::{self, Sender};
use driver::Driver;
use snapshot::Snapshot;

type Change = Box<dyn FnOnce(&mut paneld_care::Care) + Send>;

enum Message {
    /// The engine's status is to be read again.
    Wake,
    Reload,
    /// The simulator's temperature was set.
    Measure,
    /// Answered once the change has been acted on and published.
    Apply(Change, oneshot::Sender<()>),
    RefreshNow(Reply),
    Stage(stage::Cue),
    Save(oneshot::Sender<()>),
}

#[derive(Clone)]
pub struct Care {
    messages: Sender<Message>,
    snapshot: watch::Receiver<Snapshot>,
    notices: broadcast::Sender<Notice>,
}

impl Care {
    /// A rest or a heat limit that applies already is in force when this returns.
    pub fn start(context: &Context) -> io::Result<Self> {
        let (messages, mailbox) = threads::mailbox()?;
        let notices = broadcast::channel(16).0;
        let mut driver = Driver::new(context, messages.clone(), notices.clone())?;
        driver.step();
        let snapshot = driver.subscribe();
        threads::spawn("care", Priority::Ordinary, move || driver.run(&mailbox))?;

        let panel = |s: &Status| (s.state, s.powered, s.lit, s.showing, s.counters.lock_losses);
        tokio::spawn(relay(context.engine.watch(), panel, messages.clone(), || Message::Wake));
        let (mut boards, reloads) = (context.board.subscribe(), messages.clone());
        tokio::spawn(async move {
            while boards.changed().await.is_ok() {
                reloads.send(Message::Reload);
            }
        });
        if let Some(simulator) = &context.simulator {
            let (source, heat) = (simulator.surroundings().subscribe(), Surroundings::heat_bits);
            tokio::spawn(relay(source, heat, messages.clone(), || Message::Measure));
        }
        Ok(Self { messages, snapshot, notices })
    }

    /// Writes the record and what is owed to flash.
    pub async fn save(&self) {
        let (done, saved) = oneshot::channel();
        self.messages.send(Message::Save(done));
        let _ = saved.await;
    }

    async fn apply<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut paneld_care::Care) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let ((answer, answered), (done, published)) = (oneshot::channel(), oneshot::channel());
        self.messages.send(Message::Apply(Box::new(|core| drop(answer.send(change(core)))), done));
        let _ = published.await;
        answered.await.map_err(|_| exiting())
    }

    async fn refresh_now(&self) -> Result<(), Error> {
        let (reply, outcome) = oneshot::channel();
        self.messages.send(Message::RefreshNow(reply));
        outcome.await.unwrap_or_else(|_| Err(exiting()))
    }
}

/// Sends a message whenever the part of `source` that care reads has changed.
async fn relay<T, K: PartialEq>(
    mut source: watch::Receiver<T>,
    part: impl Fn(&T) -> K,
    messages: Sender<Message>,
    message: fn() -> Message,
) {
    let mut last = None;
    while source.changed().await.is_ok() {
        let now = Some(part(&source.borrow_and_update()));
        if now != last {
            last = now;
            messages.send(message());
        }
    }
}
