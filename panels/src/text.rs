//! Reads files of bounded size, and decodes text as editors save it.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use crate::Diagnostic;

/// Reads a whole file, refusing one of more than `limit_mib` MiB without reading the rest.
pub fn read_limited(path: &Path, limit_mib: u32) -> Result<Vec<u8>, Diagnostic> {
    let fail = |cause: String, remedy: &str| {
        Diagnostic::new(path.display().to_string(), None, cause, remedy)
    };
    let limit = u64::from(limit_mib) << 20;
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(
        |error| {
            let remedy = match error.kind() {
                ErrorKind::PermissionDenied => "make the file readable for this user",
                _ => "check that the path names a file",
            };
            fail(format!("cannot read the file: {error}"), remedy)
        },
    )?;
    if bytes.len() as u64 > limit {
        let cause = format!("the file is too large: the limit is {limit_mib} MiB");
        return Err(fail(cause, "check that this is the file you meant"));
    }
    Ok(bytes)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Line ends become `\n`.
pub fn decode_text(file: &str, bytes: &[u8]) -> Result<String, Diagnostic> {
    let decoded = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err((String::new(), "is UTF-32")),
        // Text starts with an ASCII character, so a zero beside it betrays unmarked UTF-16.
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => decode_utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => decode_utf16(bytes, u16::from_be_bytes),
        _ => decode_utf8(bytes),
    };
    match decoded {
        Ok(text) => {
            Ok(text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n"))
        }
        Err((readable, problem)) => Err(Diagnostic::new(
            file,
            Some(readable.matches('\n').count() + 1),
            format!("the text {problem}"),
            "save the file as UTF-8",
        )),
    }
}

/// On failure, the text up to the fault and what the fault is.
type Decoded = Result<String, (String, &'static str)>;

fn decode_utf8(bytes: &[u8]) -> Decoded {
    match bytes.utf8_chunks().next() {
        None => Ok(String::new()),
        Some(chunk) if chunk.invalid().is_empty() => Ok(chunk.valid().to_owned()),
        Some(chunk) => Err((chunk.valid().to_owned(), "is neither UTF-8 nor UTF-16")),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let mut text = String::new();
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(c) => text.push(c),
            Err(_) => return Err((text, "is damaged UTF-16")),
        }
    }
    if odd_byte.is_empty() { Ok(text) } else { Err((text, "is UTF-16 that ends mid-character")) }
}
