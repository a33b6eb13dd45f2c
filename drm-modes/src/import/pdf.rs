//! A PDF's text, through poppler's `pdftotext`.

use std::io::{self, ErrorKind, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::LIMIT_MIB;
use super::report::{Report, Result};

/// A datasheet takes about a second.
const LONGEST: Duration = Duration::from_secs(60);
const BY_HAND: &str = "run pdftotext -layout FILE.pdf and import the text, or paste the table";

pub(super) fn is_pdf(bytes: &[u8]) -> bool {
    bytes.starts_with(b"%PDF")
}

pub(super) fn text(pdf: &[u8], report: &Report) -> Result<Vec<u8>> {
    let refuse = |cause: String, remedy: &str| Err(report.error(None, cause, remedy));
    match convert(pdf) {
        Err(error) if error.kind() == ErrorKind::NotFound => refuse(
            "this is a PDF, and pdftotext is not installed".into(),
            &format!("install poppler-utils; or, on another machine, {BY_HAND}"),
        ),
        Err(error) => refuse(format!("pdftotext cannot read this PDF: {error}"), BY_HAND),
        Ok(text) if !text.iter().any(u8::is_ascii_alphanumeric) => refuse(
            "this PDF has no text, so it is probably a scan".into(),
            "run it through OCR, or type the timing table into a text file",
        ),
        Ok(text) => Ok(text),
    }
}

fn convert(pdf: &[u8]) -> io::Result<Vec<u8>> {
    let mut child = Command::new("pdftotext")
        .args(["-layout", "-enc", "UTF-8", "-q", "-", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let pipes = child.stdin.take().zip(child.stdout.take());
    let (mut input, output) = pipes.ok_or_else(|| io::Error::other("it has no pipes"))?;
    let (limit, pdf) = (u64::from(LIMIT_MIB) << 20, pdf.to_vec());
    let (sender, receiver) = mpsc::channel();
    // A refusal to read shows in the exit status.
    thread::spawn(move || input.write_all(&pdf));
    thread::spawn(move || {
        let mut text = Vec::new();
        sender.send(output.take(limit + 1).read_to_end(&mut text).map(|_| text))
    });
    let text = match receiver.recv_timeout(LONGEST) {
        Ok(Ok(text)) if text.len() as u64 > limit => {
            Err(io::Error::other(format!("its text is too large: the limit is {LIMIT_MIB} MiB")))
        }
        Ok(text) => text,
        Err(_) => Err(io::Error::other(format!("it did not finish in {LONGEST:?}"))),
    };
    if text.is_err() {
        child.kill()?;
    }
    match (child.wait()?.code(), text?) {
        (Some(0), text) => Ok(text),
        (Some(3), _) => Err(io::Error::other("its permissions forbid copying the text")),
        _ => Err(io::Error::other("it is damaged, or needs a password")),
    }
}
