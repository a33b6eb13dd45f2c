//! Variables that are given a value: in braces, or by assigning to one field after another.

use std::ops::RangeInclusive;

use super::DEEPEST;
use super::expression::real;
use super::lexer::{Kind, Token};
use crate::import::report::{Report, Result};

pub(in crate::import) enum Value<'t> {
    Scalar(&'t [Token<'t>]),
    List(Vec<Member<'t>>),
}

pub(in crate::import) struct Member<'t> {
    /// The path in its designator, such as `delay.enable`. Empty if its place alone tells.
    pub field: String,
    pub value: Value<'t>,
    pub line: usize,
}

pub(in crate::import) struct Table<'t> {
    pub name: &'t str,
    /// The words before the name.
    pub types: Vec<&'t str>,
    pub is_array: bool,
    pub members: Vec<Member<'t>>,
    pub lines: RangeInclusive<usize>,
}

pub(in crate::import) fn tables<'t>(
    tokens: &'t [Token<'t>],
    report: &Report,
) -> Result<Vec<Table<'t>>> {
    const LONGEST_DECLARATION: usize = 24;
    let mut parser = Parser { tokens, at: 0, report };
    let mut tables = Vec::new();
    while let Some(token) = tokens.get(parser.at) {
        let before = &tokens[parser.at.saturating_sub(LONGEST_DECLARATION)..parser.at];
        // A paste may start at the brace, or within it.
        let unbraced = before.is_empty() && token.is(".");
        let braced = parser.eat("{") && before.last().is_none_or(|last| last.is("="));
        if !braced && !unbraced {
            parser.at += usize::from(!token.is("{"));
            continue;
        }
        let declaration = before.rsplit(|t| t.is(";") || t.is("{") || t.is("}")).next();
        let mut halves = declaration.unwrap_or_default().splitn(2, |token| token.is("["));
        let words = halves.next().unwrap_or_default().iter().filter(|t| t.kind == Kind::Word);
        let mut types: Vec<&str> =
            words.map(|word| &*word.text).filter(|word| !word.starts_with("__")).collect();
        let name = types.pop().unwrap_or("table");
        let members = parser.list((!unbraced).then_some(token.line), 1)?;
        let lines = token.line..=tokens[parser.at.max(1) - 1].line;
        tables.push(Table { name, types, is_array: halves.next().is_some(), members, lines });
    }
    tables.extend(assigned(tokens));
    Ok(tables)
}

/// Runs of statements such as `info->lcd_x = 1024;` within one block.
fn assigned<'t>(tokens: &'t [Token<'t>]) -> Vec<Table<'t>> {
    /// Code that copies a timing has no figures, and a panel has at least five.
    const FEWEST_FIGURES: usize = 5;
    let mut tables: Vec<Table> = Vec::new();
    for block in tokens.split(|token| token.is("{") || token.is("}")) {
        let first = tables.len();
        for (name, member) in block.split(|token| token.is(";")).filter_map(assignment) {
            match tables[first..].last_mut().filter(|table| table.name == name) {
                Some(table) => {
                    table.lines = *table.lines.start()..=member.line;
                    table.members.push(member);
                }
                None => {
                    let (lines, members) = (member.line..=member.line, vec![member]);
                    tables.push(Table { name, types: Vec::new(), is_array: false, members, lines });
                }
            }
        }
    }
    let is_figure =
        |member: &&Member| matches!(member.value, Value::Scalar(value) if real(value).is_ok());
    tables.retain(|table| table.members.iter().filter(is_figure).count() >= FEWEST_FIGURES);
    tables
}

fn assignment<'t>(statement: &'t [Token<'t>]) -> Option<(&'t str, Member<'t>)> {
    const LONGEST_PATH: usize = 12;
    let equals = statement.iter().take(LONGEST_PATH).position(|token| token.is("="))?;
    let (name, path) = statement[..equals].split_first()?;
    let is_path = matches!(path, [step, .., last] if step.kind == Kind::Mark && last.kind == Kind::Word)
        && path.iter().all(|token| token.kind == Kind::Word || ".->".contains(&*token.text));
    let steps: Vec<&str> = path.iter().filter(|t| t.kind == Kind::Word).map(|t| &*t.text).collect();
    let (field, value) = (steps.join("."), Value::Scalar(&statement[equals + 1..]));
    is_path.then_some((&name.text, Member { field, value, line: name.line }))
}

struct Parser<'t, 'r> {
    tokens: &'t [Token<'t>],
    at: usize,
    report: &'r Report,
}

impl<'t> Parser<'t, '_> {
    fn eat(&mut self, mark: &str) -> bool {
        let seen = self.tokens.get(self.at).is_some_and(|token| token.is(mark));
        self.at += usize::from(seen);
        seen
    }

    /// The members up to the brace that closes the one on line `opened`.
    fn list(&mut self, opened: Option<usize>, depth: usize) -> Result<Vec<Member<'t>>> {
        if depth > DEEPEST {
            let cause = format!("braces are nested more than {DEEPEST} deep");
            return Err(self.report.error(opened, cause, "check that this is a panel's source"));
        }
        let mut members = Vec::new();
        while !self.eat("}") {
            let Some(first) = self.tokens.get(self.at) else {
                let Some(line) = opened else { break };
                let (cause, remedy) = ("the file ends inside these braces", "copy it again, whole");
                return Err(self.report.error(Some(line), cause, remedy));
            };
            if self.eat(",") || self.eat(";") {
                continue;
            }
            let field = self.designator();
            let scalar = self.scalar();
            // What stands before a brace is the type of a compound literal.
            let value = match self.eat("{") {
                true => Value::List(self.list(Some(first.line), depth + 1)?),
                false => Value::Scalar(scalar),
            };
            members.push(Member { field, value, line: first.line });
        }
        Ok(members)
    }

    fn designator(&mut self) -> String {
        const LONGEST: usize = 100;
        let (start, mut steps) = (self.at, Vec::new());
        loop {
            match &self.tokens[self.at..] {
                [dot, name, ..] if dot.is(".") && name.kind == Kind::Word => {
                    steps.push(&*name.text);
                    self.at += 2;
                }
                [open, index, close, ..] if open.is("[") && close.is("]") => {
                    steps.extend((!steps.is_empty()).then_some(&*index.text));
                    self.at += 3;
                }
                _ => break,
            }
        }
        if !self.eat("=") {
            self.at = start;
            return String::new();
        }
        steps.join(".").chars().take(LONGEST).collect()
    }

    fn scalar(&mut self) -> &'t [Token<'t>] {
        let (rest, mut open) = (&self.tokens[self.at..], 0usize);
        let end = rest.iter().position(|token| {
            open = (open + usize::from(token.is("("))).saturating_sub(token.is(")").into());
            matches!(&*token.text, "{" | "}" | ";") || (open == 0 && token.is(","))
        });
        let scalar = &rest[..end.unwrap_or(rest.len())];
        self.at += scalar.len();
        scalar
    }
}
