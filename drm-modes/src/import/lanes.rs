//! Settles the link, and turns whole-line figures into those of one lane.

use paneld_panels::LinkKind;

use super::draft::{Draft, Row, Scope};
use super::report::{Report, Result};

/// The usual widths for each height. No two of one height differ by a power of two.
const USUAL_WIDTHS: [(u64, &[u64]); 14] = [
    (480, &[640, 800]),
    (600, &[800, 1024]),
    (720, &[1280]),
    (768, &[1024, 1280, 1360, 1366]),
    (800, &[1280]),
    (900, &[1440, 1600]),
    (1024, &[1280]),
    (1050, &[1400, 1680]),
    (1080, &[1920]),
    (1200, &[1600, 1920]),
    (1440, &[2560, 3440]),
    (1600, &[2560]),
    (2160, &[3840, 4096]),
    (4320, &[7680]),
];

/// LVDS ports and V-by-One lanes both top out near this pixel rate.
const FASTEST_LANE_HZ: u64 = 90_000_000;

pub(super) struct Link {
    pub kind: LinkKind,
    pub lanes: u64,
    pub bits: u8,
}

pub(super) fn settle(draft: &mut Draft, asked: Option<u32>, report: &mut Report) -> Result<Link> {
    let asked = asked.map(u64::from);
    if let Some(lanes) = asked.or(draft.facts.lanes).filter(|n| !(1..=64).contains(n)) {
        let cause = format!("{lanes} is not a number of lanes");
        return Err(report.error(None, cause, "give --lanes a number from 1 to 64"));
    }
    let per_lane = match draft.scope {
        Scope::WholeLine => None,
        Scope::Datasheet { resolution } => lanes_in_table(draft, resolution, asked, report)?,
    };
    let lanes = match per_lane {
        Some(lanes) => lanes,
        None => {
            let lanes = lanes_for_whole_line(draft, asked, report);
            divide(draft, lanes, report)?;
            lanes
        }
    };
    let kind = draft.facts.kind.unwrap_or_else(|| {
        let wide = lanes > 4 || (lanes > 2 && draft.h.active.typ * lanes > 2560);
        let kind = if wide { LinkKind::VByOne } else { LinkKind::Lvds };
        report.assume("link", format!("{kind}, as is usual with {lanes} lane(s)"));
        kind
    });
    let bits = draft.facts.bits.unwrap_or_else(|| {
        let bits = if kind == LinkKind::VByOne { 10 } else { 8 };
        report.assume("link", format!("{bits} bits a colour, as is usual on {kind}"));
        bits
    });
    Ok(Link { kind, lanes, bits })
}

/// The lanes, if the table is per lane. `None` if it counts the whole line.
fn lanes_in_table(
    draft: &Draft,
    resolution: Option<[u64; 2]>,
    asked: Option<u64>,
    report: &mut Report,
) -> Result<Option<u64>> {
    let Row { typ: active, line, .. } = draft.h.active;
    let height = draft.v.active.typ;
    let stated = resolution.filter(|[_, lines]| *lines == height).map(|[width, _]| width);
    if let (Some([width, lines]), None) = (resolution, stated) {
        let text = format!("v_active is {height}, but the resolution is given as {width}×{lines}");
        report.warn(draft.v.active.line, text);
    }
    let usual = USUAL_WIDTHS.iter().filter(|(lines, _)| *lines == height).flat_map(|(_, all)| *all);
    let splits = |width: &u64| width.is_multiple_of(active) && width / active <= 64;
    let width = match stated {
        Some(width) if !splits(&width) => {
            let cause = format!("h_active {active} is no whole share of the {width} pixels stated");
            return Err(report.error(line, cause, "check the row against the datasheet"));
        }
        Some(width) => Some(width),
        None => usual.copied().find(|width| splits(width) && (width / active).is_power_of_two()),
    };
    match (width, asked) {
        (Some(width), _) if width == active => Ok(None),
        (Some(width), Some(lanes)) if lanes * active != width => {
            let (made, right) = (lanes * active, width / active);
            let cause = format!("{lanes} lane(s) of {active} make {made} pixels, not {width}");
            if stated.is_some() {
                return Err(report.error(
                    line,
                    cause,
                    format!("leave --lanes out, or give {right}"),
                ));
            }
            report.warn(line, format!("{cause}, the usual width for {height} lines"));
            Ok(Some(lanes))
        }
        (_, Some(lanes)) => Ok(Some(lanes)),
        (Some(width), None) => {
            let lanes = width / active;
            if stated.is_none() {
                let text = format!("{lanes} lanes, as {height} lines are usually {width} wide");
                report.assume("link", text);
            }
            Ok(Some(lanes))
        }
        (None, None) => Err(report.error(
            line,
            format!("the number of lanes does not follow from {active}×{height} active"),
            "give --lanes N: the panel's width divided by the table's active width",
        )),
    }
}

fn lanes_for_whole_line(draft: &Draft, asked: Option<u64>, report: &mut Report) -> u64 {
    if let (Some(asked), Some(stated)) = (asked, draft.facts.lanes)
        && asked != stated
    {
        report.warn(None, format!("the source says {stated} lane(s); --lanes {asked} is used"));
    }
    asked.or(draft.facts.lanes).unwrap_or_else(|| {
        // A guess must not alter the mode, so it has to divide every typical figure.
        let rows = [draft.h.active, draft.h.total].into_iter();
        let figures: Vec<Row> = rows.chain(draft.h.porches.into_iter().flatten()).collect();
        let mut lanes = 1;
        while draft.clock_hz.typ / lanes > FASTEST_LANE_HZ
            && lanes < 64
            && figures.iter().all(|row| row.typ.is_multiple_of(lanes * 2))
        {
            lanes *= 2;
        }
        let clock = draft.clock_hz.typ as f64 / 1e6;
        report.assume("link", format!("{lanes} lane(s) for {clock} MHz; --lanes sets the number"));
        lanes
    })
}

fn divide(draft: &mut Draft, lanes: u64, report: &mut Report) -> Result<()> {
    let mut exact = true;
    // Limits round inwards, so that no total becomes legal that was not.
    let mut share = |name: &str, row: Row| {
        let (min, max) = (row.min.div_ceil(lanes), row.max / lanes);
        if min > max {
            let cause = format!("{name} {} does not divide among {lanes} lanes", row.typ);
            return Err(report.error(row.line, cause, "check --lanes and the figure"));
        }
        exact &= row.typ.is_multiple_of(lanes);
        Ok(Row { min, typ: (row.typ / lanes).clamp(min, max), max, ..row })
    };
    let h = &mut draft.h;
    h.active = share("h_active", Row::fixed(h.active.typ, h.active.line))?;
    h.total = share("h_total", h.total)?;
    h.blank = h.blank.map(|blank| share("h_blank", blank)).transpose()?;
    if let Some(porches) = &mut h.porches {
        exact &= porches.iter().all(|row| row.typ.is_multiple_of(lanes));
        for row in porches.iter_mut() {
            [row.min, row.typ, row.max] = row.figures().map(|n| (n + lanes / 2) / lanes);
        }
    }
    if !exact {
        report.assume("timing", format!("horizontal figures are rounded to whole {lanes}s"));
    }
    // The clock rounds outwards by under 1 Hz, so that a fixed clock stays legal.
    let clock = &mut draft.clock_hz;
    (clock.min, clock.typ, clock.max) =
        (clock.min / lanes, clock.typ.div_ceil(lanes), clock.max.div_ceil(lanes));
    Ok(())
}
