//! A datasheet's timing table, alone or within the whole text.
//!
//! The text becomes `lines` of `cells`. Those with a known `meaning` are `rows`, whose figures are
//! put in their `columns`. One table is then `select`ed, and `assemble`d into a draft. The rest of
//! the text gives `facts`, `names` and the `power` sequence.

mod assemble;
mod axis;
mod cells;
mod columns;
mod edges;
mod facts;
mod lines;
mod link;
mod meaning;
mod measure;
mod names;
mod normalise;
mod power;
mod rows;
mod select;

pub(super) use self::normalise::latin;
use super::draft::{Draft, Scope};
use super::report::{Report, Result};

/// In lines. Only a paste comes with one cell on each line.
const LONGEST_PASTE: usize = 2000;

pub(super) fn read(text: &str, report: &mut Report) -> Result<Draft> {
    let filled = text.lines().zip(1..).filter(|(line, _)| {
        line.contains(char::is_alphanumeric) || line.trim().chars().count() == 1
    });
    let texts: Vec<(usize, String)> =
        filled.map(|(line, at)| (at, normalise::plain(line))).collect();
    let mut lines = lines::split(&texts);
    let mut found = rows::find(&lines);
    let reflowed;
    if texts.len() <= LONGEST_PASTE && select::best_variety(&found) < 3 {
        reflowed = lines::reflow(&texts);
        let joined = lines::split(&reflowed);
        let rows = rows::find(&joined);
        if select::best_variety(&rows) >= 3 {
            (lines, found) = (joined, rows);
        }
    }
    let waits = power::find(&lines, report);
    let is_power_row = |line| waits.iter().any(|stated| stated.row.line == Some(line));
    let Some(table) = select::choose(found, is_power_row, report) else {
        return Err(report.error(
            None,
            "found no timing table, device-tree panel, driver's or vendor's table, EDID or mode",
            "a table needs rows for the clock, and for the total and active part of line and frame",
        ));
    };
    let resolution = facts::resolution(&texts);
    let mut draft = assemble::draft(&table, resolution, report)?;
    draft.facts = facts::find(&texts, report);
    draft.facts.waits.stated = waits;
    draft.scope = Scope::Datasheet { resolution };
    Ok(draft)
}
