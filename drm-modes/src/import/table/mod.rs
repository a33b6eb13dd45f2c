//! A datasheet's timing table, alone or within the whole text.

mod assemble;
mod cells;
mod facts;
mod meaning;
mod normalise;
mod rows;

use self::meaning::Quantity;
pub(super) use self::normalise::latin;
use self::rows::TextRow;
use super::draft::{Draft, Scope};
use super::report::{Report, Result};

/// A long datasheet has a tenth of this.
const MOST_LINES: usize = 50_000;
/// In lines. Only a paste comes with one cell on each line.
const LONGEST_PASTE: usize = 2000;

pub(super) fn read(text: &str, report: &mut Report) -> Result<Draft> {
    let filled = text.lines().zip(1..).filter(|(line, _)| {
        line.contains(char::is_alphanumeric) || line.trim().chars().count() == 1
    });
    let lines: Vec<(usize, String)> =
        filled.take(MOST_LINES + 1).map(|(line, at)| (at, normalise::plain(line))).collect();
    if lines.len() > MOST_LINES {
        let cause = format!("the text has more than {MOST_LINES} lines");
        return Err(report.error(None, cause, "copy the timing table into a file of its own"));
    }
    let mut found = rows::find(&lines);
    if lines.len() <= LONGEST_PASTE && !tables(&found).any(|table| variety(table) >= 3) {
        let reflowed = rows::find(&rows::reflow(&lines));
        if tables(&reflowed).any(|table| variety(table) >= 3) {
            found = reflowed;
        }
    }
    let best = tables(&found).map(variety).max().filter(|best| *best >= 2);
    let Some(table) = tables(&found).find(|table| Some(variety(table)) == best) else {
        return Err(report.error(
            None,
            "found no timing table, device-tree panel, EDID or modeline",
            "a table needs rows for the clock, and for the total and active part of line and frame",
        ));
    };
    for other in tables(&found).filter(|t| variety(t) >= 4 && t[0].line != table[0].line) {
        let text =
            format!("this second table is ignored; the one at line {} is used", table[0].line);
        report.warn(Some(other[0].line), text);
    }
    let mut draft = assemble::draft(table, report)?;
    draft.facts = facts::find(&lines);
    draft.scope = Scope::Datasheet { resolution: facts::resolution(&lines) };
    Ok(draft)
}

/// Rows close enough together to be one table.
fn tables(rows: &[TextRow]) -> impl Iterator<Item = &[TextRow]> {
    const WIDEST_GAP: usize = 8;
    rows.chunk_by(|above, below| below.position - above.position <= WIDEST_GAP)
}

/// How many different things the rows measure.
fn variety(table: &[TextRow]) -> usize {
    let mut seen: Vec<Quantity> = Vec::new();
    for row in table {
        if !seen.contains(&row.quantity) {
            seen.push(row.quantity);
        }
    }
    seen.len()
}
