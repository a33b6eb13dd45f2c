//! Finds the best legal mode for a frame rate.

mod blanking;
mod nearest;
mod porches;
mod refusal;
mod search;
mod space;

use paneld_panels::Profile;

pub use refusal::Refusal;

use crate::fraction::Fraction;
use crate::{Mode, Rate};
use nearest::Side;
use porches::Porches;
use search::Window;
use space::{Point, Space};

/// How far a mode's rate may be from the one asked for.
const TOLERANCE_PPM: u64 = 10;
/// The same when the clock cannot move: the 0.5 % that CTA-861 allows a source.
const FIXED_CLOCK_TOLERANCE_PPM: u64 = 5000;

/// The frame rate to solve for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    /// The datasheet's typical row or, if that breaks a limit, the legal mode nearest to it.
    Typical,
    Rate(Rate),
    /// The whole multiple of a video's rate that is nearest the panel's typical rate.
    Content(Rate),
}

/// What the SoC can send. The default sets no limits of its own.
#[derive(Debug, Clone, PartialEq)]
pub struct Options {
    /// Keep the typical clock, and accept the closest totals up to 0.5 % from the rate.
    pub fixed_clock: bool,
    /// The horizontal total and sync edges are multiples of this many pixels.
    pub h_align: u32,
    /// The vertical total and sync edges are multiples of this many lines.
    pub v_align: u32,
    /// The pixel clock is a multiple of this.
    pub clock_step_khz: u32,
    /// The clock stays within its limits when modulated by this much either way.
    pub spread_percent: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { fixed_clock: false, h_align: 1, v_align: 1, clock_step_khz: 1, spread_percent: 0.0 }
    }
}

/// The legal mode within 10 ppm of the target whose clock is nearest the typical one. Ties go to
/// the smaller rate error, and then to the totals nearest the typical ones.
pub fn solve(profile: &Profile, target: Target, options: &Options) -> Result<Mode, Refusal> {
    let space = Space::new(profile, options).map_err(|why| Refusal::of_all(profile, why))?;
    let point = match target {
        Target::Typical => space.nearest_typical(),
        Target::Rate(rate) => space.at_rate(rate.exact()),
        Target::Content(rate) => space.at_multiple(rate),
    };
    point.map(|point| space.mode(point)).ok_or_else(|| Refusal::explain(profile, &space, target))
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
        space.at_rate(rate).filter(|point| window.holds(point.rate()))
    });
    let mut modes = Vec::new();
    for mode in space.nearest_typical().into_iter().chain(tv).map(|point| space.mode(point)) {
        if !modes.contains(&mode) {
            modes.push(mode);
        }
    }
    modes
}

impl Space {
    fn tolerance_ppm(&self) -> u64 {
        if self.fixed_clock { FIXED_CLOCK_TOLERANCE_PPM } else { TOLERANCE_PPM }
    }

    /// Whether the frame-rate row alone allows `rate`.
    fn in_band(&self, rate: Fraction) -> bool {
        self.bands_within(Window::around(rate, TOLERANCE_PPM)).next().is_some()
    }

    fn at_rate(&self, rate: Fraction) -> Option<Point> {
        // A fixed clock's wide tolerance must not pass off a band's edge as a rate beyond it.
        self.in_band(rate).then(|| self.best(rate, self.tolerance_ppm()))?
    }

    fn nearest_typical(&self) -> Option<Point> {
        let rate = self.typical_rate();
        self.typical_row().or_else(|| self.best(rate, TOLERANCE_PPM)).or_else(|| {
            let found = Side::BOTH.into_iter().filter_map(|side| self.nearest_point(rate, side));
            let nearest = found.min_by_key(|point| point.rate().scaled_distance(rate))?;
            self.best(nearest.rate(), TOLERANCE_PPM)
        })
    }

    fn at_multiple(&self, content: Rate) -> Option<Point> {
        // Even under a fixed clock, a multiple that is met exactly beats one that drifts.
        let multiple = self
            .nearest_multiple(content, TOLERANCE_PPM)
            .or_else(|| self.nearest_multiple(content, self.tolerance_ppm()))?;
        self.at_rate(multiple)
    }
}
