//! Turns the figures of a row into the draft's units.

use super::cells::Number;
use super::meaning::{Direction, Part, Quantity, Unit};
use super::rows::TextRow;
use crate::import::draft::Row;
use crate::import::report::{Report, Result};

/// A row in the draft's units, with the gaps that the table leaves.
#[derive(Debug, Clone, Copy)]
pub(super) struct Measured {
    pub figures: [Option<u64>; 3],
    pub line: usize,
}

impl Measured {
    /// The row, where it has a typical value. An absent limit becomes that value.
    pub fn typical(self) -> Option<Row> {
        let [min, typ, max] = self.figures;
        let typ = typ.or(min.filter(|_| min == max))?;
        Some(Row { min: min.unwrap_or(typ), typ, max: max.unwrap_or(typ), line: Some(self.line) })
    }

    /// Fills the row's gaps. An absent limit becomes the typical value, which is known to work.
    pub fn complete(self, name: &str, derived: Option<u64>, report: &mut Report) -> Result<Row> {
        let [min, stated, max] = self.figures;
        let only = min.xor(max).or(min.filter(|_| min == max));
        let Some(typ) = stated.or(derived).or(only) else {
            let cause =
                format!("{name} has no typical value, and none follows from the other rows");
            return Err(report.error(Some(self.line), cause, "add the typical value to the row"));
        };
        if stated.is_none() {
            let how =
                if derived.is_some() { "follows from other rows" } else { "is its only figure" };
            report.assume("timing", format!("the typical value of {name} {how}"));
        }
        if min.is_none() || max.is_none() {
            report.assume("timing", format!("{name} lacks a limit, so typical stands in for it"));
        }
        Ok(Row { min: min.unwrap_or(typ), typ, max: max.unwrap_or(typ), line: Some(self.line) })
    }
}

pub(super) fn name(quantity: Quantity) -> String {
    let (direction, part) = match quantity {
        Quantity::Clock => return "the clock".into(),
        Quantity::FrameRate => return "the frame rate".into(),
        Quantity::LineRate => return "the line rate".into(),
        Quantity::Count(direction, part) => (direction, part),
    };
    let direction = if direction == Some(Direction::Vertical) { "vertical" } else { "horizontal" };
    let part = match part {
        Part::Total => "total",
        Part::Active => "active period",
        Part::Blank => "blanking",
        Part::FrontPorch => "front porch",
        Part::Sync => "sync width",
        Part::BackPorch => "back porch",
    };
    format!("the {direction} {part}")
}

/// The rows for a quantity. Periods count only where no row gives the frequency.
pub(super) fn rows_for(rows: &[TextRow], quantity: Quantity) -> Vec<&TextRow> {
    let (periods, direct): (Vec<_>, Vec<_>) = (rows.iter().filter(|row| row.quantity == quantity))
        .partition(|row| matches!(row.unit, Some(Unit::Time(_))));
    if direct.is_empty() { periods } else { direct }
}

pub(super) fn ignore(row: &TextRow, used: &TextRow, report: &mut Report) {
    if row.placed.figures != used.placed.figures {
        let (name, line) = (name(row.quantity), used.line);
        report.warn(Some(row.line), format!("{name} is given again; line {line} is used"));
    }
}

pub(super) fn only(
    rows: &[TextRow],
    quantity: Quantity,
    report: &mut Report,
) -> Result<Option<Measured>> {
    let found = rows_for(rows, quantity);
    let Some(used) = found.iter().find(|row| row.has_limits()).or(found.first()) else {
        return Ok(None);
    };
    found.iter().for_each(|row| ignore(row, used, report));
    // A row that only adds detail must not cost the whole table.
    let is_needed =
        matches!(quantity, Quantity::Clock | Quantity::Count(_, Part::Total | Part::Active));
    match measure(used, report) {
        Err(error) if !is_needed => {
            report.warn(
                Some(used.line),
                format!("{}, so the row is not used", error.diagnostic.cause),
            );
            Ok(None)
        }
        measured => measured.map(Some),
    }
}

pub(super) fn measure(row: &TextRow, report: &mut Report) -> Result<Measured> {
    let (name, line) = (name(row.quantity), Some(row.line));
    let Some(written) = &row.placed.figures else {
        return Err(report.error(
            line,
            format!("cannot tell the minimum, typical and maximum of {name} apart"),
            "give the row three figures under one Min, Typ and Max, with - for one that is absent",
        ));
    };
    if let Some(what) = row.placed.passed_over {
        report.warn(line, format!("{name} has {what}"));
    }
    if row.placed.second.is_some() {
        report.warn(line, format!("{name} has figures for a second mode, which are ignored"));
    }
    let mut figures = [None; 3];
    for (figure, number) in figures.iter_mut().zip(written) {
        let Some(number) = number else { continue };
        *figure = Some(value(number, row).ok_or_else(|| {
            let cause = format!("{} is not a usable figure for {name}", number.0);
            report.error(line, cause, "check the figure and the row's unit")
        })?);
    }
    match (row.quantity, row.unit) {
        (_, Some(Unit::Time(_))) => {
            // Sheets list periods either rising or in the order of their frequencies.
            let [first, typ, last] = figures;
            if first.or(typ) > last.or(typ) {
                figures = [last, typ, first];
            }
            report.assume("timing", format!("{name} is worked out from a rounded period"));
        }
        (Quantity::Count(..), _) | (_, Some(_)) => {}
        (_, None) => report.assume("timing", format!("{name} has no unit, so the usual one")),
    }
    Ok(Measured { figures, line: row.line })
}

/// Counts as they are, the frame rate in millihertz, other rates in hertz.
fn value(number: &Number, row: &TextRow) -> Option<u64> {
    let (usual_unit, plausible, scale) = match row.quantity {
        Quantity::Count(..) => {
            let count = number.grouped().or(number.decimal())?;
            return (count.fract() == 0.0 && count < 1e9).then_some(count as u64);
        }
        Quantity::Clock => (1e6, 5e6..=5e9, 1.0),
        Quantity::LineRate => (1e3, 5e3..=2e6, 1.0),
        Quantity::FrameRate => (1.0, 1.0..=1e3, 1e3),
    };
    // Each range spans at most a factor of 1000, so only one reading of "74,250" can fit.
    let hertz =
        [number.decimal(), number.grouped()].into_iter().flatten().map(|n| match row.unit {
            Some(Unit::Time(seconds)) => 1.0 / (n * seconds),
            Some(Unit::Frequency(hertz)) => n * hertz,
            _ => n * usual_unit,
        });
    hertz.into_iter().find(|hz| plausible.contains(hz)).map(|hz| (hz * scale).round() as u64)
}
