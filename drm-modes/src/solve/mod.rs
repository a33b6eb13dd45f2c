//! Finds the best legal mode for a frame rate.
//!
//! Each module imports only those before it: `request`, `ranges`, `budget`, `porches`, `blanking`,
//! `totals`, `space`, `column`, `search`, `nearest`, `choose`, `refusal`.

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
mod space;
mod totals;

use paneld_panels::Profile;

pub use refusal::Refusal;
pub use request::{Options, Target};

use crate::Mode;
use crate::fraction::Fraction;
use budget::MAX_STEPS;
use porches::Porches;
use ranges::{Point, Window};
use search::Search;
use space::Space;

/// The legal mode within 10 ppm of the target whose clock is nearest the typical one. Ties go to
/// the smaller rate error, and then to the totals nearest the typical ones.
///
/// The work is bounded by a count of steps, which only a profile with thousands of horizontal totals
/// can use up. The result is then the best legal mode found so far, or a refusal that says so.
pub fn solve(profile: &Profile, target: Target, options: &Options) -> Result<Mode, Refusal> {
    let space = Space::new(profile, options).map_err(|why| Refusal::of_all(profile, why))?;
    let search = Search::new(&space, MAX_STEPS);
    match search.choose(target) {
        Some(point) => Ok(space.mode(point)),
        None if search.budget.ran_out() => Err(Refusal::out_of_steps(profile, target)),
        None => Err(Refusal::explain(profile, &space, target)),
    }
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
    const NOMINAL_HZ: [u64; 14] = [240, 200, 144, 120, 100, 96, 75, 72, 60, 50, 48, 30, 25, 24];
    // Any further off, and a fixed-clock mode would be nearer the neighbouring NTSC rate.
    const RECOGNISABLE_PPM: u64 = 499;
    let Ok(space) = Space::new(profile, options) else { return Vec::new() };
    let rates = NOMINAL_HZ.into_iter().flat_map(|hz| {
        let ntsc = (!hz.is_multiple_of(25)).then(|| Fraction::new(hz * 1000, 1001u16));
        [Fraction::whole(hz)].into_iter().chain(ntsc)
    });
    let tv = rates.filter_map(|rate| {
        let window = Window::around(rate, RECOGNISABLE_PPM);
        // There are under 24 rates, so together they take at most twice the steps of one `solve`.
        Search::new(&space, MAX_STEPS / 12).at_rate(rate).filter(|point| window.holds(point.rate()))
    });
    let mut modes = Vec::new();
    let typical = Search::new(&space, MAX_STEPS).choose(Target::Typical);
    for mode in typical.into_iter().chain(tv).map(|point| space.mode(point)) {
        if !modes.contains(&mode) {
            modes.push(mode);
        }
    }
    modes
}
