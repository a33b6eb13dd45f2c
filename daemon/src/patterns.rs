//! `org.paneld.Patterns1`.

use std::sync::Arc;
use std::time::Duration;

use paneld_dbus::Error;
use paneld_patterns::{Geometry, Pattern, Picture, catalogue};
use tokio::sync::{oneshot, watch};
use zbus::Connection;

use crate::bus::{Announcer, bounded};
use crate::context::Context;

/// A still picture leaves a ghost, and the flicker patterns do so soonest.
const MOST_SECONDS_STILL: u32 = 300;
const MOST_SECONDS_MOVING: u32 = 3600;

/// The pattern on the panel. Dropping it ends the pattern.
struct Showing {
    name: String,
    stop: oneshot::Sender<()>,
}

#[derive(Clone)]
pub struct Patterns {
    context: Context,
    showing: watch::Sender<Option<Showing>>,
    announcer: Announcer<Self>,
}

impl Patterns {
    pub fn new(context: &Context) -> Self {
        Self {
            context: context.clone(),
            showing: watch::channel(None).0,
            announcer: Announcer::default(),
        }
    }

    pub async fn announce(&self, bus: &Connection) {
        self.announcer.follow(bus, self.showing.subscribe()).await;
    }
}

#[zbus::interface(name = "org.paneld.Patterns1", introspection_docs = false)]
impl Patterns {
    async fn show(
        &self,
        name: &str,
        seconds: u32,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        let link = self.context.board().profile.link.clone();
        let pattern =
            Pattern::new(bounded(name)?, Geometry::new(link.lanes, link.sections, link.bits))
                .map_err(|unknown| Error::InvalidArgument(unknown.to_string()))?;
        let most = if pattern.moves() { MOST_SECONDS_MOVING } else { MOST_SECONDS_STILL };
        if !(1..=most).contains(&seconds) {
            let message =
                format!("{name} cannot be shown for {seconds} s\n  give from 1 to {most} s");
            return Err(Error::OutOfRange(message));
        }
        let time = Duration::from_secs(seconds.into());
        let mut show = self.context.engine.show(Arc::new(pattern), time).await?;

        let (stop, stopped) = oneshot::channel();
        self.showing.send_replace(Some(Showing { name: name.to_ascii_lowercase(), stop }));
        let showing = self.showing.clone();
        tokio::spawn(async move {
            tokio::select! {
                _ = show.finished() => {}
                _ = stopped => {}
            }
            // A later pattern's task still listens, so only this one's entry is cleared.
            showing.send_if_modified(|now| now.take_if(|now| now.stop.is_closed()).is_some());
        });
        self.announcer.announce(bus).await;
        Ok(())
    }

    async fn stop(&self, #[zbus(connection)] bus: &Connection) {
        self.showing.send_replace(None);
        self.announcer.announce(bus).await;
    }

    #[zbus(property)]
    fn showing(&self) -> String {
        self.showing.borrow().as_ref().map(|showing| showing.name.clone()).unwrap_or_default()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn geometry(&self) -> (u32, u32, u32, u32, u8) {
        let board = self.context.board();
        let (timing, link) = (&board.profile.timing, &board.profile.link);
        let width = timing.h_active.saturating_mul(link.lanes);
        (width, timing.v_active, link.lanes, link.sections, link.bits)
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn names(&self) -> Vec<String> {
        catalogue().map(|(name, _)| name.to_owned()).collect()
    }
}
