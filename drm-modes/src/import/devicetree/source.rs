//! Device-tree source as vendors ship it: includes unresolved, macros unknown, often a fragment.

use std::collections::HashMap;

use super::expression::evaluate;
use super::preprocess::{self, string_length};
use super::tree::{Cell, DEEPEST, Property, ROOT, Tree, Value};
use crate::import::report::{ImportError, Report, Result};

pub(super) fn parse(source: &str, report: &mut Report) -> Result<Tree> {
    let preprocessed = preprocess::run(source, report)?;
    for line in preprocessed.undecided {
        let text = "this condition depends on other files; its names are taken as undefined";
        report.warn(Some(line), text);
    }
    let (rest, macros) = (&*preprocessed.text, &preprocessed.macros);
    let mut parser = Parser { rest, line: 1, macros, tree: Tree::new(), open: Vec::new(), report };
    while parser.skip_space() {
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
    rest: &'a str,
    line: usize,
    macros: &'a HashMap<String, String>,
    tree: Tree,
    open: Vec<usize>,
    report: &'a Report,
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    /// Whether anything follows.
    fn skip_space(&mut self) -> bool {
        self.take_while(char::is_whitespace);
        !self.rest.is_empty()
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.skip_space() && self.rest.starts_with(mark) && !self.take(mark.len()).is_empty()
    }

    fn expected(&self, what: &str) -> ImportError {
        let found: String = self.rest.chars().take_while(|c| *c != '\n').take(20).collect();
        let found = if self.rest.is_empty() {
            "the end of the file".into()
        } else {
            format!("\"{found}\"")
        };
        let cause = format!("expected {what} in the device tree, found {found}");
        self.report.error(Some(self.line), cause, "correct the source, or import the compiled .dtb")
    }

    fn name(&mut self) -> &'a str {
        self.skip_space();
        let in_name = |c: char| c.is_ascii_alphanumeric() || ",._+*#?@-&/".contains(c);
        if let Some(path) = self.rest.strip_prefix("&{") {
            let after = path.trim_start_matches(in_name);
            return self.take(self.rest.len() - after.strip_prefix('}').unwrap_or(after).len());
        }
        self.take_while(in_name)
    }

    fn statement(&mut self) -> Result<()> {
        let node = self.open.last().copied().unwrap_or(ROOT);
        if self.eat("}") {
            self.open.pop();
        } else if self.eat(";") || self.eat("/omit-if-no-ref/") {
        } else if self.eat("/include/") {
            self.skip_space();
            self.take(string_length(self.rest));
        } else if self.eat("/memreserve/") {
            self.take_while(|c| c != ';');
        } else if self.eat("/delete-property/") {
            let name = self.name();
            self.tree.nodes[node].properties.remove(name);
        } else if self.eat("/delete-node/") {
            let name = self.name();
            let labelled = name.strip_prefix('&').and_then(|label| self.tree.labels.get(label));
            let (parent, name) = match labelled.map(|at| &self.tree.nodes[*at]) {
                Some(target) => (target.parent.unwrap_or(ROOT), target.name.clone()),
                None => (node, name.to_owned()),
            };
            self.tree.nodes[parent].children.remove(&name);
        } else {
            self.node_or_property(node)?;
        }
        Ok(())
    }

    fn node_or_property(&mut self, parent: usize) -> Result<()> {
        let line = Some(self.line);
        let mut labels = Vec::new();
        let mut name = self.name();
        while !name.is_empty() && self.eat(":") {
            labels.push(std::mem::replace(&mut name, self.name()));
        }
        if name.is_empty() {
            return Err(self.expected("a name"));
        }
        if self.eat("{") {
            let node = self.resolve(parent, name, line)?;
            self.tree.labels.extend(labels.into_iter().map(|label| (label.to_owned(), node)));
            self.open.push(node);
            if self.open.len() > DEEPEST {
                return Err(self.expected(&format!("nodes nested at most {DEEPEST} deep")));
            }
        } else if self.rest.starts_with('(') {
            // A macro that stands for whole statements.
            self.bracketed()?;
        } else {
            let value = if self.eat("=") { self.value()? } else { Value::Bytes(Vec::new()) };
            self.tree.nodes[parent].properties.insert(name.to_owned(), Property { value, line });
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
            } else if self.rest.starts_with('"') {
                strings.push(unescape(self.take(string_length(self.rest))));
            } else if self.eat("[") {
                self.take_while(|c| c != ']' && c != ';');
                self.eat("]");
            } else if self.eat("/bits/") {
                self.name();
            } else if self.rest.starts_with('(') {
                self.bracketed()?;
            } else if !self.eat(",") {
                match self.name() {
                    "" => return Err(self.expected("a value or ;")),
                    name => cells.push(Cell::Unresolved(name.to_owned())),
                }
            }
        }
        Ok(Value::Source { cells, strings })
    }

    /// `None` for a label within the cells.
    fn cell(&mut self) -> Result<Option<Cell>> {
        let start = self.rest;
        if let Some(character) = start.strip_prefix('\'') {
            self.take(character.find('\'').map_or(1, |end| end + 2));
        } else if !start.starts_with('(') {
            let name = self.name();
            if name.is_empty() {
                return Err(self.expected("a number or >"));
            }
            if self.rest.starts_with(':') {
                self.take(1);
                return Ok(None);
            }
        }
        if self.rest.starts_with('(') {
            self.bracketed()?;
        }
        let text = &start[..start.len() - self.rest.len()];
        let unresolved = || Cell::Unresolved(text.chars().take(100).collect());
        Ok(Some(evaluate(text, self.macros).map_or_else(unresolved, Cell::Number)))
    }

    fn bracketed(&mut self) -> Result<()> {
        let mut depth = 0usize;
        for (at, mark) in self.rest.match_indices(['(', ')']) {
            depth = if mark == "(" { depth + 1 } else { depth - 1 };
            if depth > DEEPEST {
                return Err(self.expected(&format!("brackets nested at most {DEEPEST} deep")));
            }
            if depth == 0 {
                self.take(at + 1);
                return Ok(());
            }
        }
        Err(self.expected("brackets that close"))
    }
}

fn unescape(quoted: &str) -> String {
    let inner = &quoted[1..];
    let mut chars = inner.strip_suffix('"').unwrap_or(inner).chars();
    std::iter::from_fn(|| match chars.next()? {
        '\\' => chars.next().map(|c| if matches!(c, 'n' | 't' | 'r') { ' ' } else { c }),
        c => Some(c),
    })
    .collect()
}
