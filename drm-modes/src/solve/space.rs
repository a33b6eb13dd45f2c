//! A profile's limits and the SoC's, merged into ranges of whole numbers in DRM's units.

use std::collections::BTreeSet;

use paneld_panels::{Bounds, Profile};

use super::blanking;
use super::porches::Porches;
use super::ranges::{MILLION, Point, Steps, Window};
use super::request::Options;
use super::totals::{Axis, NoMode};
use crate::decimal::trimmed;
use crate::fraction::Fraction;
use crate::{Mode, Rate};

/// How far a mode's rate may be from the one asked for.
pub(super) const TOLERANCE_PPM: u64 = 10;
/// The same when the clock cannot move: the 0.5 % that CTA-861 allows a source.
const FIXED_CLOCK_TOLERANCE_PPM: u64 = 5000;

/// Every legal mode of one panel on one SoC.
#[derive(Debug)]
pub(super) struct Space {
    pub htotals: Steps,
    pub vtotals: Steps,
    /// From the slowest to the fastest.
    pub clocks_khz: Steps,
    /// The same, or each clock alone where the SoC lists them. In rising order.
    pub clock_runs: Vec<Steps>,
    pub line_hz: Bounds<u64>,
    pub bands: Vec<Window>,
    /// The clock cannot follow the rate.
    pub fixed_clock: bool,
    pub typical_clock_hz: u64,
    pub typical_htotal: u64,
    pub typical_vtotal: u64,
    hdisplay: u64,
    vdisplay: u64,
    porches: [Porches; 2],
}

impl Space {
    /// Fails, with the reason, if some figure has no legal value whatever the others are.
    pub fn new(profile: &Profile, options: &Options, listed_khz: &[u32]) -> Result<Self, NoMode> {
        let (timing, lanes) = (&profile.timing, u64::from(profile.link.lanes));
        let hdisplay = u64::from(timing.h_active) * lanes;
        let vdisplay = u64::from(timing.v_active);
        let band = |band: &Bounds<u64>| Window {
            low: Fraction::new(band.min, 1000u16),
            high: Fraction::new(band.max, 1000u16),
        };
        let mut bands: Vec<_> = timing.refresh_millihertz.iter().map(band).collect();
        if bands.is_empty() {
            bands.push(Window::ALL);
        }
        let htotals = Axis::horizontal(profile).totals(options.h_align)?;
        let vtotals = Axis::vertical(profile).totals(options.v_align)?;
        let (clocks_khz, clock_runs) = keep_listed(clocks(profile, options)?, listed_khz)?;
        Ok(Self {
            htotals,
            vtotals,
            clocks_khz,
            clock_runs,
            line_hz: timing.line_hz.unwrap_or(Bounds { min: 0, max: 1 << 42 }),
            bands,
            fixed_clock: options.fixed_clock || !listed_khz.is_empty(),
            typical_clock_hz: timing.clock_hz.typ * lanes,
            typical_htotal: u64::from(timing.h_total.typ) * lanes,
            typical_vtotal: timing.v_total.typ.into(),
            hdisplay,
            vdisplay,
            porches: Porches::of(profile),
        })
    }

    pub fn typical_rate(&self) -> Fraction {
        Fraction::new(self.typical_clock_hz, self.typical_htotal * self.typical_vtotal)
    }

    /// How many times `content` goes into the typical rate.
    pub fn typical_factor(&self, content: Rate) -> u64 {
        (self.typical_rate().as_f64() / content.as_f64()) as u64
    }

    pub fn tolerance_ppm(&self) -> u64 {
        if self.fixed_clock { FIXED_CLOCK_TOLERANCE_PPM } else { TOLERANCE_PPM }
    }

    /// Whether the frame-rate row alone allows `rate`.
    pub fn in_band(&self, rate: Fraction) -> bool {
        self.bands_within(Window::around(rate, TOLERANCE_PPM)).next().is_some()
    }

    /// The parts of `window` in which the frame rate is legal.
    pub fn bands_within(&self, window: Window) -> impl Iterator<Item = Window> {
        self.bands.iter().filter_map(move |band| band.overlap(window))
    }

    /// The vertical totals that give a legal line rate somewhere in `window`.
    pub fn vtotals_for(&self, window: Window) -> Option<Steps> {
        let lines = |rate: Fraction, line_hz: u64| rate.inverse().times(line_hz);
        self.vtotals
            .between(lines(window.high, self.line_hz.min), lines(window.low, self.line_hz.max))
    }

    /// The typical totals at the clock step nearest the typical clock, if that is legal.
    pub fn typical_row(&self) -> Option<Point> {
        let (htotal, vtotal) = (self.typical_htotal, self.typical_vtotal);
        self.htotals.within(htotal, htotal)?;
        self.vtotals.within(vtotal, vtotal)?;
        let clock_khz =
            self.clocks_at(htotal).find_map(|run| step_near(run, self.typical_clock_hz))?;
        let point = Point { clock_khz, htotal, vtotal };
        self.bands.iter().any(|band| band.holds(point.rate())).then_some(point)
    }

    /// The clocks that give a legal line rate with this total.
    pub fn clocks_at(&self, htotal: u64) -> impl Iterator<Item = Steps> {
        let khz = move |line_hz: u64| Fraction::new(line_hz, 1000u16).times(htotal);
        let (slowest, fastest) = (khz(self.line_hz.min), khz(self.line_hz.max));
        self.clock_runs.iter().filter_map(move |run| run.between(slowest, fastest))
    }

    pub fn has_steps_for(&self, Point { clock_khz, htotal, vtotal }: Point) -> bool {
        let has = |steps: Steps, value| steps.within(value, value).is_some();
        has(self.htotals, htotal)
            && has(self.vtotals, vtotal)
            && self.clocks_at(htotal).any(|run| has(run, clock_khz))
    }

    pub fn mode(&self, point: Point) -> Mode {
        let steps = [self.htotals.step, self.vtotals.step];
        blanking::mode(point, [self.hdisplay, self.vdisplay], steps, &self.porches)
    }
}

/// The step nearest `hz`, if it is less than one step away.
fn step_near(clocks_khz: Steps, hz: u64) -> Option<u64> {
    let distance = |khz: &u64| (khz * 1000).abs_diff(hz);
    let nearest = clocks_khz.around(Fraction::new(hz, 1000u16)).into_iter().min_by_key(distance);
    nearest.filter(|khz| distance(khz) < clocks_khz.step * 1000)
}

/// The span and the runs of the usable clocks that the SoC lists.
fn keep_listed(usable: Steps, listed_khz: &[u32]) -> Result<(Steps, Vec<Steps>), NoMode> {
    if listed_khz.is_empty() {
        return Ok((usable, vec![usable]));
    }
    let listed: BTreeSet<u64> = listed_khz.iter().map(|khz| u64::from(*khz)).collect();
    let runs: Vec<_> = listed.into_iter().filter_map(|khz| usable.within(khz, khz)).collect();
    let Some((slowest, fastest)) = runs.first().zip(runs.last()) else {
        let Steps { min, max, .. } = usable;
        return Err(NoMode {
            reason: format!("none of the SoC's listed clocks is usable, of {min}–{max} kHz"),
            remedy: Some("list the pixel clocks in kHz, over all lanes".into()),
        });
    };
    Ok((Steps { min: slowest.min, max: fastest.max, ..usable }, runs))
}

fn clocks(profile: &Profile, options: &Options) -> Result<Steps, String> {
    let (link, row) = (&profile.link, profile.timing.clock_hz);
    let (lanes, spread) = (u64::from(link.lanes), options.spread_percent);
    let most_spread = link.spread_spectrum_percent.unwrap_or(10.0);
    if !(0.0..=most_spread).contains(&spread) {
        return Err(format!("its spread spectrum must lie in 0–{most_spread} %, not {spread} %"));
    }
    let mut lane_hz = Bounds { min: Fraction::whole(row.min), max: Fraction::whole(row.max) };
    if let Some(period) = link.bit_period_fs {
        let clock_at =
            |fs: u64| Fraction::new(10u64.pow(15), fs).over(link.bits_per_clock().into());
        lane_hz.min = lane_hz.min.max(clock_at(period.max));
        lane_hz.max = lane_hz.max.min(clock_at(period.min));
    }
    if lane_hz.min > lane_hz.max {
        let bits = link.bits_per_clock();
        return Err(format!(
            "at {bits} bits a clock, no clock in its range has a legal bit period"
        ));
    }
    let spread_ppm = (spread * 10_000.0).round() as u64;
    let min = lane_hz.min.times(lanes * 1000).over(MILLION - spread_ppm);
    let max = lane_hz.max.times(lanes * 1000).over(MILLION + spread_ppm);
    let mhz = |khz: Fraction| trimmed(khz.as_f64() / 1000.0, 4);
    if min > max {
        return Err(format!("its clock range is too narrow for a spread of ±{spread} %"));
    }
    let step = options.clock_step_khz.max(1).into();
    let range = || format!("{}–{} MHz", mhz(min), mhz(max));
    let clocks = Steps::new(min.ceil(), max.floor(), step)
        .ok_or_else(|| format!("no pixel clock in {} is a multiple of {step} kHz", range()))?;
    if !options.fixed_clock {
        return Ok(clocks);
    }
    step_near(clocks, row.typ * lanes).and_then(|khz| clocks.within(khz, khz)).ok_or_else(|| {
        let typical = mhz(Fraction::new(row.typ * lanes, 1000u16));
        format!("the pixel clock is fixed at {typical} MHz, outside the usable {}", range())
    })
}
