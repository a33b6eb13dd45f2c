//! Results go to stdout and remarks to stderr. Neither can carry a terminal's control codes.

use std::io::{self, ErrorKind, Write};

use crate::{Failure, Outcome};

pub fn print(text: &str) -> Outcome {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(printable_lines(text).as_bytes()).and_then(|()| stdout.flush());
    written.map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::new(format!("cannot write the output: {error}")),
    })
}

pub fn note(remark: &str) {
    let _ = writeln!(io::stderr(), "note: {}", printable_lines(remark));
}

/// Escapes every control character but the line feed, in a way that leaves JSON and TOML valid.
pub fn printable_lines(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\n' {
            shown += &format!("\\u{:04x}", u32::from(c));
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Names beside their values.
pub fn fields<'a>(rows: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let rows: Vec<_> = rows.into_iter().map(|(name, value)| [name.to_owned(), value]).collect();
    paneld_manual::table(&rows)
}
