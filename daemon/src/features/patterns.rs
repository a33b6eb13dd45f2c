//! Test patterns, each with a time limit.

use std::sync::Arc;
use std::time::Duration;

use paneld_patterns::{Pattern, Picture};
use tokio::sync::{oneshot, watch};

use crate::engine::Engine;
use crate::ports::Error;

/// A still picture leaves a ghost, and the flicker patterns do so soonest.
const MOST_SECONDS_STILL: u32 = 300;
const MOST_SECONDS_MOVING: u32 = 3600;

/// The pattern on the panel. Dropping it ends the pattern.
pub struct Showing {
    pub name: String,
    stop: oneshot::Sender<()>,
}

#[derive(Clone)]
pub struct Patterns {
    engine: Engine,
    pub showing: watch::Sender<Option<Showing>>,
}

impl Patterns {
    pub fn new(engine: Engine) -> Self {
        Self { engine, showing: watch::Sender::new(None) }
    }

    pub async fn show(&self, name: &str, pattern: Pattern, seconds: u32) -> Result<(), Error> {
        let most = if pattern.moves() { MOST_SECONDS_MOVING } else { MOST_SECONDS_STILL };
        if !(1..=most).contains(&seconds) {
            let message =
                format!("{name} cannot be shown for {seconds} s\n  give from 1 to {most} s");
            return Err(Error::OutOfRange(message));
        }
        let mut shown =
            self.engine.show(Arc::new(pattern), Duration::from_secs(seconds.into())).await?;
        let ((stop, stopped), showing) = (oneshot::channel(), self.showing.clone());
        showing.send_replace(Some(Showing { name: name.to_ascii_lowercase(), stop }));
        tokio::spawn(async move {
            tokio::select! {
                _ = shown.finished() => {}
                _ = stopped => {}
            }
            // A later pattern's task still listens, so only this one's entry is cleared.
            showing.send_if_modified(|now| now.take_if(|now| now.stop.is_closed()).is_some());
        });
        Ok(())
    }
}
