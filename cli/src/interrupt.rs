//! Catches SIGINT, SIGTERM, SIGHUP and SIGQUIT, for commands that have something to undo.

use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::Failure;

/// From its creation on, these signals no longer end the process.
pub struct Interrupts([Signal; 4]);

impl Interrupts {
    pub fn catch() -> Result<Self, Failure> {
        let catch = |kind| {
            signal(kind).map_err(|error| Failure::new(format!("cannot catch signals: {error}")))
        };
        Ok(Self([
            catch(SignalKind::interrupt())?,
            catch(SignalKind::terminate())?,
            catch(SignalKind::hangup())?,
            catch(SignalKind::quit())?,
        ]))
    }

    /// Runs `work`, unless a signal comes first.
    pub async fn unless<T>(&mut self, work: impl Future<Output = T>) -> Option<T> {
        let [interrupt, terminate, hangup, quit] = &mut self.0;
        tokio::select! {
            done = work => Some(done),
            _ = interrupt.recv() => None,
            _ = terminate.recv() => None,
            _ = hangup.recv() => None,
            _ = quit.recv() => None,
        }
    }
}
