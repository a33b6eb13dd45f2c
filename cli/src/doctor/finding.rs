//! The result of one check.

use paneld_panels::{Diagnostic, printable};
use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Ok,
    /// The panel will light, but this deserves a look.
    Warn,
    Fail,
    /// The check could not be made.
    Skip,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    /// A key of the config, or a topic such as `fbdev`.
    pub check: String,
    #[serde(rename = "result")]
    pub verdict: Verdict,
    pub detail: String,
    pub remedy: Option<String>,
}

impl Finding {
    fn new(verdict: Verdict, check: &str, detail: &str, remedy: Option<&str>) -> Self {
        Self {
            check: check.into(),
            verdict,
            detail: printable(detail),
            remedy: remedy.map(printable),
        }
    }

    pub fn ok(check: &str, detail: impl AsRef<str>) -> Self {
        Self::new(Verdict::Ok, check, detail.as_ref(), None)
    }

    pub fn warn(check: &str, detail: impl AsRef<str>, remedy: &str) -> Self {
        Self::new(Verdict::Warn, check, detail.as_ref(), Some(remedy))
    }

    pub fn fail(check: &str, detail: impl AsRef<str>, remedy: &str) -> Self {
        Self::new(Verdict::Fail, check, detail.as_ref(), Some(remedy))
    }

    pub fn skip(check: &str, detail: impl AsRef<str>, remedy: &str) -> Self {
        Self::new(Verdict::Skip, check, detail.as_ref(), Some(remedy))
    }

    pub fn from_diagnostic(check: &str, problem: &Diagnostic) -> Self {
        let line = problem.line.map(|line| format!(":{line}")).unwrap_or_default();
        let cause = problem.cause.strip_prefix(&format!("{check}: ")).unwrap_or(&problem.cause);
        Self::fail(check, format!("{}{line}: {cause}", problem.file), &problem.remedy)
    }
}
