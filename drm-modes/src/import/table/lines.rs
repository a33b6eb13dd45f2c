//! Splits a text into lines of tokens, each under its header, and mends rows that were broken up.

use std::rc::Rc;

use super::cells::{self, Item, Token};
use super::columns::Header;
use super::meaning::Unit;

/// In lines. A header further up belongs to another table.
const LONGEST_TABLE: usize = 40;

/// Each line that is not empty, after its number.
pub(super) type Texts = [(usize, String)];

pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
    pub tokens: Vec<Token>,
    /// The character between its cells. `None` when only spaces part them.
    pub separator: Option<char>,
    /// Whether runs of spaces keep its words where a page had them.
    pub is_laid_out: bool,
    pub is_header: bool,
    pub header: Option<Rc<Header>>,
}

impl Line<'_> {
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().filter_map(Token::word)
    }

    pub fn numbers(&self) -> usize {
        self.tokens.iter().filter_map(Token::number).count()
    }

    /// Its tokens, among the words of the lines above and below.
    pub fn with_names(&self, others: [Option<&Line>; 2]) -> Vec<Token> {
        let values = self.tokens.iter().filter(|token| token.word().is_none());
        let first = values.clone().next().map_or(0, |token| token.columns.start);
        let words = others
            .into_iter()
            .flatten()
            .flat_map(|line| &line.tokens)
            .filter(|t| t.word().is_some());
        let (before, after): (Vec<_>, Vec<_>) =
            words.partition(|token| token.columns.start < first);
        before.into_iter().chain(&self.tokens).chain(after).cloned().collect()
    }

    /// Figures that are not in brackets, and dashes.
    fn values(&self) -> usize {
        self.tokens.iter().filter(|t| !matches!(t.item, Item::Word(_) | Item::Bracketed(_))).count()
    }

    fn ends_in_word(&self) -> bool {
        self.tokens.last().is_some_and(|token| token.word().is_some())
    }
}

pub(super) fn split(texts: &Texts) -> Vec<Line<'_>> {
    let mut lines: Vec<Line> = texts
        .iter()
        .map(|(number, text)| Line {
            number: *number,
            text,
            tokens: Vec::new(),
            separator: None,
            is_laid_out: false,
            is_header: false,
            header: None,
        })
        .collect();
    let mut header: Option<Rc<Header>> = None;
    for (position, line) in lines.iter_mut().enumerate() {
        header = header.filter(|header| position - header.position <= LONGEST_TABLE);
        let has_gaps = line.text.trim_end().contains("  ");
        // On a page, a comma in a name parts no cells.
        let on_page = has_gaps && header.as_ref().is_some_and(|header| header.is_laid_out);
        line.separator = cells::separator(line.text, header.as_ref().and_then(|h| h.separator))
            .filter(|mark| {
                !(on_page && ",;".contains(*mark) && line.text.matches(*mark).count() < 4)
            });
        line.is_laid_out = has_gaps && line.separator.is_none();
        line.tokens = cells::tokens(line.text, line.separator);
        if let Some(found) = Header::read(line, position) {
            (header, line.is_header) = (Some(Rc::new(found)), true);
        }
        if let Some(header) =
            header.as_ref().filter(|h| h.separator.is_some() && h.separator == line.separator)
        {
            let is_short = |token: &Token| token.number().is_some_and(|number| number.0.len() <= 3);
            line.tokens
                .retain(|token| !(header.numbering.contains(&token.cell) && is_short(token)));
        }
        if let Some(header) =
            header.as_ref().filter(|header| header.is_laid_out && line.is_laid_out)
        {
            header.drop_remark(&mut line.tokens);
        }
        read_slashes(&mut line.tokens);
        drop_repeated_units(&mut line.tokens);
        line.header = header.clone();
    }
    for start in 0..lines.len() {
        mend(&mut lines[start..]);
    }
    lines
}

/// Joins a row whose figures, each perhaps with another in brackets, run on over the next lines.
fn mend(lines: &mut [Line]) {
    const LONGEST_RUN: usize = 7;
    let [first, rest @ ..] = lines else { return };
    if first.words().next().is_none() || first.ends_in_word() || !(1..3).contains(&first.values()) {
        return;
    }
    let (mut values, mut count) = (first.values(), 0);
    for line in rest.iter().take(LONGEST_RUN) {
        let only_values = line.words().all(|word| Unit::of(word).is_some());
        if !only_values || line.tokens.is_empty() || values + line.values() > 3 {
            break;
        }
        (values, count) = (values + line.values(), count + 1);
        if line.ends_in_word() {
            break;
        }
    }
    if values == 3 {
        first
            .tokens
            .extend(rest[..count].iter_mut().flat_map(|line| std::mem::take(&mut line.tokens)));
        (first.separator, first.is_laid_out) = (None, false);
    }
}

/// Two slashes part three figures. Otherwise one joins a pair, or is a division in a remark.
fn read_slashes(tokens: &mut Vec<Token>) {
    let is_slash = |token: &Token| token.word() == Some("/");
    let slashes: Vec<usize> = (0..tokens.len()).filter(|at| is_slash(&tokens[*at])).collect();
    if let [first, second] = slashes[..]
        && tokens[first].cell == tokens[second].cell
        && tokens[first..second].iter().filter_map(Token::number).count() <= 1
    {
        return tokens.retain(|token| !is_slash(token));
    }
    for at in slashes.into_iter().rev().filter(|at| *at > 0) {
        if let [left, _, right, ..] = &tokens[at - 1..]
            && let Some(pair) =
                left.number().zip(right.number()).and_then(|(a, b)| cells::pair(a, b))
        {
            (tokens[at - 1].item, tokens[at - 1].columns.end) = (pair, right.columns.end);
            tokens.drain(at..at + 2);
        }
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

/// Rebuilds rows from a paste that has one cell on each line.
pub(super) fn reflow(lines: &Texts) -> Vec<(usize, String)> {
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
