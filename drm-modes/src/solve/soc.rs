//! The solver's entry points.

use paneld_panels::Profile;

use super::budget::MAX_STEPS;
use super::ranges::{Point, Window};
use super::refusal::Refusal;
use super::request::{Options, Target};
use super::search::Search;
use super::space::Space;
use crate::mode::SAME_RATE_PPM;
use crate::{Mode, Rate};

/// The film and broadcast rates, each of which but PAL's has a neighbour over 1001.
const NOMINAL_HZ: [u64; 14] = [240, 200, 144, 120, 100, 96, 75, 72, 60, 50, 48, 30, 25, 24];

/// All that limits what an SoC can send. The default sets no limits of its own.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Soc {
    pub options: Options,
    /// The only pixel clocks that it can make, over all lanes. Any, if this is empty.
    ///
    /// As with [`Options::fixed_clock`], a mode may then be up to 0.5 % from the rate.
    pub clocks_khz: Vec<u32>,
}

impl Soc {
    pub fn new(options: Options, clocks_khz: Vec<u32>) -> Self {
        Self { options, clocks_khz }
    }

    /// Like [`solve`](crate::solve()), but a video with no usable whole multiple gets the best rate
    /// there is. [`Rate::judder`] then says what that means for it.
    pub fn solve(&self, profile: &Profile, target: Target) -> Result<Mode, Refusal> {
        let exact = self.solve_exactly(profile, target);
        let Target::Content(content) = target else { return exact };
        // At an odd multiple of half the rate, the frames are at least held in a steady rhythm.
        let half = content.half().map(Target::Content);
        exact
            .or_else(|refusal| self.solve_exactly(profile, half.ok_or(refusal)?))
            .or_else(|_| self.solve_exactly(profile, Target::Typical))
    }

    pub(super) fn solve_exactly(&self, profile: &Profile, target: Target) -> Result<Mode, Refusal> {
        let space = self.space(profile)?;
        let search = Search::new(&space, MAX_STEPS);
        match search.choose(target) {
            Some(point) => Ok(space.mode(point)),
            None if search.budget.ran_out() => Err(Refusal::out_of_steps(profile, target)),
            None => Err(Refusal::explain(profile, &space, target)),
        }
    }

    /// Like [`tv_modes`](crate::tv_modes()).
    pub fn tv_modes(&self, profile: &Profile) -> Vec<Mode> {
        let Ok(space) = self.space(profile) else { return Vec::new() };
        let mut modes = Vec::new();
        let typical = Search::new(&space, MAX_STEPS).choose(Target::Typical);
        for point in typical.into_iter().chain(tv_points(&space).map(|(_, point)| point)) {
            let mode = space.mode(point);
            if !modes.contains(&mode) {
                modes.push(mode);
            }
        }
        modes
    }

    /// The film and broadcast rates that the panel can show, fastest first.
    pub fn tv_rates(&self, profile: &Profile) -> Vec<Rate> {
        let rates = |space: Space| tv_points(&space).map(|(rate, _)| rate).collect();
        self.space(profile).map(rates).unwrap_or_default()
    }

    /// Whether a mode's clock and totals keep these limits. [`check`](crate::check()) tells whether
    /// the mode is legal.
    pub fn can_send(&self, profile: &Profile, mode: &Mode) -> bool {
        let (htotal, vtotal) = (mode.htotal.into(), mode.vtotal.into());
        let is_aligned = |edges: [u16; 2], to: u32| {
            edges.iter().all(|edge| u32::from(*edge).is_multiple_of(to.max(1)))
        };
        let point = Point { clock_khz: mode.clock_khz.into(), htotal, vtotal };
        self.space(profile).is_ok_and(|space| space.has_steps_for(point))
            && is_aligned([mode.hsync_start, mode.hsync_end], self.options.h_align)
            && is_aligned([mode.vsync_start, mode.vsync_end], self.options.v_align)
    }

    fn space(&self, profile: &Profile) -> Result<Space, Refusal> {
        Space::new(profile, &self.options, &self.clocks_khz)
            .map_err(|why| Refusal::of_all(profile, why))
    }
}

fn tv_points(space: &Space) -> impl Iterator<Item = (Rate, Point)> {
    let rates = NOMINAL_HZ.into_iter().flat_map(|hz| {
        let ntsc = Rate::new(hz * 1000, 1001).filter(|_| !hz.is_multiple_of(25));
        Rate::new(hz, 1).into_iter().chain(ntsc)
    });
    rates.filter_map(|rate| {
        // There are under 24 rates, so together they take at most twice the steps of one `solve`.
        let point = Search::new(space, MAX_STEPS / 12).at_rate(rate.exact())?;
        Window::around(rate.exact(), SAME_RATE_PPM).holds(point.rate()).then_some((rate, point))
    })
}
