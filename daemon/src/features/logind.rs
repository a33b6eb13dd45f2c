//! Switches the panel off before suspend and shutdown, by logind's delay inhibitors. Keeps logind
//! from acting on a power key that is set to toggle standby.

use std::convert::Infallible;
use std::io;
use std::os::fd::OwnedFd;
use std::time::Duration;

use futures_lite::{Stream, StreamExt};
use paneld_sequencer::Hold;
use tokio::sync::watch;
use zbus::Connection;

use crate::engine::Engine;
use crate::sys::{LiveBoard, Warnings};
use crate::systemd::{
    Helper, HelperRequest, has_loan,
    logind::{ManagerProxy, inhibit, manager},
};

/// A refused inhibitor is asked for again, ever more seldom, since there may be no logind.
const FIRST_RETRY: Duration = Duration::from_secs(2);

pub struct Logind {
    pub board: LiveBoard,
    pub engine: Engine,
    pub warnings: Warnings,
    pub helper: Helper,
}

/// What logind has said.
#[derive(Clone, Copy, Default)]
struct Heard {
    sleeping: bool,
    shutting_down: bool,
    /// How often logind has started. Its inhibitors and its signals go with it.
    starts: u32,
    subscriptions: u8,
}

/// Each stream is read without pause, since one that fills up stops the whole connection.
async fn listen<S: Stream>(
    subscribe: impl Future<Output = zbus::Result<S>>,
    heard: &watch::Sender<Heard>,
    note: impl Fn(&mut Heard, S::Item),
) -> zbus::Result<()> {
    let stream = std::pin::pin!(subscribe.await?);
    heard.send_modify(|heard| heard.subscriptions += 1);
    stream.for_each(|signal| heard.send_modify(|heard| note(heard, signal))).await;
    Ok(())
}

impl Logind {
    /// Runs for as long as the connection lives.
    pub async fn follow(&self, bus: &Connection) -> zbus::Result<()> {
        let (manager, heard) = (manager(bus).await?, watch::Sender::new(Heard::default()));
        tokio::select! {
            ended = listen(manager.receive_prepare_for_sleep(), &heard, |heard, signal| {
                heard.sleeping = signal.args().is_ok_and(|args| args.start);
            }) => ended,
            ended = listen(manager.receive_prepare_for_shutdown(), &heard, |heard, signal| {
                heard.shutting_down = signal.args().is_ok_and(|args| args.start);
            }) => ended,
            ended = listen(manager.inner().receive_owner_changed(), &heard, |heard, owner| {
                heard.starts += u32::from(owner.is_some());
            }) => ended,
            ended = self.hold_panel(bus, &manager, &heard) => ended,
            never = self.hold_power_key(&heard) => match never {},
            () = self.thaw_ui_at_shutdown(heard.subscribe()) => Ok(()),
        }
    }

    /// A frozen UI could not end when it is told to. It gets no master, so it cannot send a signal.
    async fn thaw_ui_at_shutdown(&self, mut heard: watch::Receiver<Heard>) {
        while heard.wait_for(|heard| heard.shutting_down).await.is_ok() {
            self.engine.until_held_down().await;
            if has_loan() {
                let helper = self.helper.clone();
                let _ =
                    tokio::task::spawn_blocking(move || helper.run(HelperRequest::ThawUi)).await;
            }
            let _ = heard.wait_for(|heard| !heard.shutting_down).await;
        }
    }

    async fn hold_power_key(&self, heard: &watch::Sender<Heard>) -> Infallible {
        let (mut boards, mut changes) = (self.board.subscribe(), heard.subscribe());
        let (mut inhibitor, mut pause) = (None, FIRST_RETRY);
        loop {
            let wanted = boards.borrow_and_update().config.remote.power_key;
            let starts = changes.borrow_and_update().starts;
            let mut warning = None;
            if !wanted {
                inhibitor = None;
            } else if inhibitor.as_ref().is_none_or(|(_, asked_in)| *asked_in != starts) {
                match self.ask_helper(HelperRequest::InhibitPowerKey).await {
                    Ok(fd) => inhibitor = Some((fd, starts)),
                    Err(e) => warning = Some(format!("logind may act on the power key too: {e}")),
                }
            }
            let failed = warning.is_some();
            self.warnings.set("power key", warning);
            tokio::select! {
                _ = boards.changed() => pause = FIRST_RETRY,
                _ = changes.changed() => pause = FIRST_RETRY,
                () = tokio::time::sleep(pause), if failed => pause *= 2,
            }
        }
    }

    async fn ask_helper(&self, request: HelperRequest) -> io::Result<OwnedFd> {
        let helper = self.helper.clone();
        tokio::task::spawn_blocking(move || helper.open(request)).await?
    }

    async fn hold_panel(
        &self,
        bus: &Connection,
        manager: &ManagerProxy<'_>,
        heard: &watch::Sender<Heard>,
    ) -> zbus::Result<()> {
        let (engine, mut changes) = (&self.engine, heard.subscribe());
        let _ = changes.wait_for(|heard| heard.subscriptions == 3).await;
        let (mut inhibitor, mut asked_in, mut pause) = (None, None, FIRST_RETRY);
        loop {
            let Heard { sleeping, shutting_down, starts, .. } = *changes.borrow_and_update();
            if asked_in.replace(starts) != Some(starts) {
                // The signal that ends a suspend may have been lost along with logind or the bus.
                let is_sleeping = manager.preparing_for_sleep().await.unwrap_or(false);
                if !changes.has_changed().unwrap_or(false) {
                    heard.send_modify(|heard| heard.sleeping = is_sleeping);
                }
                inhibitor = None;
                continue;
            }
            engine.hold(Hold::Suspend, sleeping.then(|| "the system is suspending".into()));
            engine
                .hold(Hold::Shutdown, shutting_down.then(|| "the system is shutting down".into()));
            let leaving = sleeping || shutting_down;
            if !leaving && inhibitor.is_none() {
                inhibitor = self.take_inhibitor(bus).await;
            }
            tokio::select! {
                _ = changes.changed() => pause = FIRST_RETRY,
                () = tokio::time::sleep(pause), if !leaving && inhibitor.is_none() => pause *= 2,
                () = engine.until_held_down(), if leaving && inhibitor.is_some() => inhibitor = None,
            }
        }
    }

    async fn take_inhibitor(&self, bus: &Connection) -> Option<OwnedFd> {
        let inhibitor = match inhibit(bus).await {
            Ok(fd) => Ok(fd),
            // Without polkit, logind serves only root.
            Err(_) => self.ask_helper(HelperRequest::Inhibit).await,
        };
        let warning =
            inhibitor.as_ref().err().map(|e| format!("suspend will not wait for the panel: {e}"));
        self.warnings.set("logind", warning);
        inhibitor.ok()
    }
}
