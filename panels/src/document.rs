//! A TOML file that remembers where each key stands, so that any later check can name the line.

use std::marker::PhantomData;
use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Diagnostic, closest_name, decode_text, lenient, read_limited, typed};

const SIZE_LIMIT_MIB: u32 = 1;

/// The decoded text of a profile or a config.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Document {
    name: String,
    text: String,
}

/// A wrong value, known by its dotted key. [`Document::locate`] adds the file and line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mistake {
    key: String,
    cause: String,
    remedy: String,
}

impl Mistake {
    pub fn new(
        key: impl Into<String>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { key: key.into(), cause: cause.into(), remedy: remedy.into() }
    }
}

impl Document {
    /// `name` stands for the file in messages.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text: String = text.into();
        // TOML refuses a no-break space outside quotes, and it cannot be seen.
        if text.contains(typed::is_odd_space) && DeTable::parse(&text).is_err() {
            text = text.replace(typed::is_odd_space, " ");
        }
        Self { name: name.into(), text }
    }

    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        let name = path.display().to_string();
        let text = decode_text(&name, &read_limited(path, SIZE_LIMIT_MIB)?)?;
        Ok(Self::new(name, text))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        self.deserialize_tree(self.tree()?)
    }

    /// Places a mistake at its key, or at the nearest table that the file does have.
    pub fn locate(&self, mistake: Mistake) -> Diagnostic {
        let line = self.tree().ok().and_then(|tree| {
            let mut table = Some(tree.get_ref());
            let mut span = None;
            for part in mistake.key.split('.') {
                let Some((key, value)) = table.and_then(|t| t.get_key_value(part)) else { break };
                span = Some(key.span());
                table = value.get_ref().as_table();
            }
            span.map(|span| self.line_at(span.start))
        });
        let cause = format!("{}: {}", mistake.key, mistake.cause);
        Diagnostic::new(&self.name, Some(line.unwrap_or(1)), cause, mistake.remedy)
    }

    pub(crate) fn tree(&self) -> Result<Spanned<DeTable<'_>>, Diagnostic> {
        DeTable::parse(&self.text).map_err(|error| {
            let line = error.span().map(|span| self.line_at(span.start));
            let cause = format!("not valid TOML: {}", error.message().replace('\n', "; "));
            let remedy = "write each key once as key = value, with text in straight double \
                          quotes and a point in decimals";
            Diagnostic::new(&self.name, line, cause, remedy)
        })
    }

    pub(crate) fn deserialize_tree<T: DeserializeOwned>(
        &self,
        tree: Spanned<DeTable<'_>>,
    ) -> Result<T, Diagnostic> {
        let root = Spanned::new(tree.span(), DeValue::Table(tree.into_inner()));
        lenient::read(PhantomData::<T>, &root).map_err(|error| {
            let span = error.span.unwrap_or(0..0);
            let key = root.get_ref().as_table().and_then(|table| key_at(table, &span));
            let (cause, remedy) = explain(&error.message, key.as_deref());
            Diagnostic::new(&self.name, Some(self.line_at(span.start)), cause, remedy)
        })
    }

    fn line_at(&self, offset: usize) -> usize {
        self.text.bytes().take(offset).filter(|byte| *byte == b'\n').count() + 1
    }
}

/// The dotted name of the innermost key whose name or value covers `span`.
fn key_at(table: &DeTable<'_>, span: &Range<usize>) -> Option<String> {
    let covers = |outer: Range<usize>| {
        !span.is_empty() && outer.start <= span.start && span.end <= outer.end
    };
    table.iter().find_map(|(key, value)| {
        let inner = match value.get_ref() {
            // A table with no heading of its own is placed inside the heading of one below it.
            _ if key.span() == *span => None,
            DeValue::Table(inner) => key_at(inner, span),
            DeValue::Array(items) => {
                items.iter().find_map(|item| key_at(item.get_ref().as_table()?, span))
            }
            _ => None,
        };
        match inner {
            Some(inner) => Some(format!("{}.{inner}", key.get_ref())),
            None => (covers(key.span()) || covers(value.span())).then(|| key.get_ref().to_string()),
        }
    })
}

/// Turns serde's wording into a cause and a remedy.
fn explain(message: &str, key: Option<&str>) -> (String, String) {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let at = key.map(|key| format!("{key}: ")).unwrap_or_default();
    let choices = |typed: &str, known: &[&str]| match closest_name(typed, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`? Allowed here: {}", known.join(", ")),
        None => format!("allowed here: {}", known.join(", ")),
    };
    match quoted.split_first() {
        Some((typed, known)) if message.starts_with("unknown field") => {
            (format!("unknown key `{}`", key.unwrap_or(typed)), choices(typed, known))
        }
        Some((typed, known)) if message.starts_with("unknown variant") => {
            (format!("{at}unknown value `{typed}`"), choices(typed, known))
        }
        Some((name, _)) if message.starts_with("missing field") => {
            let place = key.map_or("at the top of the file".into(), |key| format!("to {key}"));
            (format!("{at}the key `{name}` is missing"), format!("add `{name}` {place}"))
        }
        _ => match message.rsplit_once(", expected ") {
            // The type's range may be wider than the key's, and is not what is wrong here.
            Some((found, "u8" | "u16" | "u32" | "u64" | "usize")) if found.contains("string") => {
                (format!("{at}{found}"), "write a whole number, with no quotes or unit".into())
            }
            Some((found, wanted)) => (format!("{at}{found}"), format!("write {}", plain(wanted))),
            None => (format!("{at}{message}"), "correct the value".into()),
        },
    }
}

fn plain(rust_type: &str) -> &str {
    match rust_type {
        "u8" => "a whole number from 0 to 255",
        "u16" => "a whole number from 0 to 65535",
        "u32" | "u64" | "usize" => "a whole number, 0 or more",
        "f64" => "a number",
        "a string" => "text in quotes",
        "a sequence" => "a list in square brackets",
        other if other.starts_with("struct ") => "a table of keys",
        other => other,
    }
}
