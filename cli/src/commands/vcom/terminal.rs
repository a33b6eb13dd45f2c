//! A terminal taken over for one screen: single keys in, whole frames out.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use nix::sys::termios::{SetArg, Termios, cfmakeraw, tcgetattr, tcsetattr};
use tokio::sync::mpsc;

use super::keys::{self, Key};
use crate::Failure;

/// The alternate screen, no cursor, and no wrapping at the right edge.
const ENTER: &str = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE: &str = "\x1b[?7h\x1b[?25h\x1b[?1049l";

const HANGUP_POLL: Duration = Duration::from_secs(1);

/// Dropping it puts the terminal back as it was. It draws on stderr, leaving stdout to the result.
pub struct Terminal {
    saved: Termios,
    events: mpsc::Receiver<Option<Key>>,
}

impl Terminal {
    pub fn is_present() -> bool {
        io::stdin().is_terminal() && io::stderr().is_terminal()
    }

    pub fn take() -> Result<Self, Failure> {
        let failed = |error| Failure::new(format!("cannot set up the terminal: {error}"));
        let saved = tcgetattr(io::stdin()).map_err(failed)?;
        let mut raw = saved.clone();
        cfmakeraw(&mut raw);
        tcsetattr(io::stdin(), SetArg::TCSAFLUSH, &raw).map_err(failed)?;
        let _ = io::stderr().write_all(ENTER.as_bytes());

        let (sender, events) = mpsc::channel(64);
        std::thread::spawn(move || {
            while let Ok(event) = keys::read()
                && sender.blocking_send(event).is_ok()
            {}
        });
        Ok(Self { saved, events })
    }

    /// Waits for an event, and returns all the keys that have come: none after a resize.
    /// `None` once the terminal has gone away.
    pub async fn keys(&mut self) -> Option<Vec<Key>> {
        let mut events = Vec::new();
        // crossterm does not report a hangup: it keeps reading.
        while Self::is_present() {
            let receive = self.events.recv_many(&mut events, 64);
            if let Ok(count) = tokio::time::timeout(HANGUP_POLL, receive).await {
                return (count > 0).then(|| events.into_iter().flatten().collect());
            }
        }
        None
    }

    /// Columns and rows. A serial console often reports none.
    pub fn size(&self) -> (usize, usize) {
        let size = terminal_size::terminal_size_of(io::stderr());
        size.map_or((80, 24), |(width, height)| (width.0.into(), height.0.into()))
    }

    pub fn draw(&self, lines: &[String]) {
        let frame = format!("\x1b[H\x1b[K{}", lines.join("\r\n\x1b[K"));
        let below = if lines.len() < self.size().1 { "\r\n\x1b[J" } else { "" };
        let _ = io::stderr().write_all((frame + below).as_bytes());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = io::stderr().write_all(LEAVE.as_bytes());
        let _ = tcsetattr(io::stdin(), SetArg::TCSAFLUSH, &self.saved);
    }
}
