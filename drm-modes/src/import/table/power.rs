//! A datasheet's power-sequence rows: in a table, or as inequalities.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use super::cells::{Item, Number, Token};
use super::columns::{self, Figures};
use super::edges::interval;
use super::lines::Line;
use super::meaning::Unit;
use super::rows::value_run;
use crate::import::power::{PowerInterval, PowerRow, Stated};
use crate::import::report::Report;

const MOST_ROWS: usize = 64;
const MILLISECOND: f64 = 1e-3;

pub(super) fn find(lines: &[Line], report: &mut Report) -> Vec<Stated> {
    let (mut found, legend) = (Vec::new(), legend(lines));
    let (mut symbols, mut intervals) = (HashSet::new(), HashSet::new());
    for (position, line) in lines.iter().enumerate().filter(|(_, line)| !line.is_header) {
        let near = &lines[position.saturating_sub(8)..lines.len().min(position + 9)];
        let mut rows = inequalities(line);
        if rows.is_empty() {
            rows.extend(table_row(line, near, report));
        }
        for mut stated in rows {
            if found.len() == MOST_ROWS {
                report.warn(Some(line.number), "the power rows from here on are not used");
                return found;
            }
            if let Some(interval) = legend
                .get(&stated.row.symbol.to_ascii_lowercase())
                .filter(|_| stated.interval.is_none())
            {
                stated.interval = Some(*interval);
                stated.assumed = stated.assumed.or(Some("the edges are from a note in the text"));
            }
            // A second table, such as the backlight's, starts again at t1.
            if !symbols.insert(stated.row.symbol.to_ascii_lowercase()) {
                stated.row.symbol = format!("{}:{}", stated.row.symbol, line.number);
            }
            stated.interval = stated.interval.filter(|interval| intervals.insert(*interval));
            found.push(stated);
        }
    }
    found
}

/// The intervals that notes such as "T2: from VDD to valid data" give their symbols.
fn legend(lines: &[Line]) -> HashMap<String, PowerInterval> {
    let mut meanings: HashMap<String, Option<PowerInterval>> = HashMap::new();
    for line in lines {
        let Some((start, words)) = line.text.split_once([':', '=']) else { continue };
        let Some(name) = start.split_whitespace().last().and_then(symbol) else { continue };
        let words = words.to_lowercase();
        let meaning = interval(&words.split_whitespace().collect::<Vec<_>>());
        // Another sequence, such as the backlight's, may use the same symbol.
        let known = meanings.entry(name.to_ascii_lowercase()).or_insert(meaning);
        *known = known.filter(|known| Some(*known) == meaning);
    }
    meanings.into_iter().filter_map(|(name, meaning)| Some((name, meaning?))).collect()
}

/// `t3`, `T10`, `t2a` or `t2-1`.
pub(super) fn symbol(word: &str) -> Option<&str> {
    let word = word.trim_matches(['(', ')', '.', ',']).split(['(', '*']).next()?;
    let rest = word.strip_prefix(['t', 'T'])?;
    let suffix = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let shaped = (1..=2).contains(&(rest.len() - suffix.len()))
        && matches!(suffix.as_bytes(), [] | [b'a'..=b'z'] | [b'-', b'0'..=b'9']);
    shaped.then_some(word)
}

fn seconds(word: &str) -> Option<f64> {
    match Unit::of(word.rsplit('(').next()?) {
        Some(Unit::Time(seconds)) => Some(seconds),
        _ => None,
    }
}

fn time(number: &Number, unit: f64) -> Option<Duration> {
    // 1,000 ms is a second, and 0,500 ms is not half of one.
    let grouped = number.grouped().filter(|_| unit < 1.0 && !number.0.starts_with('0'));
    let micros = (grouped.or(number.decimal())? * unit * 1e6).round();
    (micros < 1e12).then(|| Duration::from_micros(micros as u64))
}

/// The line's cells, evenly spaced.
fn shown(line: &Line) -> String {
    let text = line.text.trim().trim_matches('|');
    let cells: Vec<&str> = match line.separator {
        Some(mark) => text.split(mark).map(str::trim).collect(),
        None => text.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect(),
    };
    let cells: Vec<&str> =
        cells.iter().map(|cell| if cell.is_empty() { "-" } else { cell }).collect();
    cells.join("  ").chars().take(160).collect()
}

fn table_row(line: &Line, near: &[Line], report: &mut Report) -> Option<Stated> {
    // "to" is a word here, unless it stands between two figures.
    let is_figure = |at: Option<usize>| line.tokens.get(at?)?.number();
    let worded = line.tokens.iter().enumerate().map(|(at, token)| match token.item {
        Item::To if is_figure(at.checked_sub(1)).and(is_figure(Some(at + 1))).is_none() => {
            Token { item: Item::Word("to".into()), ..token.clone() }
        }
        _ => token.clone(),
    });
    let tokens: Vec<Token> = worded.collect();
    let words: Vec<&str> = tokens.iter().filter_map(Token::word).collect();
    let (name, interval) = (words.iter().position(|word| symbol(word).is_some()), interval(&words));
    // Prose mentions the symbols too, but neither first nor in a table.
    let in_table = line.header.is_some() && (line.separator.is_some() || line.is_laid_out);
    let is_terse = words.len() <= if in_table { 24 } else { 12 };
    if !is_terse || (interval.is_none() && name.is_none_or(|at| at > 1 && line.header.is_none())) {
        return None;
    }
    let run = value_run(&tokens)?;
    let after = tokens.get(run.end).and_then(Token::word);
    let own = after
        .and_then(seconds)
        .or(words.iter().filter_map(|word| seconds(word)).find(|s| *s < 1.0));
    let has_other_unit = after.is_some_and(|word| {
        Unit::of(word).is_some() || ["v", "mv", "a", "ma", "%"].contains(&word)
    });
    // The unit may be one merged cell, or stand in the header.
    let shared = || {
        let said = near
            .iter()
            .filter(|other| other.numbers() == 0 || other.words().any(|w| symbol(w).is_some()));
        let said = said.filter_map(|other| {
            Some((other.number.abs_diff(line.number), other.words().find_map(seconds)?))
        });
        said.min_by_key(|(distance, _)| *distance).map(|(_, unit)| unit)
    };
    let is_in_list =
        line.header.is_some() && (name.is_some() || interval.is_some()) && !has_other_unit;
    let unit = own.or_else(|| is_in_list.then(shared).flatten())?;
    // The set-up times of a link are named t1 and t2 as well.
    let among_slow =
        || near.iter().any(|other| other.words().filter_map(seconds).any(|s| s >= MILLISECOND));
    if unit < 1e-6 || (unit < MILLISECOND && interval.is_none() && !among_slow()) {
        return None;
    }
    let mut assumed = own.is_none().then_some("the unit is that of the rows around it");
    let figures = limits(&tokens, run, line, unit, &mut assumed);
    let Some([min, max]) = figures else {
        report.warn(
            Some(line.number),
            "the figures of this power row are not understood, and are not used",
        );
        return None;
    };
    let written =
        line.text.split(|c: char| c.is_whitespace() || "|;,:\"".contains(c)).find_map(symbol);
    let symbol = written.map_or(format!("line{}", line.number), str::to_owned);
    let source = written.map_or("datasheet".into(), |symbol| format!("datasheet {symbol}"));
    let row = PowerRow { symbol, text: shown(line), line: Some(line.number), min, max };
    Some(Stated { row, source, interval, assumed })
}

fn limits(
    tokens: &[Token],
    run: std::ops::Range<usize>,
    line: &Line,
    unit: f64,
    assumed: &mut Option<&'static str>,
) -> Option<[Option<Duration>; 2]> {
    let values = &tokens[run];
    let placed = columns::place(values, line, false).figures;
    let figures: Figures = placed.or_else(|| match values {
        // Few power tables have typical values.
        [min, max] => Some([min.number().cloned(), None, max.number().cloned()]),
        _ => None,
    })?;
    let [min, typ, max] =
        figures.map(|number| number.map(|number| time(&number, unit).ok_or(())).transpose());
    let [min, typ, max] = [min.ok()?, typ.ok()?, max.ok()?];
    let says = |words: &[&str]| {
        line.words().any(|word| words.contains(&word.trim_matches(['(', ')', '.'])))
    };
    if min.is_none() && max.is_none() && says(&["max", "maximum", "within"]) {
        return Some([None, typ]);
    }
    if min.is_none() && typ.is_some() {
        *assumed = Some("the row has no minimum, so its typical or only figure stands in");
    }
    Some([min.or(typ), max])
}

/// Rows such as `0.5 ms ≤ t1 ≤ 10 ms`, of which a line may hold several.
fn inequalities(line: &Line) -> Vec<Stated> {
    if !line.text.contains(['<', '>', '≤', '≥']) {
        return Vec::new();
    }
    let text = line.text.replace("<=", "<").replace(">=", ">").replace('≤', "<").replace('≥', ">");
    let text = text.replace('<', " < ").replace('>', " > ");
    let words: Vec<&str> =
        text.split_whitespace().map(|word| word.trim_end_matches([',', ';'])).collect();
    // A figure and its unit, from the one or two words that hold them.
    let quantity = |words: &[&str]| {
        let joined = words.concat().to_lowercase();
        let (figure, unit) = joined.split_at(
            joined.find(|c: char| !c.is_ascii_digit() && !".,".contains(c)).unwrap_or(joined.len()),
        );
        let number = Number(figure.to_owned());
        number.decimal().or(number.grouped())?;
        Some((number, if unit.is_empty() { None } else { Some(seconds(unit)?) }))
    };
    let stated = |(at, word): (usize, &&str)| {
        let symbol = symbol(word)?;
        let (before, after) = (&words[..at], &words[at + 1..]);
        let left = before.split_last().and_then(|(sign, rest)| {
            let with_unit =
                rest.last_chunk::<2>().filter(|[_, unit]| seconds(&unit.to_lowercase()).is_some());
            Some((
                *sign,
                quantity(with_unit.map_or(&rest[rest.len().checked_sub(1)?..], |two| two))?,
            ))
        });
        let right = after.split_first().and_then(|(sign, rest)| {
            let with_unit =
                rest.first_chunk::<2>().filter(|[_, unit]| seconds(&unit.to_lowercase()).is_some());
            Some((*sign, quantity(with_unit.map_or(rest.get(..1)?, |two| two))?))
        });
        let unit = [&left, &right].into_iter().flatten().find_map(|(_, (_, unit))| *unit);
        let unit = unit.filter(|unit| *unit >= 1e-6)?;
        let bound = |side: &Option<(&str, (Number, Option<f64>))>, sign: &str| {
            let (_, (number, own)) = side.as_ref().filter(|(own, _)| *own == sign)?;
            time(number, own.unwrap_or(unit))
        };
        let min = bound(&left, "<").or(bound(&right, ">"));
        let max = bound(&right, "<").or(bound(&left, ">"));
        min.or(max)?;
        let limit = |time: Option<Duration>| {
            time.map_or("-".into(), |t| (t.as_micros() as f64 / 1e3).to_string())
        };
        let text = format!("{symbol}  {}  {}  ms", limit(min), limit(max));
        let row = PowerRow { symbol: symbol.into(), text, line: Some(line.number), min, max };
        Some(Stated { row, source: format!("datasheet {symbol}"), interval: None, assumed: None })
    };
    let mut rows: Vec<Stated> = words.iter().enumerate().filter_map(stated).collect();
    if let [only] = &mut rows[..] {
        let lower = text.to_lowercase();
        only.interval = interval(&lower.split_whitespace().collect::<Vec<_>>());
    }
    rows
}
