//! Where each value of a profile comes from.
//!
//! Any table may carry `source`, `assumed` or both. They speak for the plain values in that table,
//! and for nested tables that carry neither.

use toml::de::{DeTable, DeValue};

use crate::Mistake;

/// The origin of one group of values.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Provenance {
    /// The table's dotted name, such as `power.off_time`.
    pub key: String,
    /// The datasheet's section and symbol.
    pub source: Option<String>,
    /// What was assumed, and why.
    pub assumed: Option<String>,
}

/// Removes the notes from every table below the top, in the file's order.
pub(crate) fn extract(root: &mut DeTable<'_>) -> Result<Vec<Provenance>, Mistake> {
    let mut found = Vec::new();
    visit_tables(root, "", None, &mut found)?;
    found.sort_unstable_by_key(|(offset, _)| *offset);
    Ok(found.into_iter().map(|(_, note)| note).collect())
}

fn visit_tables(
    parent: &mut DeTable<'_>,
    prefix: &str,
    inherited: Option<&Provenance>,
    found: &mut Vec<(usize, Provenance)>,
) -> Result<(), Mistake> {
    for (name, value) in parent.iter_mut() {
        let DeValue::Table(table) = value.get_mut() else { continue };
        let key = format!("{prefix}{}", name.get_ref());
        let mut note = Provenance {
            source: take_note(table, &key, "source")?,
            assumed: take_note(table, &key, "assumed")?,
            key,
        };
        if let (None, None, Some(outer)) = (&note.source, &note.assumed, inherited) {
            note.source.clone_from(&outer.source);
            note.assumed.clone_from(&outer.assumed);
        }
        visit_tables(table, &format!("{}.", note.key), Some(&note), found)?;
        if table.values().any(|value| !value.get_ref().is_table()) {
            found.push((name.span().start, note));
        }
    }
    Ok(())
}

fn take_note(table: &mut DeTable<'_>, key: &str, note: &str) -> Result<Option<String>, Mistake> {
    let Some(value) = table.remove(note) else { return Ok(None) };
    match value.get_ref().as_str() {
        Some(text) if !text.trim().is_empty() => Ok(Some(text.to_owned())),
        _ => Err(Mistake::new(
            format!("{key}.{note}"),
            "must be text",
            r#"write source = "the datasheet's section" or assumed = "the reason""#,
        )),
    }
}
