//! What a key of the remote control does: it ends a burn-in refresh, wakes a blanked panel, lifts a
//! rest, or toggles standby.
//!
//! The thread starts when a config first names a device. Nothing here logs a key.

use std::io;
use std::os::fd::AsFd;
use std::time::Duration;

use futures_lite::future::block_on;
use paneld_care::Doing;
use paneld_sequencer::{Instant, State};

use super::care::Care;
use crate::engine::{Command, Engine};
use crate::ports::{Key, RemoteControl, RemoteEvent};
use crate::sys::{LiveBoard, Mailbox, Priority, Warnings, clock, mailbox, threads};

/// The power key has to have been quiet for this long to count again. Chosen: an infrared receiver
/// that misses a frame reports a held key as a new press, and one press may come by two devices.
const POWER_KEY_QUIET: Duration = Duration::from_secs(1);
/// It doubles with each failure in a row.
const FIRST_RETRY: Duration = Duration::from_secs(1);

pub struct Remote {
    pub board: LiveBoard,
    pub engine: Engine,
    pub care: Care,
    pub warnings: Warnings,
    pub devices: Box<dyn RemoteControl>,
}

impl Remote {
    pub fn start(self) {
        let warnings = self.warnings.clone();
        tokio::spawn(async move {
            if let Err(error) = self.follow_config().await {
                warnings.set("remote", [format!("cannot read the remote control: {error}")]);
            }
        });
    }

    async fn follow_config(self) -> io::Result<()> {
        let mut boards = self.board.subscribe();
        let _ = boards.wait_for(|board| !board.config.remote.devices.is_empty()).await;
        let (reloaded, reloads) = mailbox()?;
        threads::spawn("remote", Priority::Ordinary, move || self.run(&reloads))?;
        while boards.changed().await.is_ok() {
            reloaded.send(());
        }
        Ok(())
    }

    fn run(mut self, reloads: &Mailbox<()>) {
        let (mut power_key, mut pause) = (PowerKey::default(), None);
        loop {
            let unread = self.devices.open(&self.board.get().config.remote.devices);
            self.warnings.set("remote", unread.warnings);
            pause = unread.try_again.then(|| pause.map_or(FIRST_RETRY, |pause| pause * 2));
            let retry_at = pause.map(|pause| clock::now() + pause);
            loop {
                let timeout = retry_at.map(|at| at.since(clock::now()));
                let events = self.devices.wait(reloads.as_fd(), timeout);
                let toggles = events.iter().filter(|e| power_key.counts(**e, clock::now())).count();
                // Repeats are no activity, or a stuck key would hold off every refresh and rest.
                if events.iter().any(|event| matches!(event, RemoteEvent::Pressed(_))) {
                    self.handle_press(toggles > 0);
                }
                if !reloads.take().is_empty()
                    || events.iter().any(|event| matches!(event, RemoteEvent::DevicesChanged))
                    || retry_at.is_some_and(|at| at <= clock::now())
                {
                    break;
                }
            }
        }
    }

    fn handle_press(&self, is_power_key: bool) {
        let config = &self.board.get().config.remote;
        // The power key goes by what the viewer sees, so in a rest it never asks for standby.
        let looks_on = matches!(
            self.engine.read(|status| status.state),
            State::On | State::Starting | State::Recovering
        ) && !matches!(self.care.snapshot.borrow().report.doing, Doing::Resting(_));
        let toggles = is_power_key && config.power_key;
        if toggles {
            self.engine.send(Command::RemotePower(!looks_on));
            if looks_on {
                return;
            }
        }
        let lift = config.lift_rest;
        // Awaited, since the engine can tell a blanked panel only once the rest's hold has ended.
        let _ = block_on(self.care.apply(move |core| {
            core.user_active();
            lift.into_iter().for_each(|time| core.lift_rest(time));
        }));
        self.engine.send(Command::Unblank);
    }
}

/// Makes one toggle of a power key that is held or that bounces.
#[derive(Default)]
struct PowerKey {
    last_seen: Option<Instant>,
}

impl PowerKey {
    fn counts(&mut self, event: RemoteEvent, now: Instant) -> bool {
        let (RemoteEvent::Pressed(Key::Power) | RemoteEvent::Repeated(Key::Power)) = event else {
            return false;
        };
        let was_quiet = self.last_seen.replace(now).is_none_or(|at| now >= at + POWER_KEY_QUIET);
        was_quiet && matches!(event, RemoteEvent::Pressed(_))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_held_or_bouncing_power_key_counts_once() {
        let (press, repeat) = (RemoteEvent::Pressed(Key::Power), RemoteEvent::Repeated(Key::Power));
        let mut key = PowerKey::default();
        for (ms, event, counts) in [
            (0, press, true),
            (20, press, false),
            (900, repeat, false),
            (1800, repeat, false),
            (2000, press, false),
            (2900, RemoteEvent::Pressed(Key::Other), false),
            (3000, press, true),
            (9000, repeat, false),
        ] {
            assert_eq!(key.counts(event, Instant(ms * 1_000_000)), counts, "at {ms} ms");
        }
    }
}
