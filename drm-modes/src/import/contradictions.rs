//! Holds a source's rows against each other.

use super::draft::{Axis, Band, Draft, Row, Scope};
use super::lanes;
use super::report::{Report, Result};

const COLUMNS: [&str; 3] = ["minimum", "typical", "maximum"];
const SLOWEST_USUAL_HZ: f64 = 45.0;
const UNMIX: &str =
    "give the horizontal rows and the clock all per port, or all for the whole line";

pub(super) fn check(draft: &Draft, report: &mut Report) -> Result<()> {
    check_ranges("h", &draft.h, report)?;
    check_ranges("v", &draft.v, report)?;
    check_order("the clock", draft.clock_hz, 1e6, report)?;
    if !(1_000_000..=1_000_000_000_000).contains(&draft.clock_hz.min)
        || draft.clock_hz.max > 1_000_000_000_000
    {
        let [min, _, max] = draft.clock_hz.figures().map(|hz| hz as f64 / 1e6);
        let span = if min == max { min.to_string() } else { format!("{min}–{max}") };
        let cause = format!("a clock of {span} MHz is not a panel's");
        return Err(report.error(draft.clock_hz.line, cause, "check the figure and its unit"));
    }
    if is_thousandfold(draft) {
        let (mhz, rate) = (draft.clock_hz.typ as f64 / 1e6, draft.typical_refresh_hz());
        let cause =
            format!("a clock of {mhz} MHz gives {rate:.0} Hz, so it is 1000 times too high");
        return Err(report.error(draft.clock_hz.line, cause, "check its unit: Hz, kHz or MHz"));
    }
    check_horizontal_scope(draft, report)?;
    check_blanking("h", &draft.h, report)?;
    check_blanking("v", &draft.v, report)?;
    check_rates(draft, report)
}

/// Whether the clock gives a panel's frame rate only once it is divided by 1000.
pub(super) fn is_thousandfold(draft: &Draft) -> bool {
    (20e3..500e3).contains(&draft.typical_refresh_hz())
}

fn check_order(name: &str, row: Row, unit: f64, report: &Report) -> Result<()> {
    let figures = row.figures();
    for (low, high) in [(0, 2), (0, 1), (1, 2)] {
        if figures[low] > figures[high] {
            let show = |at: usize| format!("{} {}", COLUMNS[at], figures[at] as f64 / unit);
            let cause = format!("{name}: the {} is above the {}", show(low), show(high));
            let remedy = "correct the row in a copy of the file, from the panel's datasheet";
            return Err(report.error(row.line, cause, remedy));
        }
    }
    Ok(())
}

fn check_ranges(axis: &str, rows: &Axis, report: &mut Report) -> Result<()> {
    let porches = ["front_porch", "sync", "back_porch"].into_iter();
    let named = (porches.zip(rows.porches.into_iter().flatten()))
        .chain(rows.blank.map(|blank| ("blank", blank)))
        .chain([("active", rows.active), ("total", rows.total)]);
    for (name, row) in named {
        check_order(&format!("{axis}_{name}"), row, 1.0, report)?;
        let least = u64::from(matches!(name, "active" | "total"));
        if let Some(figure) = row.figures().into_iter().find(|n| !(least..=65535).contains(n)) {
            let cause = format!("{axis}_{name}: {figure} is outside DRM's range of {least}–65535");
            return Err(report.error(row.line, cause, "check the figure"));
        }
    }
    let Row { min, typ, max, line } = rows.active;
    if min != max {
        report.warn(line, format!("{axis}_active varies from {min} to {max}; {typ} is used"));
    }
    Ok(())
}

/// The number of ports that would explain why one figure is a multiple of another.
pub(super) fn port_factor(larger: f64, smaller: f64) -> Option<u32> {
    [2, 4, 8, 16, 32].into_iter().find(|&n| (larger / smaller / f64::from(n) - 1.0).abs() < 0.03)
}

fn check_horizontal_scope(draft: &Draft, report: &Report) -> Result<()> {
    let Axis { active, total, blank, .. } = draft.h;
    let mixed = |row: Row, detail: String| {
        let cause = format!("per-port and whole-line figures are mixed: {detail}");
        Err(report.error(row.line, cause, UNMIX))
    };
    let (width, period) = (active.typ, total.typ);
    if width > period {
        let detail = format!("h_active {width} is above h_total {period}");
        if draft.scope == Scope::WholeLine {
            return Err(report.error(total.line, detail, "check both figures"));
        }
        return mixed(active, detail);
    }
    let blanking = period - width;
    let confirmed = blank.is_some_and(|blank| blank.typ == blanking) || draft.h.porches.is_some();
    // Some panels do blank for longer than they show. Then the rate comes out right.
    let is_long = draft.scope == Scope::WholeLine
        || (!lanes::is_share(draft) && draft.typical_refresh_hz() >= SLOWEST_USUAL_HZ);
    if period >= 2 * width && !confirmed && !is_long {
        return mixed(total, format!("h_total {period} is at least twice h_active {width}"));
    }
    if let Some(blank) = blank {
        let (stated, left) = (blank.typ.max(blanking) as f64, blank.typ.min(blanking) as f64);
        if port_factor(stated, left).is_some() {
            let typ = blank.typ;
            return mixed(blank, format!("h_blank is {typ}, but {period} − {width} = {blanking}"));
        }
    }
    Ok(())
}

fn check_blanking(axis: &str, rows: &Axis, report: &mut Report) -> Result<()> {
    let active = rows.active.typ;
    if rows.total.min < active {
        let least = rows.total.min;
        let cause = format!("{axis}_total: the minimum {least} is below {axis}_active, {active}");
        let remedy = if axis == "h" { UNMIX } else { "check both rows against the datasheet" };
        return Err(report.error(rows.total.line, cause, remedy));
    }
    let Some(blank) = rows.blank else { return Ok(()) };
    for ((column, stated), total) in COLUMNS.iter().zip(blank.figures()).zip(rows.total.figures()) {
        let left = total - active;
        if stated != left {
            let used = if *column == "typical" { "the total" } else { "the stricter limit" };
            report.warn(
                blank.line,
                format!(
                    "{axis}_blank disagrees with {axis}_total: the {column} blanking is {stated}, \
                     but {total} − {active} = {left}; {used} applies"
                ),
            );
        }
    }
    Ok(())
}

fn check_rates(draft: &Draft, report: &mut Report) -> Result<()> {
    let refresh = draft.typical_refresh_hz();
    let line_khz = draft.clock_hz.typ as f64 / draft.h.total.typ as f64 / 1e3;
    check_rate("frame rate", "Hz", refresh, &draft.refresh_millihertz, draft, report)?;
    check_rate("line rate", "kHz", line_khz, draft.line_hz.as_slice(), draft, report)?;
    let mut bands = draft.refresh_millihertz.iter().chain(&draft.line_hz);
    if bands.any(|band| band.typ.is_some() || band.limits.is_some()) {
        return Ok(());
    }
    // With no rate to compare, only an unlikely result betrays a mix.
    let narrow = lanes::is_share(draft);
    if refresh < SLOWEST_USUAL_HZ || (narrow && draft.clock_hz.typ > 110_000_000) {
        report.warn(
            draft.clock_hz.line,
            format!(
                "the clock and the totals give {refresh:.2} Hz; if that is wrong, per-port and \
                 whole-line figures are mixed"
            ),
        );
    }
    Ok(())
}

/// Compares the rate that follows from the typical clock and totals with the rows that state it.
fn check_rate(
    name: &str,
    unit: &str,
    computed: f64,
    bands: &[Band],
    draft: &Draft,
    report: &mut Report,
) -> Result<()> {
    let whole = |thousandths: u64| thousandths as f64 / 1e3;
    for band in bands {
        if let Some(limits) = band.limits {
            let typ = band.typ.unwrap_or(limits.min);
            let row = Row { min: limits.min, typ, max: limits.max, line: band.line };
            check_order(&format!("the {name}"), row, 1e3, report)?;
        }
    }
    let agrees = |band: &Band| match (band.typ, band.limits) {
        (Some(typ), _) => (computed / whole(typ) - 1.0).abs() < 0.02,
        (None, Some(limits)) => (whole(limits.min)..=whole(limits.max)).contains(&computed),
        (None, None) => true,
    };
    let Some(first) = bands.first().filter(|_| !bands.iter().any(agrees)) else { return Ok(()) };
    let clock = draft.clock_hz.typ as f64 / 1e6;
    let given = format!("the {clock} MHz clock and the totals give {computed:.2} {unit}");
    // A driver sends its clock and totals, whatever rate is written beside them.
    let binding = bands.iter().filter(|_| matches!(draft.scope, Scope::Datasheet { .. }));
    for typ in binding.filter_map(|band| band.typ).map(whole) {
        if let Some(ports) = port_factor(computed.max(typ), computed.min(typ)) {
            let cause = format!(
                "per-port and whole-line figures are mixed: {given}, but the {name} is {typ} \
                 {unit}, a factor of {ports}"
            );
            return Err(report.error(draft.clock_hz.line, cause, UNMIX));
        }
    }
    report.warn(first.line, format!("the {name} row disagrees with the others: {given}"));
    Ok(())
}
