//! Switches the panel off before suspend and shutdown, by logind's delay inhibitors.

use std::os::fd::OwnedFd;

use futures_lite::StreamExt;
use paneld_sequencer::Hold;
use zbus::Connection;
use zbus::proxy::CacheProperties;

use super::helper::{self, Errand};
use crate::context::Context;

#[zbus::proxy(
    interface = "org.freedesktop.login1.Manager",
    default_service = "org.freedesktop.login1",
    default_path = "/org/freedesktop/login1"
)]
trait Manager {
    fn inhibit(&self, what: &str, who: &str, why: &str, mode: &str) -> zbus::Result<zbus::OwnedFd>;

    #[zbus(signal)]
    fn prepare_for_sleep(&self, start: bool) -> zbus::Result<()>;

    #[zbus(signal)]
    fn prepare_for_shutdown(&self, start: bool) -> zbus::Result<()>;

    #[zbus(property)]
    fn preparing_for_sleep(&self) -> zbus::Result<bool>;
}

async fn manager(bus: &Connection) -> zbus::Result<ManagerProxy<'static>> {
    ManagerProxy::builder(bus).cache_properties(CacheProperties::No).build().await
}

/// Delays suspend and shutdown for as long as the descriptor is open.
pub async fn inhibit(bus: &Connection) -> zbus::Result<OwnedFd> {
    let why = "The panel has to be switched off in order";
    Ok(manager(bus).await?.inhibit("sleep:shutdown", "paneld", why, "delay").await?.into())
}

async fn take_inhibitor(bus: &Connection, context: &Context) -> Option<OwnedFd> {
    let inhibitor = match inhibit(bus).await {
        Ok(fd) => Ok(fd),
        // Without polkit, logind serves only root.
        Err(_) => {
            let board = context.board();
            let fetch = move || helper::fetch(&board, Errand::Inhibit);
            tokio::task::spawn_blocking(fetch).await.unwrap_or_else(|error| Err(error.to_string()))
        }
    };
    let warning =
        inhibitor.as_ref().err().map(|e| format!("suspend will not wait for the panel: {e}"));
    context.engine.warn("logind", warning);
    inhibitor.ok()
}

enum News {
    Sleep(bool),
    Shutdown(bool),
    Restarted,
    PanelIsDown,
}

/// Runs for as long as the connection lives.
pub async fn follow(bus: &Connection, context: &Context) -> zbus::Result<()> {
    let manager = manager(bus).await?;
    let started = |started: Option<bool>| started.unwrap_or(false);
    let sleeps = manager.receive_prepare_for_sleep().await?;
    let sleeps = sleeps.map(|signal| News::Sleep(started(signal.args().ok().map(|a| a.start))));
    let shutdowns = manager.receive_prepare_for_shutdown().await?;
    let shutdowns =
        shutdowns.map(|signal| News::Shutdown(started(signal.args().ok().map(|a| a.start))));
    let restarts = manager.inner().receive_owner_changed().await?;
    let restarts = restarts.filter_map(|owner| owner.map(|_| News::Restarted));
    let mut news = std::pin::pin!(sleeps.or(shutdowns).or(restarts));

    let engine = &context.engine;
    let (mut sleeping, mut shutting_down) = (false, false);
    let mut inhibitor = None;
    let mut latest = News::Restarted;
    loop {
        match latest {
            News::Sleep(start) => sleeping = start,
            News::Shutdown(start) => shutting_down = start,
            // The signal that ends a suspend may have been lost along with logind or the bus.
            News::Restarted => {
                sleeping = manager.preparing_for_sleep().await.unwrap_or(false);
                inhibitor = None;
            }
            News::PanelIsDown => inhibitor = None,
        }
        engine.hold(Hold::Suspend, sleeping.then(|| "the system is suspending".into()));
        engine.hold(Hold::Shutdown, shutting_down.then(|| "the system is shutting down".into()));
        let leaving = sleeping || shutting_down;
        if !leaving && inhibitor.is_none() {
            inhibitor = take_inhibitor(bus, context).await;
        }
        latest = tokio::select! {
            next = news.next() => match next {
                Some(next) => next,
                None => return Ok(()),
            },
            () = engine.until_held_down(), if leaving && inhibitor.is_some() => News::PanelIsDown,
        };
    }
}
