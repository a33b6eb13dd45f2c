//! What an import has to say besides the profile.

use std::fmt;

use paneld_panels::{Diagnostic, printable};

/// Why nothing could be imported.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportError {
    pub diagnostic: Diagnostic,
    /// The panels or modes to choose from, when that is the trouble.
    pub choices: Vec<String>,
}

impl From<Diagnostic> for ImportError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, choices: Vec::new() }
    }
}

impl fmt::Display for ImportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)?;
        self.choices.iter().try_for_each(|choice| write!(f, "\n    {}", printable(choice)))
    }
}

impl std::error::Error for ImportError {}

pub(super) type Result<T> = std::result::Result<T, ImportError>;

/// Collects warnings and assumptions while one file is read.
#[derive(Clone)]
pub(super) struct Report {
    file: String,
    warnings: Vec<(Option<usize>, String)>,
    assumptions: Vec<(&'static str, String)>,
}

impl Report {
    pub fn new(file: &str) -> Self {
        Self { file: file.to_owned(), warnings: Vec::new(), assumptions: Vec::new() }
    }

    pub fn error(
        &self,
        line: Option<usize>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> ImportError {
        Diagnostic::new(&self.file, line, cause, remedy).into()
    }

    pub fn interlaced(&self, name: &str, line: Option<usize>) -> ImportError {
        let cause = format!("{name} is interlaced or double-scanned");
        self.error(line, cause, "panels take progressive timings only")
    }

    /// An error that lists what `--node` can name.
    pub fn choose(&self, cause: String, choices: impl Iterator<Item = String>) -> ImportError {
        const MOST_LISTED: usize = 500;
        let mut choices: Vec<String> = choices.take(MOST_LISTED + 1).collect();
        if let Some(overflow) = choices.get_mut(MOST_LISTED) {
            *overflow = "and more".into();
        }
        ImportError { choices, ..self.error(None, cause, "choose one with --node NAME:") }
    }

    pub fn warn(&mut self, line: Option<usize>, text: impl Into<String>) {
        const MOST_KEPT: usize = 50;
        let warning = (line, text.into());
        match self.warnings.len() {
            _ if self.warnings.contains(&warning) => {}
            ..MOST_KEPT => self.warnings.push(warning),
            MOST_KEPT => self.warnings.push((None, "further warnings are left out".into())),
            _ => {}
        }
    }

    /// Marks a table of the profile as holding a value that the source does not give.
    pub fn assume(&mut self, table: &'static str, text: impl Into<String>) {
        let assumption = (table, text.into());
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
        }
    }

    pub fn retract(&mut self, table: &str) {
        self.assumptions.retain(|(key, _)| *key != table);
    }

    pub fn assumed(&self, table: &str) -> Option<String> {
        let texts = self.assumptions.iter().filter(|(key, _)| *key == table).map(|(_, t)| &**t);
        Some(texts.collect::<Vec<_>>().join("; ")).filter(|text| !text.is_empty())
    }

    fn located(&self, line: Option<usize>, text: &str) -> String {
        let line = line.map(|n| format!(":{n}")).unwrap_or_default();
        printable(&format!("{}{line}: {text}", self.file))
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.iter().map(|(line, text)| self.located(*line, text)).collect()
    }

    pub fn assumptions(&self) -> Vec<String> {
        self.assumptions.iter().map(|(key, text)| printable(&format!("{key}: {text}"))).collect()
    }
}
