//! The keys that `tune` knows, read with crossterm.

use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};

/// How long the rest of an escape sequence may lag behind its first byte. It is tmux's traditional
/// figure, and a lone Esc takes this long to act.
const ESCAPE_TIMEOUT: Duration = Duration::from_millis(500);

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

/// Blocks until the next event. `None` is one that calls only for a redraw, such as a resize.
pub fn read() -> std::io::Result<Option<Key>> {
    let Event::Key(KeyEvent { code, modifiers, .. }) = event::read()? else { return Ok(None) };
    Ok(match code {
        KeyCode::Left => Some(Key::Left),
        KeyCode::Right => Some(Key::Right),
        KeyCode::Up => Some(Key::Up),
        KeyCode::Down => Some(Key::Down),
        KeyCode::Esc => after_escape()?,
        // Esc and another key in one read.
        _ if modifiers.contains(KeyModifiers::ALT) => Some(Key::Cancel),
        KeyCode::Enter => Some(Key::Enter),
        // crossterm reports Ctrl-\ as Ctrl-4, which sends the same byte.
        KeyCode::Char(c) if modifiers.contains(KeyModifiers::CONTROL) => {
            matches!(c, 'c' | 'd' | '4').then_some(Key::Cancel)
        }
        KeyCode::Char(c) => Some(Key::Letter(c.to_ascii_lowercase())),
        _ => None,
    })
}

/// Tells a lone Esc from the start of a sequence.
///
/// crossterm waits for the rest of a sequence only once it has two bytes. If a read ends after the
/// first, as it does on a serial line, it reports Esc and then the other bytes as typed characters.
fn after_escape() -> std::io::Result<Option<Key>> {
    if !matches!(next_char()?, Some('[' | 'O')) {
        return Ok(Some(Key::Cancel));
    }
    // Parameters such as `1;5` may come before the final character.
    loop {
        return Ok(match next_char()? {
            Some(' '..='?') => continue,
            Some('A') => Some(Key::Up),
            Some('B') => Some(Key::Down),
            Some('C') => Some(Key::Right),
            Some('D') => Some(Key::Left),
            // The Linux console sends F1 to F5 as `ESC [ [` and a letter.
            Some('[') => next_char().map(|_| None)?,
            _ => None,
        });
    }
}

fn next_char() -> std::io::Result<Option<char>> {
    while event::poll(ESCAPE_TIMEOUT)? {
        if let Event::Key(key) = event::read()? {
            return Ok(key.code.as_char());
        }
    }
    Ok(None)
}
