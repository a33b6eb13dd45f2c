//! Asks whether figures that agree with each other could be a real panel's.

use paneld_panels::LinkKind;

use super::draft::{Draft, Scope};
use super::lanes::Link;
use super::report::Report;

/// The widest that panels' pixels are, against their height, with room for a rounded size.
const MOST_OBLONG: f64 = 1.2;
/// Parallel RGB does not go faster.
pub(super) const FASTEST_DPI_HZ: u64 = 165_000_000;

/// A pixel's width over its height, if the line has this many.
fn pixel_shape(draft: &Draft, pixels: u64) -> Option<f64> {
    let [width, height] = draft.facts.size_mm?;
    Some(width / pixels as f64 / (height / draft.v.active.typ as f64))
}

fn is_square(shape: f64) -> bool {
    (1.0 / MOST_OBLONG..=MOST_OBLONG).contains(&shape)
}

/// The number of lanes of the draft's active width that make the pixels square.
pub(super) fn lanes_for_size(draft: &Draft) -> Option<u64> {
    let squares = |lanes: &u64| {
        pixel_shape(draft, draft.h.active.typ * lanes)
            .is_some_and(|shape| (shape - 1.0).abs() < 0.1)
    };
    [1, 2, 4, 8, 16, 32].into_iter().find(squares)
}

/// The draft holds one lane's figures by now.
pub(super) fn check(draft: &mut Draft, link: &Link, report: &mut Report) {
    check_shape(draft, link, report);
    let rate = draft.typical_refresh_hz();
    if rate > 250.0 {
        let text = format!("the clock and the totals give {rate:.0} Hz, which is unlikely");
        report.warn(draft.clock_hz.line, text);
    }
    let (range, each) = match link.kind {
        LinkKind::Lvds => (5e6..=112e6, " a port"),
        LinkKind::VByOne => (15e6..=135e6, " a lane"),
        LinkKind::Dpi => (0.0..=FASTEST_DPI_HZ as f64, ""),
        _ => return,
    };
    let hertz = draft.clock_hz.typ as f64;
    if !range.contains(&hertz) {
        let how = if hertz > *range.end() { "fast" } else { "slow" };
        let (mhz, kind) = (hertz / 1e6, link.kind);
        let text = format!("{mhz} MHz{each} is too {how} for {kind}; check link.kind and --lanes");
        report.warn(draft.clock_hz.line, text);
    }
}

fn check_shape(draft: &mut Draft, link: &Link, report: &mut Report) {
    let (pixels, lines) = (draft.h.active.typ * link.lanes, draft.v.active.typ);
    let (Some(shape), Some([width, height])) = (pixel_shape(draft, pixels), draft.facts.size_mm)
    else {
        return;
    };
    if is_square(shape) {
        return;
    }
    let misfit = format!("{pixels}×{lines} pixels do not fit a size of {width}×{height} mm");
    let is_datasheet = matches!(draft.scope, Scope::Datasheet { .. });
    let ports =
        [2u8, 4, 8, 16].into_iter().find(|ports| (shape / f64::from(*ports) - 1.0).abs() < 0.1);
    let text = match ports {
        _ if is_square(shape * (height / width).powi(2)) && is_datasheet => {
            draft.facts.size_mm = Some([height, width]);
            report.assume("size", "the source gives the height first, as the pixels show");
            format!("{misfit}, so width and height are exchanged")
        }
        Some(ports) => format!(
            "{misfit}: these look like one port's figures of {ports}; if so, say it with \
             --per-port --lanes {}",
            u64::from(ports) * link.lanes
        ),
        None if is_square(shape * (height / width).powi(2)) => {
            format!("{misfit}: width and height look exchanged")
        }
        None => format!("{misfit}; check both"),
    };
    report.warn(draft.h.active.line, text);
}
