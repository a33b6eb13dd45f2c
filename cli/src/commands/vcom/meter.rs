//! Runs the user's flicker meter, and finds the number in what it prints.

use std::io::Read;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use crate::Failure;

const MAX_OUTPUT_BYTES: u64 = 64 * 1024;

/// Ends a meter that is still running, with whatever it started.
struct Running(Option<Pid>);

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(group) = self.0 {
            let _ = killpg(group, Signal::SIGKILL);
        }
    }
}

pub async fn read(command: &str, code: u8, timeout: Duration) -> Result<f64, Failure> {
    let failed = |cause: String| Failure::new(format!("the meter {cause}"));
    let mut shell = Command::new("sh");
    shell.args(["-c", "--", command]).env("PANELD_VCOM", code.to_string());
    let spawned = shell.stdin(Stdio::null()).stdout(Stdio::piped()).process_group(0).spawn();
    let mut child = spawned.map_err(|error| failed(format!("cannot be started: {error}")))?;
    let mut running = Running(child.id().try_into().ok().map(Pid::from_raw));

    let (sender, finished) = tokio::sync::oneshot::channel();
    std::thread::spawn(move || {
        let mut printed = Vec::new();
        let output =
            child.stdout.take().map(|pipe| pipe.take(MAX_OUTPUT_BYTES).read_to_end(&mut printed));
        let _ =
            sender.send(output.transpose().and_then(|_| child.wait()).map(|end| (end, printed)));
    });
    let Ok(Ok(outcome)) = tokio::time::timeout(timeout, finished).await else {
        let timeout = humantime::format_duration(timeout);
        let remedy = "it must print one reading and exit; --meter-timeout gives it longer";
        return Err(failed(format!("did not finish within {timeout}\n  {remedy}")));
    };
    running.0 = None;
    let (status, printed) = outcome.map_err(|error| failed(format!("cannot be read: {error}")))?;
    if printed.len() as u64 == MAX_OUTPUT_BYTES {
        return Err(failed("keeps printing\n  it must print one reading and exit".into()));
    }
    if !status.success() {
        return Err(failed(format!("failed ({status})\n  run its command alone to see why")));
    }
    number_in(&String::from_utf8_lossy(&printed)).map_err(failed)
}

/// The one number on the last line, which may have a label and a unit around it.
fn number_in(printed: &str) -> Result<f64, String> {
    let mut lines =
        printed.split(['\n', '\r']).map(|line| line.trim_start_matches('\u{feff}').trim());
    let line = lines.rfind(|line| !line.is_empty()).unwrap_or_default();
    let numbers: Vec<f64> = line
        .split(|c: char| c.is_whitespace() || "=:,;\"'()[]{}".contains(c))
        .filter_map(|word| {
            word.trim_end_matches(|c: char| c.is_alphabetic() || c == '%').parse().ok()
        })
        .collect();
    let excerpt: String = line.chars().take(60).collect();
    match numbers[..] {
        [number] if number.is_finite() => Ok(number),
        [] | [_] => {
            Err(format!("printed no number: {excerpt:?}\n  its last line must hold the reading"))
        }
        _ => Err(format!(
            "printed several numbers: {excerpt:?}\n  \
             pick one with awk or cut, and write decimals with a point"
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::number_in;

    #[test]
    fn a_reading_may_have_a_label_a_unit_and_a_banner() {
        for (printed, number) in [
            ("3.5", 3.5),
            ("\u{feff}+1.25E-01\r\n", 0.125),
            ("d 7\n\n", 7.0),
            ("meter v2 on port 3\nCH1 flicker=-41.5dB\n", -41.5),
            ("{\"flicker\": 12}", 12.0),
            ("0 %\r4.5%", 4.5),
        ] {
            assert_eq!(number_in(printed), Ok(number), "{printed:?}");
        }
    }

    #[test]
    fn no_number_is_guessed() {
        for printed in ["", "nan", "-inf", "1e999", "3\noverload", "3,5", "60 Hz 4.2 %"] {
            assert!(number_in(printed).is_err(), "{printed:?}");
        }
    }
}
