//! Modelines: bare, as `cvt` prints them, within `xorg.conf` or `weston.ini`, or in a log.

mod logged;

use std::collections::HashMap;

use paneld_panels::Level;

use self::logged::Logged;
use super::choice::{Choice, pick};
use super::contradictions::is_thousandfold;
use super::draft::{Axis, Draft, Polarity, Row};
use super::report::{Report, Result};
use crate::Mode;

const NO_LIMITS: &str = "a modeline has no limits, so only this mode is legal";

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

fn sync_flags(text: &str) -> Polarity {
    let text = text.split('#').next().unwrap_or_default().to_ascii_lowercase();
    let level = |signal: &str| {
        let levels = [('+', Level::High), ('-', Level::Low)];
        levels
            .into_iter()
            .find(|(sign, _)| text.contains(&format!("{sign}{signal}")))
            .map(|(_, level)| level)
    };
    Polarity { hsync: level("hsync"), vsync: level("vsync"), ..Polarity::default() }
}

/// A log repeats its modes, so each is listed once.
fn read_log(text: &str, wanted: Option<&str>, report: &mut Report) -> Result<Option<Draft>> {
    let mut choices: Vec<Choice<(Logged, usize)>> = Vec::new();
    let mut places = HashMap::new();
    for (found, line) in
        text.lines().zip(1..).filter_map(|(text, line)| Some((logged::parse(text)?, line)))
    {
        let at = *places.entry((found.mode, found.interlaced)).or_insert_with(|| {
            let name =
                format!("{}@{}", found.name, (found.mode.refresh_hz() * 100.0).round() / 100.0);
            let choice = Choice::new(&name, found.mode.to_string(), line, (found, line));
            choices.push(Choice { aliases: vec![found.name.into()], ..choice });
            choices.len() - 1
        });
        choices[at].preferred |= found.preferred;
    }
    if choices.is_empty() {
        return Ok(None);
    }
    let (found, line) = pick(choices, "mode", wanted, report)?;
    if found.interlaced {
        return Err(report.interlaced(found.name, Some(line)));
    }
    let mut draft = draft_of(&found.mode, "modeline", Some(line), report)?;
    draft.facts.polarity = found.polarity;
    report.assume("timing", NO_LIMITS);
    Ok(Some(draft))
}

/// `None` if the text has no mode.
pub(super) fn read(text: &str, wanted: Option<&str>, report: &mut Report) -> Result<Option<Draft>> {
    if let Some(draft) = read_log(text, wanted, report)? {
        return Ok(Some(draft));
    }
    let value = |keyword| content(text).find_map(|(line, _)| after(line, keyword));
    let preferred = content(text).find_map(|(line, _)| {
        let mut strings = in_quotes(after(line, "option")?);
        strings.next().filter(|key| key.eq_ignore_ascii_case("preferredmode")).and(strings.next())
    });
    let choices = find(text).into_iter().map(|mode| {
        let name = mode.name.map_or_else(|| mode.line.to_string(), str::to_owned);
        let figures = mode.figures.rsplit('"').next().unwrap_or("").trim().to_owned();
        Choice::new(&name, figures, mode.line, mode)
    });
    let choices: Vec<_> = choices.collect();
    if choices.is_empty() {
        return Ok(None);
    }
    let preferred = preferred.filter(|name| choices.iter().any(|choice| choice.name == *name));
    let chosen = pick(choices, "mode", wanted.or(preferred), report)?;
    let line = Some(chosen.line);
    let mode: Mode = chosen.figures.parse().map_err(|error: crate::ParseModeError| {
        let message = error.to_string();
        let (cause, remedy) = message.split_once('\n').unwrap_or((&message, ""));
        report.error(line, cause, remedy.trim())
    })?;
    let mut draft = draft_of(&mode, "modeline", line, report)?;
    if is_thousandfold(&draft) {
        let (given, rate) = (f64::from(mode.clock_khz) / 1e3, draft.typical_refresh_hz());
        let text = format!("the clock {given} is read as kHz: as MHz it would give {rate:.0} Hz");
        report.warn(line, text.clone());
        report.assume("timing", text);
        draft.clock_hz = Row::fixed(mode.clock_khz.into(), line);
    }
    report.assume("timing", NO_LIMITS);
    draft.facts.polarity = sync_flags(chosen.figures);
    draft.facts.vendor = value("vendorname").and_then(|v| in_quotes(v).next()).map(Into::into);
    draft.facts.model = value("modelname").and_then(|v| in_quotes(v).next()).map(Into::into);
    draft.facts.size_mm = value("displaysize").and_then(|size| {
        let mut figures = size.split_whitespace().map(|figure| figure.parse().ok());
        Some([figures.next()??, figures.next()??])
    });
    Ok(Some(draft))
}

/// A draft that allows this one mode.
pub(super) fn draft_of(
    mode: &Mode,
    source: &str,
    line: Option<usize>,
    report: &Report,
) -> Result<Draft> {
    let axis = |name, edges: [u16; 4]| Axis::from_edges(name, edges.map(u64::from), line, report);
    let h = axis("horizontal", [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal])?;
    let v = axis("vertical", [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal])?;
    Ok(Draft::whole_line(source, h, v, Row::fixed(u64::from(mode.clock_khz) * 1000, line)))
}
