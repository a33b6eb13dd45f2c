//! Chooses the timing table among a datasheet's, and completes it from the others.

use super::meaning::{Direction, Quantity};
use super::measure::{ignore, name};
use super::rows::{Found, TextRow, Unread};
use crate::import::report::{ImportError, Report};

pub(super) struct Table {
    pub rows: Vec<TextRow>,
    /// Rows of other tables and loose lines that say what they are.
    pub elsewhere: Vec<TextRow>,
    unread: Vec<Unread>,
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

pub(super) fn best_variety(found: &Found) -> usize {
    tables(&found.rows).map(variety).max().unwrap_or(0)
}

/// `None` if no rows make a table. `is_taken` tells which lines are power rows.
pub(super) fn choose(
    mut found: Found,
    is_taken: impl Fn(usize) -> bool,
    report: &mut Report,
) -> Option<Table> {
    found.rows.retain(|row| !is_taken(row.line));
    let best = Some(best_variety(&found)).filter(|best| *best >= 2)?;
    let own = tables(&found.rows).find(|table| variety(table) == best)?;
    let line = own[0].line;
    // A title such as "Timing at 60 Hz" reads like a row, but stands above the header. So does
    // the end of the table before.
    let is_full = |row: &&TextRow| row.placed.figures.iter().flatten().flatten().count() == 3;
    let counts = own.iter().filter(|row| matches!(row.quantity, Quantity::Count(..)));
    let first_count = counts.filter_map(|row| row.header).next();
    let header =
        own.iter().find(is_full).and_then(|row| row.header.min(first_count.or(row.header)));
    let (above, own) = own.split_at(own.partition_point(|row| Some(row.position) < header));
    let mut rows = with_directions(own);
    let span = header.unwrap_or(own.first()?.position)..=own.last()?.position + 2;
    found.unread.retain(|row| span.contains(&row.position) && !is_taken(row.line));

    let mut elsewhere = above.to_vec();
    let mut lacking = [Direction::Horizontal, Direction::Vertical]
        .into_iter()
        .find(|direction| !rows.iter().any(|row| counts_along(row, *direction)));
    for other in tables(&found.rows).filter(|table| table[0].line != line) {
        let other = with_directions(other);
        // A figure or a page break may part the line's rows from the frame's.
        let along = |row: &&TextRow| lacking.is_some_and(|direction| counts_along(row, direction));
        if other.iter().filter(along).filter(|row| row.header.is_some()).count() >= 2 {
            rows.extend(other);
            lacking = None;
        } else if variety(&other) >= 4 {
            let text = format!("this second table is ignored; the one at line {line} is used");
            report.warn(Some(other[0].line), text);
            elsewhere.extend(
                other
                    .into_iter()
                    .filter(|row| !rows.iter().take(64).any(|own| own.quantity == row.quantity)),
            );
        } else {
            elsewhere.extend(other);
        }
    }
    elsewhere.retain(|row| row.is_named && row.unit.is_some());
    // Rows of tables come before loose lines, and near ones before far ones.
    elsewhere.sort_by_key(|row| (row.header.is_none(), !row.has_limits(), row.line.abs_diff(line)));
    let mut clocks = elsewhere.iter().filter(|row| row.quantity == Quantity::Clock);
    let own_clock = rows.iter().find(|row| row.quantity == Quantity::Clock).cloned();
    let clock = own_clock.or_else(|| {
        let row = clocks.next()?;
        report.assume(
            "timing",
            format!("{} is taken from outside the timing table", name(row.quantity)),
        );
        rows.push(row.clone());
        Some(row.clone())
    });
    for (other, used) in
        clocks.filter(|row| row.header.is_some() && row.has_limits()).zip(clock.iter().cycle())
    {
        ignore(other, used, report);
    }
    for row in &found.unread {
        report.warn(
            Some(row.line),
            format!("the row \"{}\" is not understood, and is not used", row.label),
        );
    }
    for row in rows.iter().filter(|row| is_adrift(row)) {
        report.warn(Some(row.line), "this row is not used: it names neither line nor frame");
    }
    Some(Table { rows, elsewhere, unread: found.unread })
}

fn counts_along(row: &TextRow, direction: Direction) -> bool {
    matches!(row.quantity, Quantity::Count(Some(own), _) if own == direction)
}

fn is_adrift(row: &TextRow) -> bool {
    matches!(row.quantity, Quantity::Count(None, _))
}

impl Table {
    /// The error for missing rows. It points at a row that may be one of them, if there is any.
    pub fn lacks(&self, missing: &[String], report: &Report) -> ImportError {
        let cause = format!("the timing table lacks {}", missing.join(", "));
        let example = "Horizontal total  1030  1100  1325  clocks";
        let unread = self
            .unread
            .first()
            .map(|row| (row.line, format!("\"{}\" is not understood", row.label)));
        let adrift = self.rows.iter().find(|row| is_adrift(row));
        match unread
            .or(adrift.map(|row| (row.line, "this row names neither line nor frame".into())))
        {
            Some((line, why)) => report.error(
                Some(line),
                format!("{cause}; {why}"),
                format!("name each row as in: {example}"),
            ),
            None => {
                let line = self.rows.first().map(|row| row.line);
                report.error(line, cause, format!("add each as a row, such as: {example}"))
            }
        }
    }
}

/// Gives rows the direction of their group, whose merged cell may sit in any of its rows.
fn with_directions(table: &[TextRow]) -> Vec<TextRow> {
    let mut rows = table.to_vec();
    let mut start = 0;
    while start < rows.len() {
        let (mut parts, mut shared, mut length) = (Vec::new(), None, 0);
        for (index, row) in rows[start..].iter().enumerate().take(16) {
            // A group may hold its rate too.
            let Quantity::Count(direction, part) = row.quantity else { continue };
            if parts.contains(&part) || direction.zip(shared).is_some_and(|(a, b)| a != b) {
                break;
            }
            parts.push(part);
            (shared, length) = (shared.or(direction), index + 1);
        }
        for row in &mut rows[start..start + length] {
            if let Quantity::Count(direction, _) = &mut row.quantity {
                *direction = shared;
            }
        }
        start += length.max(1);
    }
    rows
}
