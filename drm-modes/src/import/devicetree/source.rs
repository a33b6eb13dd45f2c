//! Device-tree source as vendors ship it: includes unresolved, macros unknown, often a fragment.

use super::tree::{Cell, Property, ROOT, Tree, Value};
use crate::import::c::{self, DEEPEST, Dialect, Focus, Kind, Preprocessor, Source, Token, spelled};
use crate::import::report::{ImportError, Report, Result};

pub(super) fn parse(text: &str, report: &mut Report) -> Result<Tree> {
    let source = Source::new(text);
    let tokens = source.tokens(Dialect::DeviceTree, report)?;
    let unit = Preprocessor::new(&tokens, Dialect::DeviceTree, report)?.run(
        &[],
        Focus::default(),
        report,
    )?;
    for undecided in &unit.undecided {
        undecided.report(report);
    }
    let last_line = tokens.last().map(|token| token.line);
    let mut parser =
        Parser { rest: &unit.tokens, last_line, tree: Tree::new(), open: Vec::new(), report };
    while !parser.rest.is_empty() {
        parser.statement()?;
    }
    match parser.open.last().map(|node| &parser.tree.nodes[*node]) {
        None => Ok(parser.tree),
        Some(node) => Err(report.error(
            node.line,
            format!("the file ends inside the node {}", node.name),
            "close it with }; or copy the whole file again",
        )),
    }
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    last_line: Option<usize>,
    tree: Tree,
    open: Vec<usize>,
    report: &'a Report,
}

impl<'a> Parser<'a> {
    fn take(&mut self, count: usize) -> &'a [Token<'a>] {
        let taken;
        (taken, self.rest) = self.rest.split_at(count.min(self.rest.len()));
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(&Token) -> bool) -> &'a [Token<'a>] {
        self.take(self.rest.iter().take_while(|token| wanted(token)).count())
    }

    fn line(&self) -> Option<usize> {
        self.rest.first().map(|token| token.line).or(self.last_line)
    }

    fn sees(&self, mark: &str) -> bool {
        self.rest.first().is_some_and(|token| token.is(mark))
    }

    /// To C, a keyword such as `/delete-node/` is several tokens.
    fn eat(&mut self, mut keyword: &str) -> bool {
        for (count, token) in (1..).zip(self.rest) {
            match keyword.strip_prefix(&*token.text) {
                Some("") => return !self.take(count).is_empty(),
                Some(left) => keyword = left,
                None => break,
            }
        }
        false
    }

    fn expected(&self, what: &str) -> ImportError {
        let on_line = self.rest.iter().take(20).take_while(|token| Some(token.line) == self.line());
        let found: String = spelled(&self.rest[..on_line.count()]).chars().take(20).collect();
        let found = if self.rest.is_empty() {
            "the end of the file".into()
        } else {
            format!("\"{found}\"")
        };
        let cause = format!("expected {what} in the device tree, found {found}");
        self.report.error(self.line(), cause, "correct the source, or import the compiled .dtb")
    }

    /// The tokens of a name, which have no space between them.
    fn name_tokens(&mut self) -> &'a [Token<'a>] {
        let in_name = |(at, token): &(usize, &Token)| {
            let fits = matches!(token.kind, Kind::Word | Kind::Number)
                || (token.kind == Kind::Mark && ",._+*#?@-&/".contains(&*token.text));
            fits && (*at == 0 || !token.spaced)
        };
        self.take(self.rest.iter().enumerate().take_while(in_name).count())
    }

    fn name(&mut self) -> String {
        if self.eat("&{") {
            let path = spelled(self.name_tokens());
            self.eat("}");
            return format!("&{{{path}}}");
        }
        spelled(self.name_tokens())
    }

    fn statement(&mut self) -> Result<()> {
        let node = self.open.last().copied().unwrap_or(ROOT);
        if self.eat("}") {
            self.open.pop();
        } else if self.eat(";") || self.eat("/omit-if-no-ref/") {
        } else if self.eat("/include/") {
            self.take(1);
        } else if self.eat("/memreserve/") {
            self.take_while(|token| !token.is(";"));
        } else if self.eat("/delete-property/") {
            let name = self.name();
            self.tree.nodes[node].properties.remove(&name);
        } else if self.eat("/delete-node/") {
            let name = self.name();
            let labelled = name.strip_prefix('&').and_then(|label| self.tree.labels.get(label));
            let (parent, name) = match labelled.map(|at| &self.tree.nodes[*at]) {
                Some(target) => (target.parent.unwrap_or(ROOT), target.name.clone()),
                None => (node, name),
            };
            self.tree.nodes[parent].children.remove(&name);
        } else {
            self.node_or_property(node)?;
        }
        Ok(())
    }

    fn node_or_property(&mut self, parent: usize) -> Result<()> {
        let line = self.line();
        let mut labels = Vec::new();
        let mut name = self.name();
        while !name.is_empty() && self.eat(":") {
            labels.push(std::mem::replace(&mut name, self.name()));
        }
        if name.is_empty() {
            return Err(self.expected("a name"));
        }
        if self.eat("{") {
            let node = self.resolve(parent, &name, line)?;
            self.tree.labels.extend(labels.into_iter().map(|label| (label, node)));
            self.open.push(node);
            if self.open.len() > DEEPEST {
                return Err(self.expected(&format!("nodes nested at most {DEEPEST} deep")));
            }
        } else if self.sees("(") {
            // A macro from another file, which stands for whole statements.
            self.bracketed()?;
        } else {
            let value = if self.eat("=") { self.value()? } else { Value::Bytes(Vec::new()) };
            self.tree.nodes[parent].properties.insert(name, Property { value, line });
        }
        Ok(())
    }

    /// A label from another file becomes a node of its own, named `&label`.
    fn resolve(&mut self, parent: usize, name: &str, line: Option<usize>) -> Result<usize> {
        if let Some(known) = name.strip_prefix('&').and_then(|label| self.tree.labels.get(label)) {
            return Ok(*known);
        }
        let path = name.strip_prefix("&{").map_or(name, |path| path.trim_end_matches('}'));
        let start = if path.starts_with('/') { ROOT } else { parent };
        let mut steps = path.split('/').filter(|step| !step.is_empty());
        steps.try_fold(start, |node, step| self.tree.child(node, step, line, self.report))
    }

    fn value(&mut self) -> Result<Value> {
        let (mut cells, mut strings) = (Vec::new(), Vec::new());
        while !self.eat(";") {
            if self.eat("<") {
                while !self.eat(">") {
                    cells.extend(self.cell()?);
                }
            } else if let Some(string) = self.rest.first().and_then(Token::unquoted) {
                strings.push(string);
                self.take(1);
            } else if self.eat("[") {
                self.take_while(|token| !token.is("]") && !token.is(";"));
                self.eat("]");
            } else if self.eat("/bits/") {
                self.name();
            } else if self.sees("(") {
                self.bracketed()?;
            } else if !self.eat(",") {
                match self.name() {
                    name if name.is_empty() => return Err(self.expected("a value or ;")),
                    name => cells.push(Cell::Unresolved(name)),
                }
            }
        }
        Ok(Value::Source { cells, strings })
    }

    /// `None` for a label within the cells.
    fn cell(&mut self) -> Result<Option<Cell>> {
        let start = self.rest;
        match start {
            [first, ..] if first.is("(") => self.bracketed()?,
            [first, ..] if first.kind == Kind::Character => _ = self.take(1),
            [first, ..] if first.is("&") => return Ok(Some(Cell::Unresolved(self.name()))),
            [first, open, ..] if first.kind == Kind::Word && open.is("(") && !open.spaced => {
                self.take(1);
                self.bracketed()?;
            }
            _ if self.name_tokens().is_empty() => return Err(self.expected("a number or >")),
            _ if self.eat(":") => return Ok(None),
            _ => {}
        }
        let tokens = &start[..start.len() - self.rest.len()];
        let number = c::integer(tokens).and_then(|n| n.try_into().map_err(|_| spelled(tokens)));
        Ok(Some(number.map_or_else(Cell::Unresolved, Cell::Number)))
    }

    fn bracketed(&mut self) -> Result<()> {
        let mut depth = 0usize;
        for (count, token) in (1..).zip(self.rest) {
            depth = depth + usize::from(token.is("(")) - usize::from(token.is(")"));
            if depth > DEEPEST {
                return Err(self.expected(&format!("brackets nested at most {DEEPEST} deep")));
            }
            if depth == 0 {
                self.take(count);
                return Ok(());
            }
        }
        Err(self.expected("brackets that close"))
    }
}
