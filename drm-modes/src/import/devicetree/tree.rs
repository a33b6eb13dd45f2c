//! A device tree in memory, whether it came from source, a blob or the running system.

use std::collections::BTreeMap;

use crate::import::c::DEEPEST;
use crate::import::report::{ImportError, Report};
use crate::import::settings::{Setting, unresolved};

const MOST_NODES: usize = 100_000;
pub(super) const ROOT: usize = 0;

/// A property's figures and its line.
type Numbers = (Vec<u64>, Option<usize>);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Cell {
    Number(u64),
    /// A macro from a file that is not at hand, or a reference to a label.
    Unresolved(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Value {
    Bytes(Vec<u8>),
    Source { cells: Vec<Cell>, strings: Vec<String> },
}

#[derive(Debug, Clone)]
pub(super) struct Property {
    pub value: Value,
    pub line: Option<usize>,
}

impl Property {
    pub fn cells(&self) -> Vec<Cell> {
        match &self.value {
            Value::Source { cells, .. } => cells.clone(),
            Value::Bytes(bytes) => (bytes.as_chunks().0.iter())
                .map(|cell| Cell::Number(u32::from_be_bytes(*cell).into()))
                .collect(),
        }
    }

    pub fn strings(&self) -> Vec<String> {
        match &self.value {
            Value::Source { strings, .. } => strings.clone(),
            Value::Bytes(bytes) => {
                (bytes.strip_suffix(&[0]).unwrap_or(bytes).split(|byte| *byte == 0))
                    .map(|string| String::from_utf8_lossy(string).into_owned())
                    .collect()
            }
        }
    }

    /// A blob does not say whether a value is text or cells.
    fn is_text(&self) -> bool {
        match &self.value {
            Value::Source { cells, strings } => cells.is_empty() && !strings.is_empty(),
            Value::Bytes(bytes) => {
                matches!(&bytes[..], [1..=255, _, .., 0])
                    && !bytes.windows(2).any(|pair| pair == [0, 0])
                    && bytes.iter().all(|byte| matches!(byte, 0 | b' '..=b'~'))
            }
        }
    }

    fn setting(&self, name: &str) -> Setting {
        const MOST_SHOWN: usize = 16;
        let cells = self.cells();
        let shown = cells.iter().take(MOST_SHOWN).map(|cell| match cell {
            Cell::Number(number) => number.to_string(),
            Cell::Unresolved(text) => text.clone(),
        });
        let words = if self.is_text() { self.strings() } else { shown.collect() };
        let numbers = cells.into_iter().map(|cell| match cell {
            Cell::Number(number) => Ok(number as f64),
            Cell::Unresolved(text) => Err(text),
        });
        Setting {
            name: name.into(),
            line: self.line,
            numbers: numbers.collect(),
            text: words.join(" "),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Node {
    pub name: String,
    pub parent: Option<usize>,
    pub depth: usize,
    pub line: Option<usize>,
    pub properties: BTreeMap<String, Property>,
    pub children: BTreeMap<String, usize>,
}

#[derive(Debug)]
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    pub labels: BTreeMap<String, usize>,
}

impl Tree {
    pub fn new() -> Self {
        Self { nodes: vec![Node::default()], labels: BTreeMap::new() }
    }

    /// The child of this name, made if need be: a node that is written twice is one node.
    pub fn child(
        &mut self,
        parent: usize,
        name: &str,
        line: Option<usize>,
        report: &Report,
    ) -> Result<usize, ImportError> {
        if let Some(known) = self.nodes[parent].children.get(name) {
            return Ok(*known);
        }
        let (index, depth) = (self.nodes.len(), self.nodes[parent].depth + 1);
        if depth > DEEPEST || index > MOST_NODES {
            let cause = if depth > DEEPEST {
                format!("the tree is nested more than {DEEPEST} deep")
            } else {
                format!("the tree has more than {MOST_NODES} nodes")
            };
            return Err(report.error(line, cause, "check that this is a board's device tree"));
        }
        self.nodes[parent].children.insert(name.to_owned(), index);
        let name = name.chars().take(100).collect();
        self.nodes.push(Node { name, parent: Some(parent), depth, line, ..Node::default() });
        Ok(index)
    }

    /// The node, then its parent and so on up.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |at| self.nodes[*at].parent)
    }

    /// The nodes that have not been deleted, in the order they were written.
    pub fn living(&self) -> Vec<usize> {
        let mut found = vec![ROOT];
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            found.extend(self.nodes[node].children.values());
            next += 1;
        }
        found.sort_unstable();
        found
    }

    pub fn path(&self, node: usize) -> String {
        let mut names: Vec<&str> = self.lineage(node).map(|at| &*self.nodes[at].name).collect();
        names.reverse();
        if node == ROOT { "/".into() } else { names.join("/") }
    }

    pub fn get(&self, node: usize, name: &str) -> Option<&Property> {
        self.nodes[node].properties.get(name)
    }

    pub fn string(&self, node: usize, name: &str) -> Option<String> {
        self.get(node, name)?.strings().into_iter().next()
    }

    /// The node's properties, in the order they were written.
    pub fn settings(&self, node: usize) -> Vec<Setting> {
        let properties = self.nodes[node].properties.iter();
        let mut settings: Vec<_> = properties.map(|(name, value)| value.setting(name)).collect();
        settings.sort_by_key(|setting| setting.line);
        settings
    }

    /// The node that a property's first cell refers to.
    pub fn follow(&self, node: usize, name: &str) -> Option<usize> {
        match self.get(node, name)?.cells().first()? {
            Cell::Number(phandle) => {
                (0..self.nodes.len()).find(|at| self.number(*at, "phandle") == Some(*phandle))
            }
            Cell::Unresolved(label) => self.labels.get(label.trim_start_matches('&')).copied(),
        }
    }

    pub fn number(&self, node: usize, name: &str) -> Option<u64> {
        match self.get(node, name)?.cells().first()? {
            Cell::Number(number) => Some(*number),
            Cell::Unresolved(_) => None,
        }
    }

    /// An unresolved figure is an error.
    pub fn numbers(
        &self,
        node: usize,
        name: &str,
        report: &Report,
    ) -> Result<Option<Numbers>, ImportError> {
        let Some(property) = self.get(node, name) else { return Ok(None) };
        let numbers = property.cells().into_iter().map(|cell| match cell {
            Cell::Number(number) if number <= u32::MAX.into() => Ok(number),
            Cell::Number(number) => Err(report.error(
                property.line,
                format!("{name}: {number} does not fit a 32-bit cell"),
                "check the figure",
            )),
            Cell::Unresolved(text) => Err(unresolved(name, &text, property.line, report)),
        });
        Ok(Some((numbers.collect::<Result<_, _>>()?, property.line)))
    }
}
