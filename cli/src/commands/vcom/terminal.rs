//! A terminal taken over for one screen: single keys in, whole frames out.

use std::io::{self, IsTerminal, Read, Write};

use nix::sys::termios::{SetArg, Termios, cfmakeraw, tcgetattr, tcsetattr};
use tokio::sync::mpsc;

use crate::Failure;

/// The alternate screen, no cursor, and no wrapping at the right edge.
const ENTER: &str = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE: &str = "\x1b[?7h\x1b[?25h\x1b[?1049l";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Left,
    Right,
    Up,
    Down,
    Enter,
    /// Escape, Ctrl-C, Ctrl-D or Ctrl-\.
    Cancel,
    Letter(char),
}

/// Dropping it puts the terminal back as it was. It draws on stderr, leaving stdout to the result.
pub struct Terminal {
    saved: Termios,
    /// The keys of one read at a time. It closes when the terminal goes away.
    pub keys: mpsc::Receiver<Vec<Key>>,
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

        let (sender, keys) = mpsc::channel(64);
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = io::stdin().read(&mut bytes)
                && sender.blocking_send(decode(&bytes[..count])).is_ok()
            {}
        });
        Ok(Self { saved, keys })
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

fn decode(bytes: &[u8]) -> Vec<Key> {
    let (mut bytes, mut keys) = (bytes.iter().copied().peekable(), Vec::new());
    while let Some(byte) = bytes.next() {
        keys.extend(match byte {
            0x1b if bytes.next_if(|next| b"[O".contains(next)).is_some() => {
                match bytes.find(|byte| (0x40..=0x7e).contains(byte)) {
                    Some(b'A') => Some(Key::Up),
                    Some(b'B') => Some(Key::Down),
                    Some(b'C') => Some(Key::Right),
                    Some(b'D') => Some(Key::Left),
                    _ => None,
                }
            }
            0x1b | 0x03 | 0x04 | 0x1c => Some(Key::Cancel),
            b'\r' | b'\n' => Some(Key::Enter),
            _ => Some(Key::Letter(char::from(byte.to_ascii_lowercase()))),
        });
    }
    keys
}

#[cfg(test)]
mod tests {
    use super::Key::*;
    use super::decode;

    #[test]
    fn arrows_are_read_in_every_form_and_other_sequences_skipped() {
        let keys = decode(b"\x1b[A\x1bOB\x1b[1;5C\x1b[15~\x1b[DQ\r\x03");
        assert_eq!(keys, [Up, Down, Right, Left, Letter('q'), Enter, Cancel]);
    }
}
