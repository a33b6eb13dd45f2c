//! Finds the best legal mode for a frame rate.
//!
//! Each module imports only those before it: `request`, `ranges`, `budget`, `porches`, `blanking`,
//! `totals`, `space`, `column`, `search`, `nearest`, `choose`, `refusal`, `soc`.

mod blanking;
mod budget;
mod choose;
mod column;
mod nearest;
mod porches;
mod ranges;
mod refusal;
mod request;
mod search;
mod soc;
mod space;
mod totals;

use paneld_panels::Profile;

pub use refusal::Refusal;
pub use request::{Options, Target};
pub use soc::Soc;

use crate::Mode;
use porches::Porches;
use ranges::Point;

/// The legal mode within 10 ppm of the target whose clock is nearest the typical one. Ties go to
/// the smaller rate error, and then to the totals nearest the typical ones.
///
/// The work is bounded by a count of steps, which only a profile with thousands of horizontal totals
/// can use up. The result is then the best legal mode found so far, or a refusal that says so.
pub fn solve(profile: &Profile, target: Target, options: &Options) -> Result<Mode, Refusal> {
    Soc::new(options.clone(), Vec::new()).solve_exactly(profile, target)
}

/// The datasheet's typical row just as it stands. Unlike [`Target::Typical`], it may be illegal.
pub fn typical_row(profile: &Profile) -> Mode {
    let (timing, lanes) = (&profile.timing, u64::from(profile.link.lanes));
    let point = Point {
        clock_khz: (timing.clock_hz.typ * lanes + 500) / 1000,
        htotal: u64::from(timing.h_total.typ) * lanes,
        vtotal: timing.v_total.typ.into(),
    };
    let active = [u64::from(timing.h_active) * lanes, timing.v_active.into()];
    blanking::mode(point, active, [lanes, 1], &Porches::of(profile))
}

/// The typical mode, then one for each film and broadcast rate that the panel can show, fastest
/// first. Empty if the panel has no legal mode under these options.
pub fn tv_modes(profile: &Profile, options: &Options) -> Vec<Mode> {
    Soc::new(options.clone(), Vec::new()).tv_modes(profile)
}
