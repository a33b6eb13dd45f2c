//! Starts the care thread, and talks to it.

use std::io;

use paneld_care::{CareEvent, Snapshot};
use tokio::sync::{broadcast, oneshot, watch};

use super::command::CareCommand;
use super::driver::{CareParts, Driver};
use crate::engine::Status;
use crate::ports::Error;
use crate::sys::{Priority, Sender, mailbox, threads};

#[derive(Clone)]
pub struct Care {
    commands: Sender<CareCommand>,
    pub snapshot: watch::Receiver<Snapshot>,
    pub events: broadcast::Sender<CareEvent>,
}

impl Care {
    /// A rest or a heat limit that applies already is in force when this returns.
    pub fn start(parts: CareParts) -> io::Result<Self> {
        let (commands, mailbox) = mailbox()?;
        let panel = |s: &Status| (s.state, s.powered, s.lit, s.showing, s.counters.lock_losses);
        tokio::spawn(relay(parts.engine.watch(), panel, commands.clone(), || CareCommand::Wake));
        // NaN differs from itself, so each reload is relayed.
        tokio::spawn(relay(
            parts.board.subscribe(),
            |_| f64::NAN,
            commands.clone(),
            || CareCommand::Reload,
        ));
        if let Some(readings) = parts.sensor.changes() {
            tokio::spawn(relay(
                readings,
                |celsius| *celsius,
                commands.clone(),
                || CareCommand::Measure,
            ));
        }
        let mut driver = Driver::new(parts, commands.clone())?;
        driver.step();
        let care =
            Self { commands, snapshot: driver.snapshot.subscribe(), events: driver.events.clone() };
        threads::spawn("care", Priority::Ordinary, move || driver.run(&mailbox))?;
        Ok(care)
    }

    /// Writes the record and what is owed to flash.
    pub async fn save(&self) {
        let (done, saved) = oneshot::channel();
        self.commands.send(CareCommand::Save(done));
        let _ = saved.await;
    }

    /// The change is made whether or not the result is awaited.
    pub fn apply<T: Send + 'static, F: FnOnce(&mut paneld_care::Care) -> T + Send + 'static>(
        &self,
        change: F,
    ) -> impl Future<Output = Result<T, Error>> + use<T, F> {
        let ((answer, answered), (done, published)) = (oneshot::channel(), oneshot::channel());
        self.commands
            .send(CareCommand::Apply(Box::new(|core| drop(answer.send(change(core)))), done));
        async {
            let _ = published.await;
            answered.await.map_err(|_| Error::exiting())
        }
    }

    pub async fn refresh_now(&self) -> Result<(), Error> {
        let (reply, outcome) = oneshot::channel();
        self.commands.send(CareCommand::RefreshNow(reply));
        outcome.await.unwrap_or_else(|_| Err(Error::exiting()))
    }
}

/// Sends a command whenever the part of `source` that care reads has changed.
async fn relay<T, K: PartialEq>(
    mut source: watch::Receiver<T>,
    part: impl Fn(&T) -> K,
    commands: Sender<CareCommand>,
    command: fn() -> CareCommand,
) {
    let mut last = None;
    while source.changed().await.is_ok() {
        let now = Some(part(&source.borrow_and_update()));
        if now != last {
            last = now;
            commands.send(command());
        }
    }
}
