//! Makes one timing out of a table's rows, and works out those that it leaves out.

use paneld_panels::Bounds;

use super::cells::Number;
use super::meaning::{Direction, Part, Quantity, Unit};
use super::rows::TextRow;
use crate::import::draft::{Axis, Band, Draft, Row};
use crate::import::report::{Report, Result};

/// A row in the draft's units, with the gaps that the table leaves.
#[derive(Debug, Clone, Copy)]
struct Measured {
    figures: [Option<u64>; 3],
    line: usize,
}

pub(super) fn draft(table: &[TextRow], report: &mut Report) -> Result<Draft> {
    // A title such as "Timing at 60 Hz" reads like a row, but stands above the header.
    let full = table.iter().find(|row| row.figures.iter().flatten().flatten().count() == 3);
    let header = full.and_then(|row| row.header);
    let rows = with_directions(&table[table.partition_point(|row| Some(row.position) < header)..]);
    if rows.iter().all(|row| row.header.is_none()) {
        report.assume("timing", "with no header row, the columns are read as min, typ, max");
    }
    let mut missing = Vec::new();
    let h = axis(&rows, Direction::Horizontal, &mut missing, report)?;
    let v = axis(&rows, Direction::Vertical, &mut missing, report)?;
    let refresh = frame_rates(&rows, report)?;
    let line_hz =
        only(&rows, Quantity::LineRate, report)?.map(|row| band(row, "line rate", report));
    let clock = only(&rows, Quantity::Clock, report)?;
    if clock.is_none() {
        missing.push("the clock".into());
    }
    let (Some(h), Some(v), Some(clock)) = (h, v, clock) else {
        return Err(report.error(
            rows.first().map(|row| row.line),
            format!("the timing table lacks {}", missing.join(", ")),
            "add each as a row, such as: Horizontal total  1030  1100  1325  clocks",
        ));
    };
    let from_rate = refresh.iter().rev().find_map(|band| band.typ).map(|millihertz| {
        millihertz.saturating_mul(h.total.typ).saturating_mul(v.total.typ) / 1000
    });
    let clock = complete(clock, "the clock", from_rate, report)?;
    if refresh.iter().all(|band| band.limits.is_none()) {
        report.assume("timing", "the table sets no limits on the frame rate, so none apply");
    }
    let draft = Draft::whole_line("datasheet", h, v, clock);
    Ok(Draft { refresh_millihertz: refresh, line_hz, ..draft })
}

/// Gives rows the direction of their group, whose merged cell may sit in any of its rows.
fn with_directions(table: &[TextRow]) -> Vec<TextRow> {
    let mut rows = table.to_vec();
    let mut start = 0;
    while start < rows.len() {
        let (mut parts, mut shared) = (Vec::new(), None);
        for row in &rows[start..] {
            let Quantity::Count(direction, part) = row.quantity else { break };
            if parts.contains(&part) || direction.zip(shared).is_some_and(|(a, b)| a != b) {
                break;
            }
            parts.push(part);
            shared = shared.or(direction);
        }
        for (row, part) in rows[start..].iter_mut().zip(&parts) {
            row.quantity = Quantity::Count(shared, *part);
        }
        start += parts.len().max(1);
    }
    rows
}

fn name(quantity: Quantity) -> String {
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
fn rows_for(rows: &[TextRow], quantity: Quantity) -> Vec<&TextRow> {
    let (periods, direct): (Vec<_>, Vec<_>) = (rows.iter().filter(|row| row.quantity == quantity))
        .partition(|row| matches!(row.unit, Some(Unit::Time(_))));
    if direct.is_empty() { periods } else { direct }
}

fn ignore(row: &TextRow, used: &TextRow, report: &mut Report) {
    if row.figures != used.figures {
        let (name, line) = (name(row.quantity), used.line);
        report.warn(Some(row.line), format!("{name} is given again; line {line} is used"));
    }
}

fn only(rows: &[TextRow], quantity: Quantity, report: &mut Report) -> Result<Option<Measured>> {
    let found = rows_for(rows, quantity);
    let Some(used) = found.iter().find(|row| row.has_limits()).or(found.first()) else {
        return Ok(None);
    };
    found.iter().for_each(|row| ignore(row, used, report));
    measure(used, report).map(Some)
}

/// Frame-rate rows that follow each other are bands. One further on belongs to another mode.
fn frame_rates(rows: &[TextRow], report: &mut Report) -> Result<Vec<Band>> {
    const MOST_BANDS: usize = 16;
    let mut found = rows_for(rows, Quantity::FrameRate);
    // A rate that a remark mentions must not displace the row with the limits.
    found.drain(..found.iter().position(|row| row.has_limits()).unwrap_or(0));
    let mut bands = Vec::new();
    for (index, row) in found.iter().enumerate() {
        if index < MOST_BANDS && row.position == found[0].position + index {
            bands.push(band(measure(row, report)?, "frame rate", report));
        } else {
            ignore(row, found[0], report);
        }
    }
    Ok(bands)
}

fn measure(row: &TextRow, report: &mut Report) -> Result<Measured> {
    let (name, line) = (name(row.quantity), Some(row.line));
    let Some(written) = &row.figures else {
        return Err(report.error(
            line,
            format!("cannot tell the minimum, typical and maximum of {name} apart"),
            "give the row three figures under one Min, Typ and Max, with - for one that is absent",
        ));
    };
    if row.has_alternatives {
        report.warn(line, format!("{name} has second figures in brackets, which are ignored"));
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

fn band(row: Measured, name: &str, report: &mut Report) -> Band {
    let [min, typ, max] = row.figures;
    if min.is_some() != max.is_some() {
        report.assume("timing", format!("the {name} has one limit, so typical is the other"));
    }
    let limits = min.or(max).map(|limit| Bounds {
        min: min.or(typ).unwrap_or(limit),
        max: max.or(typ).unwrap_or(limit),
    });
    Band { limits, typ, line: Some(row.line) }
}

/// Fills a row's gaps. An absent limit becomes the typical value, which is known to work.
fn complete(row: Measured, name: &str, derived: Option<u64>, report: &mut Report) -> Result<Row> {
    let [min, stated, max] = row.figures;
    let Some(typ) = stated.or(derived).or(min.filter(|_| min == max)) else {
        let cause = format!("{name} has no typical value, and none follows from the other rows");
        return Err(report.error(Some(row.line), cause, "add the typical value to the row"));
    };
    if stated.is_none() {
        report.assume("timing", format!("the typical value of {name} follows from other rows"));
    }
    if min.is_none() || max.is_none() {
        report.assume("timing", format!("{name} lacks a limit, so typical stands in for it"));
    }
    Ok(Row { min: min.unwrap_or(typ), typ, max: max.unwrap_or(typ), line: Some(row.line) })
}

/// A row whose absent limits leave the total to decide.
fn optional(row: Option<Measured>) -> Option<Row> {
    let Measured { figures: [min, typ, max], line } = row?;
    let typ = typ.or(min.filter(|_| min == max))?;
    Some(Row { min: min.unwrap_or(typ), typ, max: max.unwrap_or(typ), line: Some(line) })
}

fn axis(
    rows: &[TextRow],
    direction: Direction,
    missing: &mut Vec<String>,
    report: &mut Report,
) -> Result<Option<Axis>> {
    let quantity = |part| Quantity::Count(Some(direction), part);
    let mut get = |part| only(rows, quantity(part), report);
    let (total, blank) = (get(Part::Total)?, get(Part::Blank)?);
    let active = optional(get(Part::Active)?);
    let porches =
        match [get(Part::FrontPorch)?, get(Part::Sync)?, get(Part::BackPorch)?].map(optional) {
            [Some(front), Some(sync), Some(back)] => Some([front, sync, back]),
            _ => None,
        };
    let blanking =
        optional(blank).or(porches.map(|[front, sync, back]| front.plus(sync).plus(back)));
    let (total_name, active_name) = (name(quantity(Part::Total)), name(quantity(Part::Active)));

    let active = active.or_else(|| {
        let (total, blanking) = (optional(total)?, blanking?);
        report.assume("timing", format!("{active_name} is the total less the blanking"));
        Some(Row::fixed(total.typ.checked_sub(blanking.typ)?, total.line))
    });
    let summed = active.zip(blanking).map(|(active, rest)| Row::fixed(active.typ, None).plus(rest));
    if total.is_none() && summed.is_none() {
        missing.push(total_name.clone());
    }
    let Some(active) = active else {
        missing.push(active_name);
        return Ok(None);
    };
    let total = match (total, summed) {
        (Some(total), _) => complete(total, &total_name, summed.map(|row| row.typ), report)?,
        (None, Some(summed)) => summed,
        (None, None) => return Ok(None),
    };
    let left = total.figures().map(|figure| figure.saturating_sub(active.typ));
    let blank = blank.map(|Measured { figures: [min, typ, max], line }| Row {
        min: min.unwrap_or(left[0]),
        typ: typ.unwrap_or(left[1]),
        max: max.unwrap_or(left[2]),
        line: Some(line),
    });
    let porches = porches.filter(|parts| {
        let sum: u64 = parts.iter().map(|part| part.typ).sum();
        if sum != left[1] {
            let text = format!(
                "the porches and sync add up to {sum}, but {total_name} leaves {}; they are ignored",
                left[1]
            );
            report.warn(parts[0].line, text);
        }
        sum == left[1]
    });
    Ok(Some(Axis { active, total, blank, porches }))
}
