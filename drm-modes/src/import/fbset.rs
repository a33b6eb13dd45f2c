//! Modes as `fbset` prints them, and as `/etc/fb.modes` lists them.

use paneld_panels::Level;

use super::choice::{Choice, pick};
use super::draft::{Draft, Row};
use super::report::{Report, Result};

/// A word and its line.
type Word<'a> = (&'a str, usize);

/// `None` if the text has no such mode.
pub(super) fn read(text: &str, wanted: Option<&str>, report: &mut Report) -> Result<Option<Draft>> {
    let mut modes: Vec<(Word, Vec<Word>)> = Vec::new();
    let mut is_open = false;
    for (text, line) in text.lines().zip(1..) {
        let mut text = text.split('#').next().unwrap_or_default().trim();
        let quoted = text.strip_prefix("mode").and_then(|rest| rest.trim_start().strip_prefix('"'));
        if let Some((name, rest)) = quoted.and_then(|rest| rest.split_once('"')) {
            modes.push(((name, line), Vec::new()));
            (is_open, text) = (true, rest);
        } else if !is_open && text.starts_with("geometry ") {
            modes.push((("unnamed", line), Vec::new()));
            is_open = true;
        }
        for word in text.split_whitespace() {
            is_open &= word != "endmode";
            if let Some((_, words)) = modes.last_mut().filter(|_| is_open) {
                words.push((word, line));
            }
        }
    }
    modes.retain(|(_, words)| words.iter().any(|(word, _)| ["geometry", "timings"].contains(word)));
    if modes.is_empty() {
        return Ok(None);
    }
    let choices = modes.into_iter().map(|((name, line), words)| {
        let size: Vec<&str> = after(&words, "geometry").iter().take(2).map(|word| word.0).collect();
        Choice::new(name, size.join("×"), line, (name, line, words))
    });
    let (name, line, words) = pick(choices.collect(), "mode", wanted, report)?;
    draft_of(name, line, &words, report).map(Some)
}

fn after<'w, 'a>(words: &'w [Word<'a>], keyword: &str) -> &'w [Word<'a>] {
    words.iter().rposition(|(word, _)| *word == keyword).map_or(&[], |at| &words[at + 1..])
}

fn figures<const N: usize>(
    words: &[Word],
    keyword: &str,
    line: usize,
    report: &Report,
) -> Result<[Row; N]> {
    let following = after(words, keyword);
    let row = |(word, line): &Word| Some(Row::fixed(word.parse::<u32>().ok()?.into(), Some(*line)));
    following.iter().map_while(row).collect::<Vec<_>>().try_into().map_err(|rows: Vec<Row>| {
        let cause = format!("{keyword} has {} whole numbers, and needs {N}", rows.len());
        let line = following.first().map_or(line, |(_, line)| *line);
        report.error(Some(line), cause, "copy the whole mode, as fbset prints it")
    })
}

fn draft_of(name: &str, line: usize, words: &[Word], report: &mut Report) -> Result<Draft> {
    let [width, height, _, _, _] = figures(words, "geometry", line, report)?;
    let [period, left, right, upper, lower, h_sync, v_sync] =
        figures(words, "timings", line, report)?;
    if period.typ == 0 {
        let cause = "the mode has no pixel clock, as is usual for a DRM driver's framebuffer";
        return Err(report.error(period.line, cause, "import what modetest prints instead"));
    }
    let option = |keyword| after(words, keyword).first().copied();
    for keyword in ["laced", "double"] {
        if let Some(("true", line)) = option(keyword) {
            return Err(report.interlaced(name, Some(line)));
        }
    }
    for keyword in ["csync", "gsync", "extsync", "bcast", "sync"] {
        if let Some(("true" | "high", line)) = option(keyword) {
            report.warn(Some(line), format!("{keyword} is not used"));
        }
    }
    let clock = clock_of_period(period, report);
    let rows = [clock, width, right, h_sync, left, height, lower, v_sync, upper];
    let mut draft = Draft::from_porches("fbset mode", rows);
    [draft.facts.polarity.hsync, draft.facts.polarity.vsync] = ["hsync", "vsync"].map(|keyword| {
        Some(if matches!(option(keyword), Some(("high", _))) { Level::High } else { Level::Low })
    });
    report.assume("timing", "the source has no limits, so only this mode is legal");
    Ok(draft)
}

/// The roundest clock that has this period in whole picoseconds.
pub(super) fn clock_of_period(period: Row, report: &mut Report) -> Row {
    let picoseconds = period.typ as f64;
    let exact = if period.typ == 0 { 0.0 } else { 1e12 / picoseconds };
    let rounded = [1e6, 5e5, 25e4, 1e5, 1e4, 1e3].map(|step| (exact / step).round() * step);
    let hertz = rounded.into_iter().find(|hertz| (1e12 / hertz - picoseconds).abs() < 1.0);
    report.assume("timing", "the clock is worked out from a rounded period");
    Row::fixed(hertz.unwrap_or(exact) as u64, period.line)
}
