//! Turns bytes into text, whatever encoding they were saved in.

use paneld_panels::decode_text;

use super::report::{Report, Result};
use super::table;

pub(super) fn decode(name: &str, bytes: &[u8], report: &Report) -> Result<String> {
    let refuse = |cause: &str, remedy: &str| Err(report.error(None, cause, remedy));
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return refuse("this is a spreadsheet or an archive", "save the table as CSV, or paste it");
    }
    let text = match decode_text(name, bytes) {
        Ok(text) => text,
        Err(damage) if matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) => {
            return Err(damage.into());
        }
        Err(_) => decode_text(name, from_code_page(bytes).as_bytes())?,
    };
    if text.trim().is_empty() {
        return refuse("the input is empty", "give a timing table, device tree, EDID or modeline");
    }
    if let Some((before, _)) = text.trim_end_matches('\0').split_once('\0') {
        return Err(report.error(
            Some(before.matches('\n').count() + 1),
            "a NUL byte shows that this is binary, but neither an EDID nor a device-tree blob",
            "check that this is the file you meant, and that it is whole",
        ));
    }
    Ok(without_colours(text.trim_end_matches('\0')))
}

/// Drops a terminal's colour codes, which a saved log or compiler listing keeps.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |kept, piece| {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        kept + rest.strip_prefix(['m', 'K']).unwrap_or(piece)
    })
}

/// Figures and row names are ASCII in every code page. The pages differ in dashes, which stand for
/// absent figures, and in look-alike letters, so the page is chosen by which reads best.
/// UTF-8 competes too, for text with a stray byte.
fn from_code_page(bytes: &[u8]) -> String {
    use encoding_rs::{
        BIG5, EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253,
    };
    let pages = [WINDOWS_1252, WINDOWS_1253, WINDOWS_1251, BIG5, GBK, SHIFT_JIS, EUC_KR, UTF_8];
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let strangeness = |page: &&'static encoding_rs::Encoding| -> usize {
        let text = page.decode_without_bom_handling(sample).0;
        let weigh = |c: char| match table::latin(c) {
            _ if c == char::REPLACEMENT_CHARACTER => 3,
            Some(c) if !c.is_ascii() && !"°±℃".contains(c) => 1,
            _ => 0,
        };
        text.chars().map(weigh).sum()
    };
    let page = pages.into_iter().min_by_key(strangeness).unwrap_or(WINDOWS_1252);
    page.decode_without_bom_handling(bytes).0.into_owned()
}

/// Each line up to its first quote, but for `# remarks`. A form is told by these, so that a name
/// in one form cannot pass for the syntax of another.
pub(super) fn unquoted_lines(text: &str) -> impl Iterator<Item = &str> {
    let is_remark = |line: &&str| {
        line.strip_prefix("# ").is_some_and(|rest| !rest.trim_start().starts_with("define"))
    };
    text.lines().filter(move |line| !is_remark(line)).filter_map(|line| line.split('"').next())
}

pub(super) fn check_length(text: &str, report: &Report) -> Result<()> {
    /// A long datasheet has a tenth of this.
    const MOST_LINES: usize = 50_000;
    if text.lines().filter(|line| !line.trim().is_empty()).nth(MOST_LINES).is_none() {
        return Ok(());
    }
    let cause = format!("the text has more than {MOST_LINES} lines");
    Err(report.error(None, cause, "copy the panel's part into a file of its own"))
}
