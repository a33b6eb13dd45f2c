//! Splits a line into cells, and cells into words and numbers.

use std::ops::Range;

/// A number as it is written. Whether `,` and `.` group or divide depends on what it measures.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Number(pub String);

impl Number {
    fn parse(text: &str) -> Option<Self> {
        let digit = |c: char| c.is_ascii_digit();
        let shaped = text.starts_with(digit)
            && text.ends_with(digit)
            && text.chars().all(|c| digit(c) || ".,'".contains(c));
        shaped.then(|| Self(text.replace('\'', "")))
    }

    /// The value if the last mark is a decimal one.
    pub fn decimal(&self) -> Option<f64> {
        let Some(at) = self.0.rfind(['.', ',']) else { return self.0.parse().ok() };
        let (whole, fraction) = self.0.split_at(at);
        if whole.contains(&fraction[..1]) {
            return None;
        }
        format!("{}.{}", Self(whole.into()).grouped()?, &fraction[1..]).parse().ok()
    }

    /// The value if every mark separates thousands.
    pub fn grouped(&self) -> Option<f64> {
        let mixed = self.0.contains('.') && self.0.contains(',');
        let regular = self.0.split(['.', ',']).skip(1).all(|group| group.len() == 3);
        (regular && !mixed).then(|| self.0.replace(['.', ','], "").parse().ok())?
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Item {
    /// In lower case.
    Word(String),
    Number(Number),
    /// A number in brackets: tentative when it stands alone, an alternative beside another.
    Bracketed(Number),
    /// `50/60`: the figures for two video standards.
    Pair(Number, Number),
    /// `60±2`, as its minimum, typical value and maximum.
    Tolerance([Number; 3]),
    /// A dash that stands for no value.
    Gap,
    /// The sign in `47~63`.
    To,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Token {
    pub item: Item,
    pub cell: usize,
    /// The characters of the line that it spans.
    pub columns: Range<usize>,
}

impl Token {
    pub fn word(&self) -> Option<&str> {
        if let Item::Word(word) = &self.item { Some(word) } else { None }
    }

    pub fn number(&self) -> Option<&Number> {
        match &self.item {
            Item::Number(n)
            | Item::Bracketed(n)
            | Item::Pair(n, _)
            | Item::Tolerance([_, n, _]) => Some(n),
            _ => None,
        }
    }
}

/// The character between this line's cells. `None` when only spaces part them.
pub(super) fn separator(line: &str, of_header: Option<char>) -> Option<char> {
    let count = |mark: char| line.matches(mark).count();
    if let Some(mark) = of_header.filter(|mark| count(*mark) >= 2) {
        return Some(mark);
    }
    let marks = [('|', 2), ('\t', 1), (';', 2)];
    if let Some((mark, _)) = marks.into_iter().find(|(mark, least)| count(*mark) >= *least) {
        return Some(mark);
    }
    let between_digits = |mark: u8| {
        let inside = |w: &&[u8]| w[0].is_ascii_digit() && w[1] == mark && w[2].is_ascii_digit();
        line.as_bytes().windows(3).filter(inside).count()
    };
    let parting_commas = count(',') - between_digits(b',');
    (parting_commas >= 3 || (parting_commas >= 1 && between_digits(b' ') == 0)).then_some(',')
}

pub(super) fn tokens(line: &str, separator: Option<char>) -> Vec<Token> {
    let mut quoted = false;
    let quotes_pair_up = line.matches('"').count().is_multiple_of(2);
    let cells = line.split(|c| {
        quoted ^= c == '"' && quotes_pair_up;
        !quoted && Some(c) == separator
    });
    let (mut tokens, mut column) = (Vec::<Token>::new(), 0);
    for (cell, text) in cells.enumerate() {
        let first = tokens.len();
        let mut words = words(text, column).into_iter().peekable();
        column += text.chars().count() + 1;
        while let Some((word, columns)) = words.next() {
            if word.trim_start_matches('(').to_ascii_lowercase().starts_with("note") {
                let starts_number = |next: &str| {
                    next.trim_start_matches('(').starts_with(|c: char| c.is_ascii_digit())
                };
                let numbered =
                    words.next_if(|(next, at)| starts_number(next) && at.start <= columns.end + 1);
                let is_numbered = numbered.is_some() || word.contains(|c: char| c.is_ascii_digit());
                // As a cell's first word it heads a column or a remark. Later it is a mark.
                if tokens.len() > first && (separator.is_some() || is_numbered) {
                    continue;
                }
            }
            let mut items = Vec::new();
            read_word(&word, &mut items);
            tokens.extend(items.into_iter().map(|item| Token {
                item,
                cell,
                columns: columns.clone(),
            }));
        }
        // "2 250" alone in a cell is one number.
        if let [Token { item: Item::Number(high), .. }, Token { item: Item::Number(low), .. }] =
            &tokens[first..]
            && separator.is_some()
            && (high.0.len(), low.0.len()) == (1, 3)
        {
            tokens[first].item = Item::Number(Number(format!("{},{}", high.0, low.0)));
            tokens.pop();
        }
    }
    tokens
}

/// A cell's words with their columns. Square brackets become round ones.
fn words(text: &str, start: usize) -> Vec<(String, Range<usize>)> {
    let mut words: Vec<(String, Range<usize>)> = Vec::new();
    let mut is_open = false;
    for (c, column) in text.chars().zip(start..) {
        if c.is_whitespace() || "\":".contains(c) {
            is_open = false;
            continue;
        }
        let shown = if c == '[' {
            '('
        } else if c == ']' {
            ')'
        } else {
            c
        };
        // A tolerance belongs to its figure, even across spaces.
        let continues = |(word, columns): &&mut (String, Range<usize>)| {
            let near = column <= columns.end + 1;
            (is_open && !"[~".contains(c))
                || (near && (c == '±' || word.ends_with('±') || (c == '%' && word.contains('±'))))
        };
        match words.last_mut().filter(continues) {
            Some((word, columns)) => {
                word.push(shown);
                columns.end = column + 1;
            }
            None => words.push((shown.into(), column..column + 1)),
        }
        is_open = !"]~".contains(c);
    }
    words
}

fn tolerance(word: &str) -> Option<(Item, &str)> {
    let (middle, rest) = word.split_once('±')?;
    let middle = Number::parse(middle.trim_start_matches('('))?;
    let (reach, unit) = rest.split_at(
        rest.find(|c: char| !c.is_ascii_digit() && !".,".contains(c)).unwrap_or(rest.len()),
    );
    let (typ, reach) = (middle.decimal()?, Number::parse(reach)?.decimal()?);
    let reach = if unit.starts_with('%') { typ * reach / 100.0 } else { reach };
    let [min, max] =
        [typ - reach, typ + reach].map(|n| Number(((n * 1e6).round() / 1e6).to_string()));
    (reach <= typ).then(|| (Item::Tolerance([min, middle, max]), unit.trim_matches(['%', ')'])))
}

/// Two figures for one row are alike in size, which `1920/2` is not.
pub(super) fn pair(first: &Number, second: &Number) -> Option<Item> {
    let ratio = first.decimal()? / second.decimal()?;
    (0.3..3.0).contains(&ratio).then(|| Item::Pair(first.clone(), second.clone()))
}

fn read_word(word: &str, items: &mut Vec<Item>) {
    let word = word.trim_end_matches([',', ';']);
    // A star starts a footnote mark.
    let word = word.split('*').next().unwrap_or_default().trim_end_matches('(');
    let is_mark = |text: &str| text.len() <= 2 && text.trim_end_matches(')').len() == 1;
    if word.is_empty() || (word.ends_with(')') && is_mark(word)) {
        return;
    }
    let lower = word.to_lowercase();
    if word.chars().all(|c| c == '-') || matches!(&*lower, "n/a" | "na" | "tbd" | "(tbd)") {
        return items.push(Item::Gap);
    }
    // A limit such as 768+A is given by a formula elsewhere.
    if lower.split_once('+').is_some_and(|(n, letter)| {
        Number::parse(n).is_some() && matches!(letter.as_bytes(), [b'a'..=b'z'])
    }) {
        return items.push(Item::Gap);
    }
    if let Some((item, unit)) = tolerance(word) {
        items.push(item);
        return items.extend((!unit.is_empty()).then(|| Item::Word(unit.to_lowercase())));
    }
    if matches!(&*lower, "~" | "to" | "...") {
        return items.push(Item::To);
    }
    if let Some(inner) = word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        let marks = inner.split("),(").flat_map(|part| part.split(")("));
        if marks.into_iter().all(|mark| mark.len() == 1 && Number::parse(mark).is_some()) {
            return;
        }
        if let Some(number) = Number::parse(inner) {
            return items.push(Item::Bracketed(number));
        }
    }
    match &word.split('/').map(Number::parse).collect::<Vec<_>>()[..] {
        [Some(min), Some(typ), Some(max)] => {
            return items.extend([min, typ, max].map(|number| Item::Number(number.clone())));
        }
        [Some(first), Some(second)] if pair(first, second).is_some() => {
            return items.extend(pair(first, second));
        }
        _ => {}
    }
    if let Some((first, second)) = word.split_once('/')
        && [first, second].iter().all(|range| {
            range
                .split_once('-')
                .is_some_and(|(low, high)| Number::parse(low).and(Number::parse(high)).is_some())
        })
    {
        return [first, second].into_iter().for_each(|range| read_word(range, items));
    }
    // Spreadsheets write 1.104E+03.
    if lower.contains("e+")
        && let Ok(value @ 0.0..1e12) = lower.replace(',', ".").parse::<f64>()
    {
        return items.push(Item::Number(Number(value.to_string())));
    }
    let end = word.find(|c: char| !c.is_ascii_digit() && !".,'".contains(c)).unwrap_or(word.len());
    let (digits, rest) = word.split_at(end);
    let Some(number) = Number::parse(digits.trim_end_matches('.')) else {
        return items.push(Item::Word(lower));
    };
    if let Some(upper) = rest.strip_prefix('-').and_then(Number::parse) {
        items.extend([Item::Number(number), Item::To, Item::Number(upper)]);
    } else if rest.is_empty()
        || rest.starts_with('(')
        || super::meaning::Unit::of(&lower[end..]).is_some()
    {
        items.push(Item::Number(number));
        read_word(rest, items);
    } else {
        items.push(Item::Word(lower));
    }
}
