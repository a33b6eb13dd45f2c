//! Settles the link, and turns whole-line figures into those of one lane.

use paneld_panels::LinkKind;

use super::draft::{Draft, Row, Scope};
use super::report::{Report, Result};
use super::{ImportOptions, sense};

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

/// No link is split into lanes that are slower than this.
const SLOWEST_LANE_HZ: u64 = 20_000_000;

pub(super) struct Link {
    pub kind: LinkKind,
    pub lanes: u64,
    pub bits: u8,
}

pub(super) fn settle(
    draft: &mut Draft,
    options: &ImportOptions,
    report: &mut Report,
) -> Result<Link> {
    let asked = options.lanes.map(u64::from);
    if let Some(lanes) = asked.or(draft.facts.lanes).filter(|n| !(1..=64).contains(n)) {
        let cause = format!("{lanes} is not a number of lanes");
        return Err(report.error(None, cause, "give --lanes a number from 1 to 64"));
    }
    let per_lane = match draft.scope {
        _ if options.per_port => Some(ports(draft, asked, report)?),
        Scope::WholeLine => None,
        Scope::Datasheet { resolution } => lanes_in_table(draft, resolution, asked, report)?,
    };
    let lanes = match per_lane {
        Some(lanes) => lanes,
        None => {
            let lanes = lanes_for_whole_line(draft, asked, report);
            if asked.is_none() {
                round_up_total(draft, lanes, report);
            }
            divide(draft, lanes, report)?;
            lanes
        }
    };
    round_clock(&mut draft.clock_hz, lanes, report);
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

/// Whether a link of this kind sends one pixel a clock, however many data lanes it has.
fn is_single(kind: Option<LinkKind>) -> bool {
    matches!(kind, Some(LinkKind::Edp | LinkKind::Dsi | LinkKind::Dpi))
}

fn ports(draft: &Draft, asked: Option<u64>, report: &Report) -> Result<u64> {
    let found = draft.facts.lanes.or(sense::lanes_for_size(draft)).filter(|lanes| *lanes > 1);
    asked.or(found).ok_or_else(|| {
        let cause = "--per-port needs the number of ports, which the source does not give";
        report.error(None, cause, "add --lanes N")
    })
}

/// The width that is usual for the draft's height, and that its active width is a share of.
fn usual_width(draft: &Draft) -> Option<u64> {
    let (active, height) = (draft.h.active.typ, draft.v.active.typ);
    let usual = USUAL_WIDTHS.iter().filter(|(lines, _)| *lines == height).flat_map(|(_, all)| *all);
    let may_split = draft.clock_hz.typ >= SLOWEST_LANE_HZ && height > 600;
    usual.copied().find(|width| {
        let lanes = width / active;
        *width == active
            || (may_split && lanes * active == *width && lanes <= 64 && lanes.is_power_of_two())
    })
}

/// Whether a table's active width is only part of the panel's.
pub(super) fn is_share(draft: &Draft) -> bool {
    let Scope::Datasheet { resolution } = draft.scope else { return false };
    let width = resolution.map(|[width, _]| width).or(usual_width(draft));
    width.is_some_and(|width| width > draft.h.active.typ)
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
    let splits = |width: &u64| width.is_multiple_of(active) && width / active <= 64;
    let width = match stated {
        Some(width) if !splits(&width) => {
            let cause = format!("h_active {active} is no whole share of the {width} pixels stated");
            return Err(report.error(line, cause, "check the row against the datasheet"));
        }
        Some(width) => Some(width),
        None => usual_width(draft),
    };
    let by_size = sense::lanes_for_size(draft).filter(|lanes| Some(lanes * active) != width);
    if let (None, None, Some(lanes)) = (stated, asked, by_size) {
        report.assume("link", format!("{lanes} lane(s), as that makes the pixels square"));
        return Ok(Some(lanes));
    }
    // A share of a line is never wider than the frame is high, and seldom has an upright
    // panel's shape.
    let is_upright = (1.2..2.4).contains(&(height as f64 / active as f64));
    let is_slow = draft.clock_hz.typ < SLOWEST_LANE_HZ;
    let is_whole = active >= height || is_slow || is_upright || is_single(draft.facts.kind);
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
        (None, None) if active < height && draft.facts.lanes.is_some_and(|lanes| lanes > 1) => {
            report.assume("link", "the table counts one of the lanes that the text mentions");
            Ok(draft.facts.lanes)
        }
        (None, None) if is_whole => {
            report.assume("timing", format!("{active}×{height} is the whole picture"));
            Ok(None)
        }
        (None, None) => Err(report.error(
            line,
            format!("the number of lanes does not follow from {active}×{height} active"),
            "give --lanes N: the panel's width divided by the table's active width",
        )),
    }
}

fn lanes_for_whole_line(draft: &Draft, asked: Option<u64>, report: &mut Report) -> u64 {
    if let (None, Some(lanes), Scope::Datasheet { .. }) = (asked, draft.facts.lanes, draft.scope) {
        report.assume(
            "link",
            format!("{lanes} lane(s), as the text mentions; --lanes sets the number"),
        );
    }
    if let (Some(asked), Some(stated)) = (asked, draft.facts.lanes)
        && asked != stated
    {
        report.warn(None, format!("the source says {stated} lane(s); --lanes {asked} is used"));
    }
    asked.or(draft.facts.lanes).or(is_single(draft.facts.kind).then_some(1)).unwrap_or_else(|| {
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

/// A vendor's driver may take a total that its ports cannot share. Each port sends whole clocks.
fn round_up_total(draft: &mut Draft, lanes: u64, report: &mut Report) {
    let total = draft.h.total;
    if total.min.div_ceil(lanes) > total.max / lanes {
        let rounded = total.typ.next_multiple_of(lanes);
        let text = format!("h_total {} does not divide among {lanes} lanes", total.typ);
        report.warn(total.line, format!("{text}, so {rounded} is used"));
        report.assume("timing", format!("horizontal figures are rounded to whole {lanes}s"));
        draft.h.total = Row::fixed(rounded, total.line);
    }
}

/// DRM counts the clock of all lanes in whole kHz, so the limits must hold such a clock.
fn round_clock(clock: &mut Row, lanes: u64, report: &mut Report) {
    if (clock.min * lanes).div_ceil(1000) > clock.max * lanes / 1000 {
        let khz = (clock.typ * lanes + 500) / 1000;
        let (min, max) = (khz * 1000 / lanes, (khz * 1000).div_ceil(lanes));
        *clock = Row { min, typ: max, max, line: clock.line };
        report.assume("timing", format!("the clock is rounded to {khz} kHz, as DRM counts in kHz"));
    }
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
