//! Modelines: bare, as `cvt` prints them, or within `xorg.conf` or `weston.ini`.

use super::draft::{Axis, Draft, Row};
use super::report::{Report, Result};
use crate::Mode;

struct Found<'a> {
    line: usize,
    /// The mode's name, or in `weston.ini` its output's.
    name: Option<&'a str>,
    figures: &'a str,
}

/// What follows `keyword` at the start of a line, in any letter case.
fn after<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = line.trim().split_at_checked(keyword.len())?;
    let whole_word = !rest.starts_with(char::is_alphanumeric);
    (start.eq_ignore_ascii_case(keyword) && whole_word).then(|| rest.trim())
}

fn setting<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    Some(after(line, key)?.strip_prefix('=')?.trim())
}

fn in_quotes(text: &str) -> impl Iterator<Item = &str> {
    text.split('"').skip(1).step_by(2)
}

fn content(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
}

fn find(text: &str) -> Vec<Found<'_>> {
    let mut found = Vec::new();
    let (mut output, mut section_start) = (None, 0);
    for (text, line) in content(text) {
        let from_xrandr = after(text, "xrandr").and_then(|rest| after(rest, "--newmode"));
        if let Some(figures) = after(text, "modeline").or(from_xrandr) {
            found.push(Found { line, name: in_quotes(figures).next(), figures });
        } else if let Some(figures) = setting(text, "mode").filter(|mode| mode.contains(' ')) {
            found.push(Found { line, name: output, figures });
        } else if text.starts_with('[') {
            (output, section_start) = (None, found.len());
        } else if let Some(name) = setting(text, "name").filter(|_| output.is_none()) {
            output = Some(name);
            found[section_start..].iter_mut().for_each(|mode| mode.name = mode.name.or(output));
        }
    }
    if found.is_empty() && content(text).nth(1).is_none() {
        let numbers = |text: &str| {
            text.split_whitespace().filter(|w| w.starts_with(|c: char| c.is_ascii_digit())).count()
        };
        let bare = content(text).filter(|(text, _)| numbers(text) >= 5);
        found.extend(bare.map(|(text, line)| {
            let unquoted = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
            Found {
                line,
                name: None,
                figures: unquoted.filter(|t| !t.contains('"')).unwrap_or(text),
            }
        }));
    }
    found
}

pub(super) fn is_present(text: &str) -> bool {
    !find(text).is_empty()
}

pub(super) fn read(text: &str, wanted: Option<&str>, report: &mut Report) -> Result<Draft> {
    let value = |keyword| content(text).find_map(|(line, _)| after(line, keyword));
    let preferred = content(text).find_map(|(line, _)| {
        let mut strings = in_quotes(after(line, "option")?);
        strings.next().filter(|key| key.eq_ignore_ascii_case("preferredmode")).and(strings.next())
    });
    let found = find(text);
    let name = |mode: &Found| mode.name.map_or_else(|| mode.line.to_string(), str::to_owned);
    let chosen = match (wanted.or(preferred), &found[..]) {
        (_, [only]) if wanted.is_none() => Some(only),
        (Some(wanted), _) => found.iter().find(|mode| name(mode) == wanted),
        (None, _) => None,
    };
    let Some(chosen) = chosen else {
        let cause = match wanted {
            Some(wanted) => format!("no mode is named {wanted}"),
            None => format!("there are {} modes", found.len()),
        };
        let figures =
            |mode: &Found| mode.figures.rsplit('"').next().unwrap_or("").trim().to_owned();
        return Err(
            report.choose(cause, found.iter().map(|m| format!("{}  {}", name(m), figures(m))))
        );
    };
    let line = Some(chosen.line);
    let mode: Mode = chosen.figures.parse().map_err(|error: crate::ParseModeError| {
        let message = error.to_string();
        let (cause, remedy) = message.split_once('\n').unwrap_or((&message, ""));
        report.error(line, cause, remedy.trim())
    })?;
    let mut draft = draft_of(&mode, "modeline", line, report)?;
    report.assume("timing", "a modeline has no limits, so only this mode is legal");
    draft.facts.vendor = value("vendorname").and_then(|v| in_quotes(v).next()).map(Into::into);
    draft.facts.model = value("modelname").and_then(|v| in_quotes(v).next()).map(Into::into);
    draft.facts.size_mm = value("displaysize").and_then(|size| {
        let mut figures = size.split_whitespace().map(|figure| figure.parse().ok());
        Some([figures.next()??, figures.next()??])
    });
    Ok(draft)
}

/// A draft that allows this one mode.
pub(super) fn draft_of(
    mode: &Mode,
    source: &str,
    line: Option<usize>,
    report: &Report,
) -> Result<Draft> {
    let axis = |name: &str, edges: [u16; 4]| {
        let [active, sync_start, sync_end, total] = edges;
        if !edges.is_sorted() {
            let cause =
                format!("the {name} figures {active} {sync_start} {sync_end} {total} do not rise");
            return Err(report.error(
                line,
                cause,
                "their order is active, sync start, sync end, total",
            ));
        }
        let row = |figure: u16| Row::fixed(figure.into(), line);
        let porches = [sync_start - active, sync_end - sync_start, total - sync_end];
        Ok(Axis::from_porches(row(active), porches.map(row)))
    };
    let h = axis("horizontal", [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal])?;
    let v = axis("vertical", [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal])?;
    Ok(Draft::whole_line(source, h, v, Row::fixed(u64::from(mode.clock_khz) * 1000, line)))
}
