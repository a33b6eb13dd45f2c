//! Results go to stdout, as text or JSON, and remarks to stderr.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

pub use paneld_manual::table;
use paneld_panels::{Profile, printable};
use serde::Serialize;

use crate::Outcome;

#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
}

impl Output {
    /// Prints `value` under `--json`, and otherwise `text`, which ends in a newline.
    pub fn result(self, value: &impl Serialize, text: impl FnOnce() -> String) -> Outcome {
        let text = if self.json { serde_json::to_string_pretty(value)? + "\n" } else { text() };
        write(text.as_bytes())
    }
}

/// A reader that has seen enough and closed the pipe is no failure.
pub fn write(bytes: &[u8]) -> Outcome {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}").into())
        }
        _ => Ok(()),
    }
}

pub fn note(remark: impl Display) {
    let _ = writeln!(io::stderr(), "note: {remark}");
}

/// The assumed tables that bear on modes, each with its reason.
pub fn mode_assumptions(profile: &Profile) -> Vec<String> {
    let relevant = profile.assumptions().filter(|(key, _)| ["timing", "link"].contains(key));
    relevant.map(|(key, why)| format!("[{key}] is assumed: {}", printable(why))).collect()
}

/// To at most three places.
pub fn number(value: f64) -> String {
    ((value * 1000.0).round() / 1000.0).to_string()
}
