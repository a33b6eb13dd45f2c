//! Makes one timing out of a table's rows, and works out those that it leaves out.

use paneld_panels::Bounds;

use super::axis::AxisRows;
use super::columns::Placed;
use super::meaning::{Direction, Quantity};
use super::measure::{Measured, ignore, measure, only, rows_for};
use super::rows::TextRow;
use super::select::Table;
use crate::import::draft::{Band, Draft, Row};
use crate::import::report::{Report, Result};

pub(super) fn draft(
    table: &Table,
    resolution: Option<[u64; 2]>,
    report: &mut Report,
) -> Result<Draft> {
    let rows = &table.rows;
    if rows.iter().all(|row| row.header.is_none()) {
        report.assume("timing", "with no header row, the columns are read as min, typ, max");
    }
    let h = AxisRows::read(rows, Direction::Horizontal, report)?;
    let v = AxisRows::read(rows, Direction::Vertical, report)?;
    let clock = only(rows, Quantity::Clock, report)?;
    let line_rate = only(rows, Quantity::LineRate, report)?;
    let mut rates = frame_rates(rows, report)?;

    // The clock is the product of the rate and both totals, so any three give the fourth.
    let typical = |row: Option<Measured>| row?.typical().map(|row| row.typ as f64);
    let (clock_hz, line_hz) = (typical(clock), typical(line_rate));
    let (h_total, v_total) = (h.typical_total(), v.typical_total());
    let computed = clock_hz.zip(h_total).zip(v_total).map(|((clock, h), v)| clock / h / v);
    if rates.is_empty() {
        rates.extend(rate_from_elsewhere(table, computed, report));
    }
    // Where there are two standards, the typical totals are those of 60 Hz.
    let rate =
        rates.iter().filter_map(|row| typical(Some(*row))).reduce(f64::max).map(|mhz| mhz / 1e3);
    let line_hz = line_hz.or(rate.zip(v_total).map(|(rate, lines)| rate * lines));
    let line_hz = line_hz.or(clock_hz.zip(h_total).map(|(clock, clocks)| clock / clocks));
    let whole = |figure: f64| figure.round() as u64;
    let quotient = |a: Option<f64>, b: Option<f64>| Some(whole(a? / b?));

    let mut missing = Vec::new();
    let [width, height] = [0, 1].map(|at| resolution.map(|size| size[at]));
    let h = h.finish(quotient(clock_hz, line_hz), width, &mut missing, report)?;
    let v = v.finish(quotient(line_hz, rate), height, &mut missing, report)?;
    let by_rate = rate.zip(v.as_ref()).map(|(rate, v)| rate * v.total.typ as f64);
    let derived = by_rate.or(line_hz).zip(h.as_ref()).map(|(hz, h)| whole(hz * h.total.typ as f64));
    let clock = match (clock, derived) {
        (Some(row), _) => Some(row.complete("the clock", derived, report)?),
        (None, Some(hertz)) => {
            let from = if by_rate.is_some() { "frame" } else { "line" };
            report
                .assume("timing", format!("the clock follows from the {from} rate and the totals"));
            Some(Row::fixed(hertz, rates.first().or(line_rate.as_ref()).map(|row| row.line)))
        }
        (None, None) => None,
    };
    if clock.is_none() {
        missing.push("the clock".into());
    }
    let (Some(h), Some(v), Some(clock)) = (h, v, clock) else {
        return Err(table.lacks(&missing, report));
    };
    let mut draft = Draft::whole_line("datasheet", h, v, clock);
    let line_hz = clock.typ as f64 / draft.h.total.typ as f64;
    let millihertz = draft.typical_refresh_hz() * 1e3;
    draft.line_hz = line_rate.map(|row| band(row, "line rate", line_hz, report));
    draft.refresh_millihertz =
        rates.into_iter().map(|row| band(row, "frame rate", millihertz, report)).collect();
    if draft.refresh_millihertz.iter().all(|band| band.limits.is_none()) {
        report.assume("timing", "the table sets no limits on the frame rate, so none apply");
    }
    Ok(draft)
}

/// Frame-rate rows that follow each other are bands. One further on belongs to another mode.
fn frame_rates(rows: &[TextRow], report: &mut Report) -> Result<Vec<Measured>> {
    const MOST_ROWS: usize = 8;
    let mut found = rows_for(rows, Quantity::FrameRate);
    // A rate that a remark mentions must not displace the row with the limits.
    found.drain(..found.iter().position(|row| row.has_limits()).unwrap_or(0));
    let mut bands = Vec::new();
    for (index, row) in found.iter().enumerate() {
        // The name that the rows share may stand on a line between them.
        let other_between = |other: &TextRow| {
            other.quantity != row.quantity
                && (found[0].position..row.position).contains(&other.position)
        };
        if index < MOST_ROWS
            && row.position <= found[0].position + 2 * index
            && !rows.iter().any(other_between)
        {
            bands.extend(both_bands(row, report)?);
        } else {
            ignore(row, found[0], report);
        }
    }
    Ok(bands)
}

fn both_bands(row: &TextRow, report: &mut Report) -> Result<Vec<Measured>> {
    let Placed { figures, second, passed_over } = row.placed.clone();
    let sets = [figures].into_iter().chain(second.map(Some));
    let placed = sets.map(|figures| Placed { figures, second: None, passed_over });
    placed.map(|placed| measure(&TextRow { placed, ..row.clone() }, report)).collect()
}

/// A frame rate from another table: one whose limits hold the timing's rate, or that fixes it.
fn rate_from_elsewhere(table: &Table, computed: Option<f64>, report: &mut Report) -> Vec<Measured> {
    let rows = table.elsewhere.iter().filter(|row| row.quantity == Quantity::FrameRate);
    for row in rows.take(50) {
        let Ok(bands) = both_bands(row, &mut report.clone()) else { continue };
        let suits = |band: &Measured| match (computed, band.figures) {
            (Some(hz), [Some(min), _, Some(max)]) => (min..=max).contains(&((hz * 1e3) as u64)),
            (None, [_, typ, _]) => typ.is_some(),
            _ => false,
        };
        if bands.iter().any(suits) {
            report.assume("timing", "the frame rate is taken from outside the timing table");
            return bands;
        }
        if row.has_limits() && row.header.is_some() {
            report.warn(
                Some(row.line),
                "this frame rate does not suit the timing table, and is not used",
            );
        }
    }
    Vec::new()
}

/// `computed` is the rate that the clock and totals give.
fn band(row: Measured, name: &str, computed: f64, report: &mut Report) -> Band {
    let [min, typ, max] = row.figures;
    if min.is_some() != max.is_some() {
        report.assume("timing", format!("the {name} has one limit, so typical is the other"));
    }
    let [low, high] = [computed.floor(), computed.ceil()].map(|rate| typ.unwrap_or(rate as u64));
    let limits = min.or(max).map(|limit| Bounds {
        min: min.unwrap_or(low.min(limit)),
        max: max.unwrap_or(high.max(limit)),
    });
    Band { limits, typ, line: Some(row.line) }
}
