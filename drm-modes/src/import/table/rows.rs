//! Finds the timing rows among the lines, and those that look like one but are not understood.

use std::ops::Range;

use super::cells::{Item, Token};
use super::columns::{self, Placed};
use super::lines::Line;
use super::meaning::{Direction, Label, Part, Quantity, Unit};

#[derive(Debug, Clone)]
pub(super) struct TextRow {
    pub line: usize,
    /// Its place among the lines that are not empty.
    pub position: usize,
    pub quantity: Quantity,
    /// Whether its name says what it is, and not its unit alone.
    pub is_named: bool,
    pub unit: Option<Unit>,
    pub placed: Placed,
    /// The position of the header that it stands under.
    pub header: Option<usize>,
}

impl TextRow {
    pub fn has_limits(&self) -> bool {
        self.placed.figures.as_ref().is_none_or(|[min, _, max]| min.is_some() || max.is_some())
    }
}

/// A line with figures whose meaning is not known.
pub(super) struct Unread {
    pub line: usize,
    pub position: usize,
    pub label: String,
}

#[derive(Default)]
pub(super) struct Found {
    pub rows: Vec<TextRow>,
    pub unread: Vec<Unread>,
}

pub(super) fn find(lines: &[Line]) -> Found {
    let mut found = Found::default();
    let mut heading: Option<Direction> = None;
    for (position, line) in lines.iter().enumerate().filter(|(_, line)| !line.is_header) {
        if line.numbers() == 0 {
            found.unread.extend(garbled(line, position));
            let direction = Label::new(line.words()).direction();
            heading = direction.filter(|_| line.tokens.len() <= 4);
            continue;
        }
        let heading = heading.take();
        let above = found.rows.last_mut().filter(|row| position - row.position <= 2);
        let is_plain =
            |token: &Token| token.number().is_some() && !matches!(token.item, Item::Bracketed(_));
        let follows_count =
            above.as_ref().is_some_and(|row| matches!(row.quantity, Quantity::Count(..)));
        // Under each figure, that for another rate may stand in brackets.
        if let Some(row) =
            above.filter(|_| !line.tokens.iter().any(is_plain) && line.words().next().is_none())
        {
            row.placed.passed_over = Some(columns::IN_BRACKETS);
            continue;
        }
        // A cell that wraps leaves part of the name above or below the figures.
        let is_short = line.tokens.iter().take_while(|token| token.word().is_some()).count() <= 2;
        let name = |at: Option<usize>| {
            lines
                .get(at?)
                .filter(|l| is_short && line.is_laid_out && l.numbers() == 0 && !l.is_header)
        };
        let (up, down) = (name(position.checked_sub(1)), name(Some(position + 1)));
        let is_bare = line.words().next().is_none();
        let (first, second) = if is_bare { (down, up) } else { (up, down) };
        let attempts = [[None, None], [first, None], [second, None], [up, down]];
        let row =
            attempts.into_iter().find_map(|names| read(line, &line.with_names(names), position));
        match row {
            Some(mut row) => {
                if let Quantity::Count(direction @ None, _) = &mut row.quantity {
                    *direction = heading;
                }
                found.rows.push(row);
            }
            None => found.unread.extend(unread(line, position, follows_count)),
        }
    }
    found
}

fn read(line: &Line, tokens: &[Token], position: usize) -> Option<TextRow> {
    let mirrored = line.header.as_ref().is_some_and(|header| header.mirrored);
    let tokens = &if mirrored { with_name_first(tokens) } else { tokens.to_vec() };
    let mut run = value_run(tokens)?;
    let (label, unit) = label_and_unit(tokens, &run)?;
    let quantity = label.quantity(unit)?;
    // A number at the end of the name's own cell is part of the name.
    let name_cell = run.start.checked_sub(1).map(|at| tokens[at].cell);
    if run.len() > 3 && tokens[run.end - 3].cell > name_cell.unwrap_or(usize::MAX) {
        run.start += tokens[run.clone()].partition_point(|t| Some(t.cell) == name_cell);
    }
    let legible = run.len() >= 3 || !(beside_garbled_figure(tokens, &run) || is_scattered(tokens));
    let mut placed = columns::place(&tokens[run], line, matches!(quantity, Quantity::Count(..)));
    placed.figures = placed.figures.filter(|_| legible);
    // The active period is often one merged cell, saved in any of the three columns.
    if let (Quantity::Count(_, Part::Active), Some(figures)) = (quantity, &mut placed.figures)
        && figures.iter().flatten().count() == 1
    {
        *figures = [None, figures.iter().flatten().next().cloned(), None];
    }
    let header = line.header.as_ref().map(|header| header.position);
    let is_named = label.names(quantity);
    Some(TextRow { line: line.number, position, quantity, is_named, unit, placed, header })
}

fn unread(line: &Line, position: usize, follows_count: bool) -> Option<Unread> {
    let (label, unit) = label_and_unit(&line.tokens, &value_run(&line.tokens)?)?;
    // The row above may be repeated as a time.
    let repeats = follows_count && matches!(unit, Some(Unit::Time(_)));
    let has_figures = unit.is_some() || line.numbers() >= 3 || label.direction().is_some();
    let label_text = line.words().take(6).collect::<Vec<_>>().join(" ");
    (has_figures && !repeats && !label.has_other_subject()).then_some(Unread {
        line: line.number,
        position,
        label: label_text,
    })
}

/// A row that has a name and a unit, but figures that are written in some unknown way.
fn garbled(line: &Line, position: usize) -> Option<Unread> {
    let unit = Unit::of(line.words().last()?);
    let has_figures = line.words().any(|word| {
        word.starts_with(|c: char| c.is_ascii_digit())
            && word.bytes().filter(u8::is_ascii_digit).count() > 1
    });
    Label::new(line.words()).quantity(Some(unit?)).filter(|_| has_figures)?;
    let label = line.words().take(6).collect::<Vec<_>>().join(" ");
    Some(Unread { line: line.number, position, label })
}

/// A misread figure, such as `14l0`, `#REF!` or `NaN`, must not pass for an absent one.
fn beside_garbled_figure(tokens: &[Token], run: &Range<usize>) -> bool {
    let neighbours = [run.start.wrapping_sub(1), run.end].map(|at| tokens.get(at)?.word());
    let digits = |word: &str| word.bytes().filter(u8::is_ascii_digit).count();
    neighbours.into_iter().flatten().any(|word| {
        2 * digits(word) > word.len() || word.starts_with('#') || word.parse::<f64>().is_ok()
    })
}

/// Swaps the words before the figures with those after them.
fn with_name_first(tokens: &[Token]) -> Vec<Token> {
    let Some(run) = value_run(tokens) else { return tokens.to_vec() };
    [&tokens[run.end..], &tokens[run.clone()], &tokens[..run.start]].concat()
}

/// Three figures with words between them, of which the first must not pass for the only one.
fn is_scattered(tokens: &[Token]) -> bool {
    tokens.iter().filter_map(Token::number).filter(|number| number.0.len() > 1).count() >= 3
}

/// The stretch of values with the most numbers. Row numbers and notes make shorter ones.
pub(super) fn value_run(tokens: &[Token]) -> Option<Range<usize>> {
    let mut best: Option<(usize, Range<usize>)> = None;
    let mut start = 0;
    for run in tokens.split(|token| token.word().is_some()) {
        let numbers = run.iter().filter_map(Token::number).count();
        // A lone digit is a figure only if the row has nothing better.
        let weight =
            2 * numbers - usize::from(run.iter().filter_map(Token::number).any(|n| n.0.len() == 1));
        if numbers > 0 && best.as_ref().is_none_or(|(most, _)| weight > *most) {
            best = Some((weight, start..start + run.len()));
        }
        start += run.len() + 1;
    }
    best.map(|(_, run)| run)
}

fn label_and_unit(tokens: &[Token], run: &Range<usize>) -> Option<(Label, Option<Unit>)> {
    let mut before: Vec<&str> = tokens[..run.start].iter().filter_map(Token::word).collect();
    let after = tokens[run.end..].iter().filter_map(Token::word);
    let mut after: Vec<&str> =
        after.filter(|word| !word.trim_start_matches('(').starts_with("note")).collect();
    // A remark may follow the figures, but a unit of something else rules the row out.
    let is_foreign = |word: &&str| {
        let units = ["mm", "inch", "%", "v", "ma", "x", "deg", "degree"];
        units.contains(&word.trim_end_matches('.')) || word.contains(['°', '℃'])
    };
    if after.first().is_some_and(is_foreign)
        || before.iter().chain(&after).any(|w| w.ends_with("mm") || w.ends_with("mm)"))
    {
        return None;
    }
    let mut unit = after.first().and_then(|word| Unit::of(word));
    if before.is_empty() {
        before = after.split_off(usize::from(unit.is_some()));
    }
    if unit.is_none() {
        // The unit's column may precede the figures, or the label may end in "(MHz)".
        let in_label = before.iter().flat_map(|word| word.split('(')).filter_map(Unit::of);
        let in_label = in_label.filter(|unit| *unit != Unit::Time(1.0));
        let last = before
            .last()
            .filter(|word| !["th", "thp", "h", "hsync", "hs", "hsd", "ths", "s"].contains(word));
        unit = in_label.into_iter().find(|unit| unit.is_physical()).or_else(|| {
            let label = Label::new(before[..before.len().saturating_sub(1)].iter().copied());
            Unit::of(last?)
                .filter(|unit| matches!(label.quantity(Some(*unit)), Some(Quantity::Count(..))))
        });
    }
    Some((Label::new(before.into_iter()), unit))
}
