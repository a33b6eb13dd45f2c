//! Directives: definitions and conditions.

use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use super::DEEPEST;
use super::expression::evaluate;
use super::lexer::{Dialect, Kind, Token};
use super::macros::{Macro, Macros};
use crate::import::report::{Report, Result};

const DIRECTIVES: [&str; 13] = [
    "if", "ifdef", "ifndef", "elif", "else", "endif", "define", "undef", "include", "pragma",
    "error", "warning", "line",
];

/// Steers the conditions that the file leaves open, where they choose among several panels.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::import) struct Focus<'f> {
    /// The branches around this line are taken.
    pub line: Option<usize>,
    /// Other branches around these lines, which ascend, are not.
    pub rivals: &'f [usize],
}

/// A condition that the file leaves open, and that no focus settled.
#[derive(Debug, Clone, Copy)]
pub(in crate::import) struct Undecided {
    pub line: usize,
    /// Whether one of its branches defines a macro.
    pub defines: bool,
    holds: bool,
}

impl Undecided {
    pub fn report(&self, report: &mut Report) {
        let text = format!("this condition depends on other files, and is taken as {}", self.holds);
        report.warn(Some(self.line), text);
    }
}

/// The lines from one `#if`, `#elif` or `#else` to the next.
struct Branch {
    lines: Range<usize>,
    group: usize,
}

/// The lines from an `#if` to its `#endif`.
struct Group {
    lines: Range<usize>,
    defines: bool,
}

struct Condition {
    active: bool,
    /// Whether an earlier branch, or an outer condition, rules out those that follow.
    settled: bool,
    /// Whether the file left any of its tests open.
    open: bool,
}

pub(in crate::import) struct Preprocessor<'t, 'a> {
    tokens: &'t [Token<'a>],
    dialect: Dialect,
    branches: Vec<Branch>,
    groups: Vec<Group>,
    /// How much text the macros may make in one run.
    room: usize,
}

/// What is left once directives are obeyed and macros expanded.
pub(in crate::import) struct Unit<'a> {
    pub tokens: Vec<Token<'a>>,
    pub undecided: Vec<Undecided>,
    macros: Macros<'a>,
    definitions: Vec<Rc<Macro<'a>>>,
    undefined: HashSet<String>,
}

impl<'t, 'a> Preprocessor<'t, 'a> {
    pub fn new(tokens: &'t [Token<'a>], dialect: Dialect, report: &Report) -> Result<Self> {
        let room = 50_000 + 16 * tokens.len().min(200_000);
        let mut this = Self { tokens, dialect, branches: Vec::new(), groups: Vec::new(), room };
        let mut open: Vec<usize> = Vec::new();
        for line in lines(tokens) {
            let Some((directive, _)) = this.directive(line) else { continue };
            let lines = line[0].line..usize::MAX;
            let mut group = None;
            match directive {
                "if" | "ifdef" | "ifndef" => {
                    if open.len() == DEEPEST {
                        let cause = format!("conditions are nested more than {DEEPEST} deep");
                        return Err(report.error(Some(lines.start), cause, "check each #endif"));
                    }
                    group = Some(this.groups.len());
                    this.groups.push(Group { lines: lines.clone(), defines: false });
                }
                "elif" | "else" | "endif" => {
                    let Some(ended) = open.pop().map(|at| &mut this.branches[at]) else { continue };
                    ended.lines.end = lines.start;
                    match directive {
                        "endif" => this.groups[ended.group].lines.end = lines.start,
                        _ => group = Some(ended.group),
                    }
                }
                "define" => {
                    open.iter().for_each(|at| this.groups[this.branches[*at].group].defines = true);
                }
                _ => {}
            }
            if let Some(group) = group {
                open.push(this.branches.len());
                this.branches.push(Branch { lines, group });
            }
        }
        Ok(this)
    }

    /// Keeps several runs from expanding much more than one may.
    pub fn share_room_among(&mut self, runs: usize) {
        self.room = self.room.min(self.room / runs.max(1) + self.tokens.len());
    }

    /// One of these ascending lines for each branch that holds any, and for the text outside.
    pub fn one_per_branch(&self, lines: &[usize]) -> Vec<usize> {
        let (mut branches, mut open) = (self.branches.iter().peekable(), Vec::new());
        let mut seen = HashSet::new();
        let is_first = |line: &usize| {
            open.extend(std::iter::from_fn(|| branches.next_if(|b| b.lines.start <= *line)));
            while open.pop_if(|branch| branch.lines.end <= *line).is_some() {}
            seen.insert(open.last().map(|branch| branch.lines.start))
        };
        lines.iter().copied().filter(is_first).collect()
    }

    /// The directive's name and what follows it.
    fn directive<'l>(&self, line: &'l [Token<'a>]) -> Option<(&'l str, &'l [Token<'a>])> {
        let [hash, rest @ ..] = line else { return None };
        let Some((name, rest)) = rest.split_first() else {
            return hash.is("#").then_some(("", &[]));
        };
        // In a tree, the others are properties such as #address-cells. Numbers are line markers.
        let longer_name = rest.first().is_some_and(|next| next.is("-") && !next.spaced);
        let known =
            (DIRECTIVES.contains(&&*name.text) && !longer_name) || name.kind == Kind::Number;
        (hash.is("#") && (known || self.dialect == Dialect::C)).then_some((&name.text, rest))
    }

    /// `predefined` holds `#define` lines that stand in for the usual included files.
    pub fn run(&self, predefined: &[Token<'a>], focus: Focus, report: &Report) -> Result<Unit<'a>> {
        let mut unit = Unit {
            tokens: Vec::new(),
            undecided: Vec::new(),
            macros: Macros::new(self.room),
            definitions: Vec::new(),
            undefined: HashSet::new(),
        };
        for definition in lines(predefined).filter_map(|line| Macro::parse(line.get(2..)?)) {
            unit.macros.define(Rc::new(definition));
        }
        let mut conditions: Vec<Condition> = Vec::new();
        let mut branches = self.branches.iter();
        let mut text: Vec<Token> = Vec::new();
        let mut lines = lines(self.tokens).peekable();
        while let Some(line) = lines.next() {
            let active = conditions.last().is_none_or(|condition| condition.active);
            let Some((directive, rest)) = self.directive(line) else {
                text.extend(line.iter().filter(|_| active).cloned());
                continue;
            };
            if active && matches!(directive, "define" | "undef") {
                unit.flush(&mut text, report)?;
            }
            match directive {
                "define" if active => unit.define(rest),
                "undef" if active => rest.iter().take(1).for_each(|name| unit.undefine(name)),
                "endif" => _ = conditions.pop(),
                "if" | "ifdef" | "ifndef" => {
                    conditions.push(Condition { active: false, settled: !active, open: false });
                }
                _ => {}
            }
            let starts_branch = matches!(directive, "if" | "ifdef" | "ifndef" | "elif" | "else");
            let Some(condition) = conditions.last_mut().filter(|_| starts_branch) else { continue };
            let Some(branch) = branches.next() else { continue };
            if condition.settled {
                condition.active = false;
                continue;
            }
            let following = lines.peek().and_then(|line| self.directive(line));
            let (holds, decided) = match (directive, rest, following) {
                ("else", ..) => (true, !condition.open),
                // An include guard, or a default.
                ("ifndef", [name], Some(("define", [defined, ..]))) if name.is(&defined.text) => {
                    (!unit.macros.is_defined(&name.text), true)
                }
                _ => unit.test(directive, line, self.dialect, report)?,
            };
            let group = &self.groups[branch.group];
            let next_rival = focus.rivals.partition_point(|line| *line < branch.lines.start);
            condition.active = match focus.line.filter(|line| group.lines.contains(line)) {
                _ if decided => holds,
                Some(line) => branch.lines.contains(&line),
                None if focus.rivals.get(next_rival).is_some_and(|l| *l < branch.lines.end) => {
                    false
                }
                None => {
                    let undecided = Undecided { line: line[0].line, defines: group.defines, holds };
                    unit.undecided.extend((directive != "else").then_some(undecided));
                    holds
                }
            };
            condition.settled = condition.active;
            condition.open |= !decided;
        }
        unit.flush(&mut text, report)?;
        Ok(unit)
    }
}

fn lines<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    tokens.chunk_by(|_, next| !next.starts_line)
}

impl<'a> Unit<'a> {
    fn flush(&mut self, text: &mut Vec<Token<'a>>, report: &Report) -> Result<()> {
        self.tokens.extend(self.macros.expand(&std::mem::take(text), report)?);
        Ok(())
    }

    fn define(&mut self, definition: &[Token<'a>]) {
        if let Some(definition) = Macro::parse(definition).map(Rc::new) {
            self.macros.define(Rc::clone(&definition));
            self.definitions.push(definition);
        }
    }

    fn undefine(&mut self, name: &Token) {
        self.macros.undefine(&name.text);
        self.undefined.insert(name.text.to_string());
    }

    /// Whether a condition holds, and whether this file alone decides that.
    fn test(
        &mut self,
        directive: &str,
        line: &[Token<'a>],
        dialect: Dialect,
        report: &Report,
    ) -> Result<(bool, bool)> {
        // A name that may be defined elsewhere becomes a word that no macro replaces.
        let defined = |name: &Token<'a>| {
            let (kind, text) = match &*name.text {
                name if self.macros.is_defined(name) => (Kind::Number, "1"),
                name if self.undefined.contains(name) => (Kind::Number, "0"),
                _ => return Token { frozen: true, ..name.clone() },
            };
            Token { kind, text: text.into(), ..name.clone() }
        };
        let (mut rest, mut test) = (&line[2..], Vec::new());
        while let Some((token, after)) = rest.split_first() {
            let token = match after {
                _ if matches!(directive, "ifdef" | "ifndef") => (defined(token), &[][..]),
                [open, name, _, after @ ..] if token.is("defined") && open.is("(") => {
                    (defined(name), after)
                }
                [name, after @ ..] if token.is("defined") => (defined(name), after),
                _ => (token.clone(), after),
            };
            test.push(token.0);
            rest = token.1;
        }
        let mut test = self.macros.expand(&test, report)?;
        for name in test.iter_mut().filter(|name| self.undefined.contains(&*name.text)) {
            (name.kind, name.text) = (Kind::Number, "0".into());
        }
        let value = evaluate(&test, dialect).ok_or_else(|| {
            let cause = format!("the condition of this #{directive} is not a usable expression");
            report.error(Some(line[0].line), cause, "correct it, or write 0 or 1 in its place")
        })?;
        Ok(((value.number != 0) != (directive == "ifndef"), value.unknown.is_none()))
    }

    /// The name and expanded body of each macro without parameters, in the file's order.
    pub fn constants(&mut self, report: &Report) -> Result<Vec<(Token<'a>, Vec<Token<'a>>)>> {
        let mut constants = Vec::new();
        for definition in &self.definitions {
            if definition.is_constant() && self.macros.is_defined(&definition.name.text) {
                let body = self.macros.expand(&definition.body, report)?;
                constants.push((definition.name.clone(), body));
            }
        }
        Ok(constants)
    }
}
