//! Puts each figure of a row under Min, Typ or Max: by its cell, by where it stands, or by order.

use super::cells::{Item, Number, Token};
use super::lines::Line;
use super::meaning::Unit;

const MIN: usize = 0;
const TYP: usize = 1;
const MAX: usize = 2;

pub(super) const IN_BRACKETS: &str = "second figures in brackets, which are ignored";
const SIDE_BY_SIDE: &str = "several sets of figures side by side; the first is used";

/// Minimum, typical and maximum.
pub(super) type Figures = [Option<Number>; 3];

#[derive(Debug, Clone, Default)]
pub(super) struct Placed {
    /// `None` when the numbers cannot be told apart.
    pub figures: Option<Figures>,
    /// The figures for another video standard, from `50/60` or `47~53, 57~63`.
    pub second: Option<Figures>,
    /// What else the row holds.
    pub passed_over: Option<&'static str>,
}

#[derive(Clone, Copy)]
struct Column {
    figure: usize,
    cell: usize,
    /// In half characters.
    centre: usize,
}

pub(super) struct Header {
    pub position: usize,
    pub separator: Option<char>,
    /// Whether its words stand where a page had them.
    pub is_laid_out: bool,
    /// Whether the unit comes first and the names last.
    pub mirrored: bool,
    /// From left to right.
    columns: Vec<Column>,
    /// Whether numbers of notes follow the figures with no unit between.
    notes_follow: bool,
    /// Cells before the figures that hold the numbers of rows or notes.
    pub numbering: Vec<usize>,
    /// Where a column of notes starts on a page, in half characters.
    remarks: Option<usize>,
}

fn centre(token: &Token) -> usize {
    token.columns.start + token.columns.end
}

impl Header {
    pub fn read(line: &Line, position: usize) -> Option<Self> {
        let tokens = &line.tokens;
        let (mut columns, mut numbering) = (Vec::new(), Vec::new());
        let (mut notes_follow, mut after_column) = (false, false);
        let column =
            |figure, token: &Token| Column { figure, cell: token.cell, centre: centre(token) };
        for token in tokens.iter().filter(|token| token.item != Item::Gap) {
            let word = token.word()?.trim_start_matches('(');
            let figure = match word.split(|c: char| !c.is_alphabetic()).next()? {
                "min" | "minimum" => MIN,
                "typ" | "type" | "typical" | "nom" | "nominal" => TYP,
                "max" | "maximum" => MAX,
                other => {
                    let is_note = other.starts_with("note") || other.starts_with("remark");
                    notes_follow |= after_column && is_note;
                    after_column = false;
                    if columns.is_empty() && (is_note || other == "no" || word == "#") {
                        numbering.push(token.cell);
                    }
                    continue;
                }
            };
            after_column = true;
            columns.push(column(figure, token));
        }
        // Whatever OCR or a code page made of the word between Min and Max, it was Typ.
        let starts = |token: &Token, start| token.word().is_some_and(|w| w.starts_with(start));
        let between = tokens.windows(3).find(|w| starts(&w[0], "min") && starts(&w[2], "max"));
        if let Some(words) = between.filter(|w| columns.len() == 2 && !starts(&w[1], "(")) {
            columns.insert(1, column(TYP, &words[1]));
        }
        let mirrored = starts(tokens.first()?, "unit");
        let last = columns.last().map_or(0, |column| column.centre);
        let is_notes = |pair: &&[Token]| {
            centre(&pair[1]) > last && (starts(&pair[1], "note") || starts(&pair[1], "remark"))
        };
        let remarks = tokens
            .windows(2)
            .find(is_notes)
            .map(|pair| centre(&pair[0]).midpoint(centre(&pair[1])));
        let Line { separator, is_laid_out, .. } = *line;
        numbering.retain(|cell| {
            separator.is_none() || columns.iter().all(|column| column.cell != *cell)
        });
        let header = Self {
            position,
            separator,
            is_laid_out,
            mirrored,
            columns,
            notes_follow,
            numbering,
            remarks,
        };
        (header.columns.len() >= 2 && tokens.len() <= 24).then_some(header)
    }

    /// Cuts off what stands under Note, unless it is a figure that a long name has pushed there.
    pub fn drop_remark(&self, tokens: &mut Vec<Token>) {
        let Some(start) =
            self.remarks.and_then(|edge| tokens.iter().position(|t| centre(t) > edge))
        else {
            return;
        };
        let (row, remark) = tokens.split_at(start);
        let is_unit = |token: &Token| token.word().and_then(Unit::of).is_some();
        let is_mark = |token: &Token| token.number().is_none_or(|number| number.0.len() == 1);
        let is_complete =
            row.last().is_some_and(is_unit) || row.iter().filter_map(Token::number).count() >= 3;
        // Words alone may name a power row's edges, so they stay.
        if remark.iter().any(|token| token.number().is_some())
            && (is_complete || remark.iter().all(is_mark))
        {
            let unit = remark.iter().take_while(|token| is_unit(token)).count();
            tokens.truncate(start + unit);
        }
    }

    /// The columns up to the first that repeats one, which belongs to another mode.
    fn first_set(&self) -> &[Column] {
        let is_repeat =
            |at: &usize| self.columns[..*at].iter().any(|c| c.figure == self.columns[*at].figure);
        &self.columns[..(0..self.columns.len()).find(is_repeat).unwrap_or(self.columns.len())]
    }

    /// The column that a value stands under, if it clearly stands under one.
    fn column_above(&self, token: &Token) -> Option<usize> {
        let pitch = self.columns.windows(2).map(|w| w[1].centre.abs_diff(w[0].centre)).min()?;
        let distances = self.columns.iter().map(|column| column.centre.abs_diff(centre(token)));
        let (distance, at) = distances.zip(0..).min()?;
        (distance * 20 <= pitch * 9).then_some(at)
    }

    /// Places values by their cells or positions, which tells which figure an empty one stands for.
    fn by_place(&self, values: &[&Token], line: &Line) -> Option<Figures> {
        let (mut figures, last) = (Figures::default(), self.columns.last()?);
        // Where the numbers of rows and notes stand.
        let is_aside = |token: &Token| {
            centre(token) > last.centre
                || (!self.numbering.is_empty() && centre(token) < self.columns[0].centre)
        };
        for token in values {
            let Some(number) = token.number() else { continue };
            let at = match line.separator {
                Some(_) => self.columns.iter().position(|column| column.cell == token.cell),
                None => self.column_above(token),
            };
            match at {
                None if line.separator.is_none() && number.0.len() == 1 && is_aside(token) => {}
                Some(at) if at >= self.first_set().len() => {}
                _ if figures[self.columns[at?].figure].replace(number.clone()).is_some() => {
                    return None;
                }
                _ => {}
            }
        }
        figures.iter().any(Option::is_some).then_some(figures)
    }
}

/// `are_counts` allows for spaces between thousands.
pub(super) fn place(run: &[Token], line: &Line, are_counts: bool) -> Placed {
    let (values, has_alternatives) = without_alternatives(run, line);
    let mut placed =
        Placed { passed_over: has_alternatives.then_some(IN_BRACKETS), ..Placed::default() };
    let filled: Vec<&Item> =
        values.iter().map(|t| &t.item).filter(|item| **item != Item::Gap).collect();
    let range = |min: &Item, max: &Item| match (min, max) {
        (Item::Number(min) | Item::Bracketed(min), Item::Number(max) | Item::Bracketed(max)) => {
            Some([Some(min.clone()), None, Some(max.clone())])
        }
        _ => None,
    };
    match filled[..] {
        [Item::Tolerance(figures)] => placed.figures = Some(figures.clone().map(Some)),
        [min, Item::To, max] => placed.figures = range(min, max),
        [min, Item::To, max, low, Item::To, high] => {
            (placed.figures, placed.second) = (range(min, max), range(low, high));
        }
        [min, Item::To, Item::Pair(max, low), Item::To, high] => {
            let [max, low] = [max, low].map(|number| Item::Number(number.clone()));
            (placed.figures, placed.second) = (range(min, &max), range(&low, high));
        }
        _ if filled.contains(&&Item::To) => {}
        _ => {
            placed.figures = figures(&values, line, are_counts);
            let second = |token: &&Token| match &token.item {
                Item::Pair(_, second) => {
                    Token { item: Item::Number(second.clone()), ..(*token).clone() }
                }
                _ => (*token).clone(),
            };
            let seconds: Vec<Token> = values.iter().map(second).collect();
            let seconds = figures(&seconds.iter().collect::<Vec<_>>(), line, are_counts);
            placed.second = seconds.filter(|second| Some(second) != placed.figures.as_ref());
        }
    }
    let sets = line.header.as_ref().filter(|h| h.first_set().len() < h.columns.len());
    if sets.is_some() && filled.len() > placed.figures.iter().flatten().flatten().count() {
        placed.passed_over = Some(SIDE_BY_SIDE);
    }
    placed
}

/// Drops the second of `60 (50)`, which belongs to another video standard.
fn without_alternatives<'t>(run: &'t [Token], line: &Line) -> (Vec<&'t Token>, bool) {
    let is_alternative = |pair: &[Token]| {
        let [first, second] = pair else { return false };
        let together = match line.separator {
            Some(_) => first.cell == second.cell,
            None => {
                run.len() > 3 || (line.is_laid_out && second.columns.start <= first.columns.end + 1)
            }
        };
        matches!((&first.item, &second.item), (Item::Number(_), Item::Bracketed(_))) && together
    };
    let later = run.windows(2).filter(|pair| !is_alternative(pair)).map(|pair| &pair[1]);
    let kept: Vec<&Token> = run.first().into_iter().chain(later).collect();
    let dropped = kept.len() < run.len();
    (kept, dropped)
}

fn figures(values: &[&Token], line: &Line, are_counts: bool) -> Option<Figures> {
    let header = line.header.as_deref();
    let in_cells = header.filter(|h| line.separator.is_some() && h.separator == line.separator);
    let on_page = header.filter(|h| h.is_laid_out && line.is_laid_out);
    let notes = in_cells.filter(|h| h.notes_follow).and_then(|h| h.columns.last());
    let values =
        &values[..values.partition_point(|t| notes.is_none_or(|last| t.cell <= last.cell))];
    let by_place = in_cells.or(on_page).and_then(|header| header.by_place(values, line));
    let by_order = by_order(values, header, are_counts && in_cells.is_none());
    // On a page, a long name may push a whole row aside. Its figures still rise.
    let is_whole = |figures: &Figures| {
        let all: Option<Vec<f64>> = figures.iter().map(|n| n.as_ref()?.decimal()).collect();
        let columns = header.map_or(3, |header| header.columns.len());
        values.len() == columns
            && (values.iter().any(|t| t.item == Item::Gap)
                || all.is_some_and(|all| all.is_sorted()))
    };
    match by_order {
        Some(figures) if in_cells.is_none() && is_whole(&figures) => Some(figures),
        _ => by_place.or(by_order),
    }
}

fn by_order(values: &[&Token], header: Option<&Header>, may_group: bool) -> Option<Figures> {
    let mut numbers: Vec<Option<Number>> = values.iter().map(|t| t.number().cloned()).collect();
    let order: Vec<usize> = match header {
        Some(header) => header.first_set().iter().map(|column| column.figure).collect(),
        None => vec![MIN, TYP, MAX],
    };
    let count = header.map_or(3, |header| header.columns.len());
    if numbers.len() > count && may_group {
        join_thousands(&mut numbers);
    }
    // Dashes beyond the figures fill the columns of symbol, unit or note.
    while numbers.len() > count && numbers.last() == Some(&None) {
        numbers.pop();
    }
    while numbers.len() > count && numbers.first() == Some(&None) {
        numbers.remove(0);
    }
    if header.is_some_and(|header| header.notes_follow) {
        numbers.truncate(count);
    }
    let mut figures = Figures::default();
    match numbers.len() {
        1 => figures[TYP] = numbers.pop().flatten(),
        given if given == count => {
            order.into_iter().zip(numbers).for_each(|(figure, number)| figures[figure] = number);
        }
        _ => return None,
    }
    figures.iter().any(Option::is_some).then_some(figures)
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
