//! Macros and their expansion.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::DEEPEST;
use super::lexer::{Kind, Token, spelled};
use crate::import::report::{ImportError, Report, Result};

pub(super) struct Macro<'a> {
    pub name: Token<'a>,
    /// Each parameter's place. `None` for a macro that takes no brackets.
    parameters: Option<HashMap<String, usize>>,
    variadic: bool,
    pub body: Vec<Token<'a>>,
}

impl<'a> Macro<'a> {
    /// From the tokens after `#define`.
    pub fn parse(definition: &[Token<'a>]) -> Option<Self> {
        let (name, mut body) = definition.split_first()?;
        let (mut parameters, mut variadic) = (None, false);
        if body.first().is_some_and(|open| open.is("(") && !open.spaced) {
            let list;
            (list, body) = body.split_at(body.iter().position(|token| token.is(")"))? + 1);
            let list = &list[1..list.len() - 1];
            variadic = list.last().is_some_and(|token| token.is("."));
            let names = list.split(|token| token.is(",")).filter_map(|tokens| tokens.first());
            let names = names.map(|name| if name.is(".") { "__VA_ARGS__" } else { &name.text });
            parameters = Some(names.map(str::to_owned).zip(0..).collect());
        }
        Some(Self { name: name.clone(), parameters, variadic, body: body.to_vec() })
    }

    pub fn is_constant(&self) -> bool {
        self.parameters.is_none()
    }
}

enum Pending<'a> {
    Token(Token<'a>),
    /// From here on, this macro may be expanded again.
    EndOf(Rc<Macro<'a>>),
}

pub(super) struct Macros<'a> {
    known: HashMap<String, Rc<Macro<'a>>>,
    expanding: HashSet<String>,
    /// How much more text expansion may make, which keeps the time in step with the input.
    room: usize,
}

impl<'a> Macros<'a> {
    pub fn new(room: usize) -> Self {
        Self { known: HashMap::new(), expanding: HashSet::new(), room }
    }

    pub fn define(&mut self, definition: Rc<Macro<'a>>) {
        self.known.insert(definition.name.text.to_string(), definition);
    }

    pub fn undefine(&mut self, name: &str) {
        self.known.remove(name);
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.known.contains_key(name)
    }

    pub fn expand(&mut self, tokens: &[Token<'a>], report: &Report) -> Result<Vec<Token<'a>>> {
        self.expand_at(tokens, 0, report)
    }

    fn expand_at(
        &mut self,
        tokens: &[Token<'a>],
        depth: usize,
        report: &Report,
    ) -> Result<Vec<Token<'a>>> {
        let mut output = Vec::with_capacity(tokens.len());
        let mut pending: Vec<Pending> = tokens.iter().rev().cloned().map(Pending::Token).collect();
        while let Some(mut token) = self.next(&mut pending) {
            let known = (token.kind == Kind::Word).then(|| self.known.get(&*token.text)).flatten();
            token.frozen |= known.is_some() && self.expanding.contains(&*token.text);
            let Some(found) = known.filter(|_| !token.frozen).cloned() else {
                output.push(token);
                continue;
            };
            if depth + self.expanding.len() >= DEEPEST {
                let cause = format!("macros are nested more than {DEEPEST} deep");
                return Err(report.error(Some(token.line), cause, "write the values out"));
            }
            let mut arguments = Vec::new();
            if !found.is_constant() {
                match self.next(&mut pending) {
                    Some(open) if open.is("(") => {}
                    other => {
                        pending.extend(other.map(Pending::Token));
                        output.push(token);
                        continue;
                    }
                }
                arguments = self.arguments(&found, &token, &mut pending, report)?;
            }
            let mut body = self.substitute(&found, &arguments, &token, depth, report)?;
            if let Some(first) = body.first_mut() {
                first.spaced = token.spaced;
            }
            self.expanding.insert(token.text.into_owned());
            pending.push(Pending::EndOf(found));
            pending.extend(body.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    fn next(&mut self, pending: &mut Vec<Pending<'a>>) -> Option<Token<'a>> {
        loop {
            match pending.pop()? {
                Pending::Token(token) => return Some(token),
                Pending::EndOf(ended) => _ = self.expanding.remove(&*ended.name.text),
            }
        }
    }

    fn spend(&mut self, tokens: &[Token], call: &Token, report: &Report) -> Result<()> {
        let cost = tokens.iter().map(|token| 1 + token.text.len() / 16).sum::<usize>();
        self.room = self.room.checked_sub(cost + 1).ok_or_else(|| too_much(call, report))?;
        Ok(())
    }

    fn arguments(
        &mut self,
        called: &Macro,
        call: &Token,
        pending: &mut Vec<Pending<'a>>,
        report: &Report,
    ) -> Result<Vec<Vec<Token<'a>>>> {
        let count = called.parameters.as_ref().map_or(0, HashMap::len);
        let (mut arguments, mut current, mut open) = (Vec::new(), Vec::new(), 0usize);
        while let Some(token) = self.next(pending) {
            self.spend(std::slice::from_ref(&token), call, report)?;
            let takes_rest = called.variadic && arguments.len() + 1 >= count;
            match &*token.text {
                ")" if open == 0 => {
                    arguments.push(current);
                    return Ok(arguments);
                }
                "," if open == 0 && !takes_rest => arguments.push(std::mem::take(&mut current)),
                text => {
                    open = open + usize::from(text == "(") - usize::from(text == ")");
                    current.push(token);
                }
            }
        }
        let cause = format!("the brackets after the macro {} are never closed", call.text);
        Err(report.error(Some(call.line), cause, "close them before the next directive"))
    }

    fn substitute(
        &mut self,
        called: &Macro<'a>,
        arguments: &[Vec<Token<'a>>],
        call: &Token,
        depth: usize,
        report: &Report,
    ) -> Result<Vec<Token<'a>>> {
        let argument = |token: &Token| {
            let place = *called.parameters.as_ref()?.get(&*token.text)?;
            Some(arguments.get(place).map_or(&[][..], Vec::as_slice))
        };
        let pastes = |rest: &[Token]| matches!(rest, [a, b, ..] if a.is("#") && b.is("#"));
        let mut output: Vec<Token> = Vec::new();
        let (mut rest, mut joins, mut left_is_empty) = (&called.body[..], false, false);
        while let Some((token, after)) = rest.split_first() {
            if pastes(rest) {
                (rest, joins) = (&rest[2..], true);
                continue;
            }
            rest = after;
            let quoted = after.first().and_then(argument).filter(|_| token.is("#"));
            let mut piece = match (quoted, argument(token)) {
                (Some(raw), _) => {
                    rest = &after[1..];
                    let text = format!("\"{}\"", spelled(raw).replace('"', "\\\"")).into();
                    vec![Token { kind: Kind::String, text, line: call.line, ..token.clone() }]
                }
                (_, Some(raw)) if joins || pastes(rest) => raw.to_vec(),
                (_, Some(raw)) => {
                    self.spend(raw, call, report)?;
                    self.expand_at(raw, depth + 1, report)?
                }
                (None, None) => vec![Token { line: call.line, ..token.clone() }],
            };
            self.spend(&piece, call, report)?;
            let is_empty = piece.is_empty();
            if let Some(first) = piece.first_mut() {
                first.spaced = token.spaced;
            }
            let mut piece = piece.into_iter().peekable();
            let is_name = |token: &Token| matches!(token.kind, Kind::Word | Kind::Number);
            if let Some(left) = output.last_mut().filter(|_| joins && !left_is_empty) {
                match piece.next_if(|right| is_name(left) && is_name(right)) {
                    Some(right) => {
                        left.text.to_mut().push_str(&right.text);
                        left.frozen = false;
                    }
                    None => piece.peek_mut().into_iter().for_each(|right| right.spaced = false),
                }
            }
            output.extend(piece);
            (left_is_empty, joins) = (is_empty && (left_is_empty || !joins), false);
        }
        Ok(output)
    }
}

fn too_much(call: &Token, report: &Report) -> ImportError {
    let cause = format!("the macros expand to far more than the file holds, at {}", call.text);
    report.error(Some(call.line), cause, "write the values out")
}
