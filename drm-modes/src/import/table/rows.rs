//! Finds the timing rows in a text, and puts each figure in its column.

use std::ops::Range;

use super::cells::{self, Item, Number, Token};
use super::meaning::{Direction, Label, Part, Quantity, Unit};

const MIN: usize = 0;
const TYP: usize = 1;
const MAX: usize = 2;
/// In lines. A header further up belongs to another table.
const LONGEST_TABLE: usize = 40;

/// Minimum, typical and maximum.
pub(super) type Figures = [Option<Number>; 3];

#[derive(Debug, Clone)]
pub(super) struct TextRow {
    pub line: usize,
    /// Its place among the lines that are not empty.
    pub position: usize,
    pub quantity: Quantity,
    pub unit: Option<Unit>,
    /// `None` when the numbers cannot be told apart.
    pub figures: Option<Figures>,
    pub has_alternatives: bool,
    /// The position of the header that it stands under.
    pub header: Option<usize>,
}

impl TextRow {
    pub fn has_limits(&self) -> bool {
        self.figures.as_ref().is_none_or(|figures| figures[MIN].is_some() || figures[MAX].is_some())
    }
}

struct Header {
    position: usize,
    separator: Option<char>,
    /// Which figure each column holds, and its cell, from left to right.
    columns: Vec<(usize, usize)>,
    /// Whether numbers of notes follow the figures with no unit between.
    notes_follow: bool,
    /// Whether the unit comes first and the names last.
    mirrored: bool,
}

impl Header {
    fn read(tokens: &[Token], separator: Option<char>, position: usize) -> Option<Self> {
        let mut columns: Vec<(usize, usize)> = Vec::new();
        let mut notes_follow = false;
        let mut after_column = false;
        for token in tokens {
            let word = token.word()?.trim_start_matches('(');
            let figure = match word.split(|c: char| !c.is_alphabetic()).next()? {
                "min" | "minimum" => MIN,
                "typ" | "type" | "typical" | "nom" | "nominal" => TYP,
                "max" | "maximum" => MAX,
                other => {
                    notes_follow |= after_column && other.starts_with("note");
                    after_column = false;
                    continue;
                }
            };
            after_column = true;
            // Further columns of the same name belong to another mode, and make rows ambiguous.
            columns.push((figure, token.cell));
        }
        // Whatever OCR or a code page made of the word between Min and Max, it was Typ.
        let starts = |token: &Token, start| token.word().is_some_and(|w| w.starts_with(start));
        let between = tokens.windows(3).find(|w| starts(&w[0], "min") && starts(&w[2], "max"));
        if let Some(words) = between.filter(|w| columns.len() == 2 && !starts(&w[1], "(")) {
            columns.insert(1, (TYP, words[1].cell));
        }
        let mirrored = tokens.first()?.word()?.starts_with("unit");
        (columns.len() >= 2 && tokens.len() <= 16).then_some(Self {
            position,
            separator,
            columns,
            notes_follow,
            mirrored,
        })
    }

    /// Places figures by their cells, which tells which one an empty cell stands for.
    fn by_cell(&self, values: &[&Token]) -> Option<Figures> {
        let mut figures = Figures::default();
        for token in values {
            let (figure, _) = self.columns.iter().find(|(_, cell)| *cell == token.cell)?;
            if let Some(number) = token.number()
                && figures[*figure].replace(number.clone()).is_some()
            {
                return None;
            }
        }
        Some(figures)
    }
}

pub(super) fn find(lines: &[(usize, String)]) -> Vec<TextRow> {
    let mut rows = Vec::new();
    let mut header: Option<Header> = None;
    let mut heading: Option<Direction> = None;
    for (position, (line, text)) in lines.iter().enumerate() {
        header = header.filter(|header| position - header.position <= LONGEST_TABLE);
        let separator = cells::separator(text, header.as_ref().and_then(|h| h.separator));
        let mut tokens = cells::tokens(text, separator);
        if let Some(found) = Header::read(&tokens, separator, position) {
            header = Some(found);
            continue;
        }
        drop_slashes(&mut tokens);
        drop_repeated_units(&mut tokens);
        if header.as_ref().is_some_and(|header| header.mirrored) {
            tokens = with_name_first(tokens);
        }
        let Some(mut run) = value_run(&tokens) else {
            let words = tokens.iter().filter_map(Token::word);
            heading = Label::new(words).direction().filter(|_| tokens.len() <= 4);
            continue;
        };
        let heading = heading.take();
        let Some((mut quantity, unit)) = meaning(&tokens, &run) else { continue };
        if let Quantity::Count(direction @ None, _) = &mut quantity {
            *direction = heading;
        }
        // A number at the end of the name's own cell is part of the name.
        let name_cell = run.start.checked_sub(1).map(|at| tokens[at].cell);
        if run.len() > 3 && tokens[run.end - 3].cell > name_cell.unwrap_or(usize::MAX) {
            run.start += tokens[run.clone()].partition_point(|t| Some(t.cell) == name_cell);
        }
        let legible =
            run.len() >= 3 || !(beside_garbled_figure(&tokens, &run) || is_scattered(&tokens));
        let (values, has_alternatives) = without_alternatives(&tokens[run], separator.is_some());
        let aligned =
            separator.is_some() && header.as_ref().is_some_and(|h| h.separator == separator);
        rows.push(TextRow {
            line: *line,
            position,
            quantity,
            unit,
            figures: place(&values, header.as_ref(), aligned, quantity).filter(|_| legible),
            has_alternatives,
            header: header.as_ref().map(|header| header.position),
        });
    }
    rows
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
fn with_name_first(tokens: Vec<Token>) -> Vec<Token> {
    let Some(run) = value_run(&tokens) else { return tokens };
    [&tokens[run.end..], &tokens[run.clone()], &tokens[..run.start]].concat()
}

/// Three figures with words between them, of which the first must not pass for the only one.
fn is_scattered(tokens: &[Token]) -> bool {
    tokens.iter().filter_map(Token::number).filter(|number| number.0.len() > 1).count() >= 3
}

/// Two slashes part three figures. One is a division in a remark.
fn drop_slashes(tokens: &mut Vec<Token>) {
    if tokens.iter().filter(|token| token.word() == Some("/")).count() == 2 {
        tokens.retain(|token| token.word() != Some("/"));
    }
}

/// Turns `66 MHz 74.25 MHz` into `66 74.25 MHz`.
fn drop_repeated_units(tokens: &mut Vec<Token>) {
    let mut at = 1;
    while at + 2 < tokens.len() {
        let repeated = tokens[at].word().and_then(Unit::of).is_some()
            && tokens[at].item == tokens[at + 2].item
            && tokens[at - 1].number().and(tokens[at + 1].number()).is_some();
        if repeated {
            tokens.remove(at);
        }
        at += 1;
    }
}

/// The stretch of values with the most numbers. Row numbers and notes make shorter ones.
fn value_run(tokens: &[Token]) -> Option<Range<usize>> {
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

fn meaning(tokens: &[Token], run: &Range<usize>) -> Option<(Quantity, Option<Unit>)> {
    let mut before: Vec<&str> = tokens[..run.start].iter().filter_map(Token::word).collect();
    let after = tokens[run.end..].iter().filter_map(Token::word);
    let mut after: Vec<&str> =
        after.filter(|word| !word.trim_start_matches('(').starts_with("note")).collect();
    // A remark may follow the figures, but a unit of something else rules the row out.
    if after.first().is_some_and(|word| {
        ["mm", "inch", "%", "v", "ma", "x", "deg", "degree"].contains(&word.trim_end_matches('.'))
    }) {
        return None;
    }
    let mut unit = after.first().and_then(|word| Unit::of(word));
    if before.is_empty() {
        before = after.split_off(usize::from(unit.is_some()));
    }
    if unit.is_none() {
        // The unit's column may precede the figures, or the label may end in "(MHz)".
        let in_label = before.iter().flat_map(|word| word.split('(')).filter_map(Unit::of);
        let last = before.last().filter(|word| !["th", "thp", "h", "hsync"].contains(word));
        unit = in_label.into_iter().find(|unit| unit.is_physical()).or_else(|| {
            let label = Label::new(before[..before.len().saturating_sub(1)].iter().copied());
            Unit::of(last?)
                .filter(|unit| matches!(label.quantity(Some(*unit)), Some(Quantity::Count(..))))
        });
    }
    Some((Label::new(before.into_iter()).quantity(unit)?, unit))
}

/// Drops the second of `60 (50)`, which belongs to another video standard.
fn without_alternatives(run: &[Token], delimited: bool) -> (Vec<&Token>, bool) {
    let is_plain = |token: &Token| matches!(token.item, Item::Number(_));
    let is_alternative = |at: usize| {
        matches!(run[at].item, Item::Bracketed(_))
            && at > 0
            && is_plain(&run[at - 1])
            && if delimited { run[at - 1].cell == run[at].cell } else { run.len() > 3 }
    };
    let kept: Vec<&Token> =
        (0..run.len()).filter(|at| !is_alternative(*at)).map(|at| &run[at]).collect();
    let dropped = kept.len() < run.len();
    (kept, dropped)
}

fn place(
    values: &[&Token],
    header: Option<&Header>,
    aligned: bool,
    quantity: Quantity,
) -> Option<Figures> {
    let notes = header.filter(|h| aligned && h.notes_follow).and_then(|h| h.columns.last());
    let values =
        &values[..values.partition_point(|t| notes.is_none_or(|(_, last)| t.cell <= *last))];
    let mut numbers: Vec<Option<Number>> = values.iter().map(|t| t.number().cloned()).collect();
    if let [_, Token { item: Item::To, .. }, _] = values {
        return Some([numbers[0].take(), None, numbers[2].take()]);
    }
    if values.iter().any(|token| token.item == Item::To) {
        return None;
    }
    let order: Vec<usize> = match header {
        Some(header) => header.columns.iter().map(|(figure, _)| *figure).collect(),
        None => vec![MIN, TYP, MAX],
    };
    if order.len() > 3 {
        return None;
    }
    if numbers.len() > order.len() && !aligned && matches!(quantity, Quantity::Count(..)) {
        join_thousands(&mut numbers);
    }
    // Dashes beyond the figures fill the columns of symbol, unit or note.
    while numbers.len() > order.len() && numbers.last() == Some(&None) {
        numbers.pop();
    }
    while numbers.len() > order.len() && numbers.first() == Some(&None) {
        numbers.remove(0);
    }
    if header.is_some_and(|header| header.notes_follow) {
        numbers.truncate(order.len());
    }
    let by_cell = header.filter(|_| aligned).and_then(|header| header.by_cell(values));
    let mut figures = Figures::default();
    match numbers.len() {
        // The active period is often one merged cell, saved in any of the three columns.
        1 if by_cell.is_none() || matches!(quantity, Quantity::Count(_, Part::Active)) => {
            figures[TYP] = numbers.pop().flatten();
        }
        0 => return None,
        _ if by_cell.is_some() => return by_cell,
        count if count == order.len() => {
            order.into_iter().zip(numbers).for_each(|(figure, number)| figures[figure] = number);
        }
        _ => return None,
    }
    Some(figures)
}

/// Reads `2 200 2 250 2 715` as three numbers.
fn join_thousands(numbers: &mut Vec<Option<Number>>) {
    let mut at = 0;
    while at + 1 < numbers.len() {
        if let [Some(high), Some(low)] = &numbers[at..at + 2]
            && (high.0.len(), low.0.len()) == (1, 3)
        {
            numbers[at] = Some(Number(format!("{},{}", high.0, low.0)));
            numbers.remove(at + 1);
        }
        at += 1;
    }
}

/// Rebuilds rows from a paste that has one cell on each line.
pub(super) fn reflow(lines: &[(usize, String)]) -> Vec<(usize, String)> {
    const LONGEST_ROW: usize = 300;
    let mut joined: Vec<(usize, String)> = Vec::new();
    let (mut open, mut has_values) = (false, false);
    for (line, text) in lines {
        let tokens = cells::tokens(text, None);
        let first_word = tokens.first().and_then(Token::word);
        let is_unit = tokens.len() == 1 && first_word.and_then(Unit::of).is_some();
        let continues = open && (!has_values || first_word.is_none() || is_unit);
        match joined.last_mut().filter(|(_, row)| continues && row.len() < LONGEST_ROW) {
            Some((_, row)) => *row = format!("{row} {text}"),
            None => {
                joined.push((*line, text.clone()));
                has_values = false;
            }
        }
        let ends_header = first_word.is_some_and(|word| word.starts_with("unit"));
        open = !(ends_header || (has_values && is_unit));
        has_values |= tokens.iter().any(|token| token.number().is_some());
    }
    joined
}
