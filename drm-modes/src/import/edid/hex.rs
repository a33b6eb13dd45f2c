//! An EDID within text: plain hex, a C array, or the output of xrandr, edid-decode, xxd or hexdump.

use super::is_edid;

/// Each EDID in the text, with the line where it starts.
pub(in crate::import) fn from_hex(text: &str) -> impl Iterator<Item = (Vec<u8>, usize)> {
    let mut lines = text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty());
    std::iter::from_fn(move || next_edid(&mut lines))
}

/// The bytes from an EDID's header up to the first line that is not hex.
fn next_edid<'a>(lines: impl Iterator<Item = (&'a str, usize)>) -> Option<(Vec<u8>, usize)> {
    let mut bytes = Vec::new();
    let mut previous: Vec<u8> = Vec::new();
    let (mut repeats, mut start) = (false, 0);
    for (line, number) in lines {
        if bytes.is_empty() {
            start = number;
        }
        // hexdump prints a star for lines that repeat the one before.
        if line == "*" {
            repeats = true;
            continue;
        }
        let (offset, row) = read_line(line);
        let missing = offset.filter(|_| repeats).map_or(0, |at| at.saturating_sub(bytes.len()));
        bytes.extend(previous.iter().cycle().take(missing.min(256 * 128)));
        repeats = false;
        bytes.extend(&row);
        if is_edid(&bytes) && (row.is_empty() || bytes.len() > 256 * 128) {
            break;
        }
        if !super::HEADER.starts_with(&bytes) && !is_edid(&bytes) {
            bytes.clear();
        }
        previous = row;
    }
    is_edid(&bytes).then_some((bytes, start))
}

/// The line's offset, if it has one, and its bytes.
fn read_line(line: &str) -> (Option<usize>, Vec<u8>) {
    let line = line.split(['|', '/']).next().unwrap_or_default();
    let line = line.split_once('{').map_or(line, |(_, values)| values);
    let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let singles = rest.split_whitespace().next().is_some_and(|word| word.len() == 2);
    let has_offset = first.ends_with(':') || (first.len() > 4 && singles);
    let offset = usize::from_str_radix(first.trim_end_matches(':'), 16).ok().filter(|_| has_offset);
    let figures = if has_offset { rest } else { line };
    let mut bytes = Vec::new();
    for word in figures.split([' ', '\t', ',', ';', '}']).filter(|word| !word.is_empty()) {
        let digits = word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word);
        if !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) || digits.len() % 2 == 1 {
            break;
        }
        let pairs = (0..digits.len()).step_by(2).map(|at| &digits[at..at + 2]);
        bytes.extend(pairs.filter_map(|pair| u8::from_str_radix(pair, 16).ok()));
    }
    // In xxd and i2cdump, the same sixteen bytes follow as text.
    if offset.is_some() {
        bytes.truncate(16);
    }
    (offset, bytes)
}
