//! Splits blanking into front porch, sync and back porch. The panels follow data enable alone, so
//! the split only has to suit transmitters, EDID and people who know the usual figures.

use super::porches::Porches;
use super::ranges::Point;
use crate::Mode;

#[derive(Clone, Copy)]
enum Axis {
    Horizontal,
    Vertical,
}

/// Active, sync start, sync end and total of CTA-861's progressive formats.
const CTA_HORIZONTAL: &[[u64; 4]] = &[
    [1280, 1390, 1430, 1650],
    [1280, 1720, 1760, 1980],
    [1920, 2008, 2052, 2200],
    [1920, 2448, 2492, 2640],
    [1920, 2558, 2602, 2750],
    [3840, 4016, 4104, 4400],
    [3840, 4896, 4984, 5280],
    [3840, 5116, 5204, 5500],
    [4096, 4184, 4272, 4400],
    [7680, 8232, 8408, 9000],
];
const CTA_VERTICAL: &[[u64; 4]] = &[
    [720, 725, 730, 750],
    [1080, 1084, 1089, 1125],
    [2160, 2168, 2178, 2250],
    [4320, 4336, 4356, 4400],
];

/// The smallest total that has room for all three parts.
pub(super) fn least_total(active: u64, step: u64) -> u64 {
    (active / step + 3) * step
}

/// The mode at `point`. `active` and `steps` are horizontal, then vertical.
pub(super) fn mode(point: Point, active: [u64; 2], steps: [u64; 2], given: &[Porches; 2]) -> Mode {
    let h = (given[0].split(active[0], point.htotal, steps[0]))
        .unwrap_or_else(|| split(Axis::Horizontal, active[0], point.htotal, steps[0]));
    let v = (given[1].split(active[1], point.vtotal, steps[1]))
        .unwrap_or_else(|| split(Axis::Vertical, active[1], point.vtotal, steps[1]));
    // A profile whose totals or clock would not fit DRM's fields is refused when it is read.
    let [hdisplay, hsync_start, hsync_end, htotal] = h.map(|pixels| pixels as u16);
    let [vdisplay, vsync_start, vsync_end, vtotal] = v.map(|lines| lines as u16);
    Mode {
        clock_khz: point.clock_khz as u32,
        hdisplay,
        hsync_start,
        hsync_end,
        htotal,
        vdisplay,
        vsync_start,
        vsync_end,
        vtotal,
    }
}

/// Active, sync start, sync end and total. The last three are multiples of `step`, and all four
/// differ if the total is at least [`least_total`].
fn split(axis: Axis, active: u64, total: u64, step: u64) -> [u64; 4] {
    // Other totals get the proportions of 1080p, and no part longer than an EDID can hold.
    let (standard, [front, sync, whole], longest) = match axis {
        Axis::Horizontal => (CTA_HORIZONTAL, [88, 44, 280], 1023),
        Axis::Vertical => (CTA_VERTICAL, [4, 5, 45], 63),
    };
    let fits = |edges: &&[u64; 4]| {
        [edges[0], edges[3]] == [active, total] && edges[1..].iter().all(|edge| edge % step == 0)
    };
    standard.iter().find(fits).copied().unwrap_or_else(|| {
        let blank_steps = total / step - active / step;
        let part = |share: u64| (blank_steps * share / whole).min(longest / step).max(1) * step;
        let sync_start = active / step * step + part(front);
        [active, sync_start, sync_start + part(sync), total].map(|edge| edge.min(total))
    })
}
