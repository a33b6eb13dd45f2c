//! Checks a mode against the profile's timing table, without the solver's code.

use drm_modes::Mode;
use paneld_panels::{Bounds, Profile, Triple};

/// The names of the rows that the mode breaks.
pub(crate) fn broken_by(profile: &Profile, mode: &Mode) -> Vec<&'static str> {
    let (timing, lanes) = (&profile.timing, u128::from(profile.link.lanes));
    let hertz = u128::from(mode.clock_khz) * 1000;
    let (width, height) = (u128::from(mode.hdisplay), u128::from(mode.vdisplay));
    let (line, lines) = (u128::from(mode.htotal), u128::from(mode.vtotal));
    // Whether over / under lies within the bounds.
    let fits = |over: u128, under: u128, bounds: Bounds<u64>| {
        (u128::from(bounds.min) * under..=u128::from(bounds.max) * under).contains(&over)
    };
    let ends = |row: Triple<u32>| Bounds { min: row.min.into(), max: row.max.into() };
    let clock = Bounds { min: timing.clock_hz.min, max: timing.clock_hz.max };
    let bands = &timing.refresh_millihertz;
    let bits = u128::from(profile.link.bits_per_clock());
    let rows = [
        ("width", width == u128::from(timing.h_active) * lanes),
        ("height", height == u128::from(timing.v_active)),
        ("h_total", line % lanes == 0 && fits(line, lanes, ends(timing.h_total))),
        ("v_total", fits(lines, 1, ends(timing.v_total))),
        (
            "h_blank",
            timing.h_blank.is_none_or(|r| fits(line.saturating_sub(width), lanes, ends(r))),
        ),
        ("v_blank", timing.v_blank.is_none_or(|r| fits(lines.saturating_sub(height), 1, ends(r)))),
        ("clock", fits(hertz, lanes, clock)),
        ("line rate", timing.line_hz.is_none_or(|row| fits(hertz, line, row))),
        (
            "frame rate",
            bands.is_empty() || bands.iter().any(|b| fits(hertz * 1000, line * lines, *b)),
        ),
        (
            "bit period",
            profile
                .link
                .bit_period_fs
                .is_none_or(|r| fits(lanes * 10u128.pow(15), hertz * bits, r)),
        ),
    ];
    rows.into_iter().filter(|(_, kept)| !kept).map(|(name, _)| name).collect()
}
