//! How the rest of the daemon states what it wants. Nothing else switches a line.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use paneld_dbus::Edge;
use paneld_patterns::Picture;
use paneld_sequencer::Hold;
use tokio::sync::{broadcast, oneshot, watch};

use super::command::{CallLimit, Command, Reply, Show};
use super::publish::{EngineEvent, Published};
use super::status::Status;
use crate::ports::Error;
use crate::sys::{Sender, threads::lock};

#[derive(Clone)]
pub struct Engine {
    pub(super) commands: Sender<Command>,
    pub(super) published: Arc<Published>,
    pub(super) calls: CallLimit,
}

impl Engine {
    pub fn send(&self, command: Command) {
        self.commands.send(command);
    }

    pub fn read<T>(&self, read: impl FnOnce(&Status) -> T) -> T {
        read(&self.published.status.borrow())
    }

    /// Never hold a borrow of it across slow work or an `await`.
    pub fn watch(&self) -> watch::Receiver<Status> {
        self.published.status.subscribe()
    }

    pub async fn until(&self, holds: impl FnMut(&Status) -> bool) {
        let _ = self.watch().wait_for(holds).await;
    }

    /// Waits for every wire to be off under the holds set so far, and not just before a power-on.
    pub async fn until_held_down(&self) {
        let _ = self.call_unlimited(Command::Sync).await;
        self.until(|status| status.down).await;
    }

    pub fn trace(&self) -> Vec<Edge> {
        lock(&self.published.trace).iter().cloned().collect()
    }

    pub fn events(&self) -> broadcast::Receiver<EngineEvent> {
        self.published.events.subscribe()
    }

    /// Sends a client's request and waits for its outcome.
    pub async fn call<T>(&self, command: impl FnOnce(Reply<T>) -> Command) -> Result<T, Error> {
        let _permit = self.calls.take()?;
        self.call_unlimited(command).await
    }

    /// For a thread outside the runtime.
    pub fn call_blocking(&self, command: impl FnOnce(Reply) -> Command) -> Result<(), Error> {
        futures_lite::future::block_on(self.call_unlimited(command))
    }

    /// For the daemon itself, which no flood of calls may keep out.
    pub async fn call_unlimited<T>(
        &self,
        command: impl FnOnce(Reply<T>) -> Command,
    ) -> Result<T, Error> {
        let (reply, outcome) = oneshot::channel();
        self.send(command(reply));
        outcome.await.unwrap_or_else(|_| Err(Error::exiting()))
    }

    /// Keeps the panel off for this reason, or ends the hold. What the user asked for is kept.
    pub fn hold(&self, hold: Hold, reason: Option<String>) {
        self.send(Command::Hold(hold, reason));
    }

    /// Takes the display and returns once the picture is up. It stays for `duration` from then, or
    /// until the [`Shown`] is dropped. A later picture replaces it.
    pub async fn show(
        &self,
        picture: Arc<dyn Picture>,
        duration: Duration,
    ) -> Result<Shown, Error> {
        static NEXT_ID: AtomicU32 = AtomicU32::new(0);
        let (id, (over, outcome)) = (NEXT_ID.fetch_add(1, Ordering::Relaxed), oneshot::channel());
        let (shown, picture) = (Shown { engine: self.clone(), id, outcome }, Some(picture));
        self.call(|up| {
            Command::Show(Show { id, picture, duration, up: Some(up), ends_at: None, over })
        })
        .await?;
        Ok(shown)
    }
}

/// A picture on the display. Dropping it gives the display back.
pub struct Shown {
    engine: Engine,
    id: u32,
    outcome: oneshot::Receiver<Result<(), Error>>,
}

impl Shown {
    /// `Ok` once it has run its time and the UI has the display again. Await it to its end only once.
    pub async fn finished(&mut self) -> Result<(), Error> {
        (&mut self.outcome).await.unwrap_or_else(|_| Err(Error::exiting()))
    }
}

impl Drop for Shown {
    fn drop(&mut self) {
        self.engine.send(Command::EndShow(self.id));
    }
}
