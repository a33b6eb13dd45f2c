//! A profile's limits and the SoC's, merged into ranges of whole numbers in DRM's units.

use paneld_panels::{Bounds, Profile};

use super::Options;
use super::blanking;
use super::porches::Porches;
use super::search::Window;
use crate::Mode;
use crate::decimal::trimmed;
use crate::fraction::{Fraction, greatest_common_divisor};

pub(super) const MILLION: u64 = 1_000_000;

/// The three figures of a mode that the panel's limits bear on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point {
    pub clock_khz: u64,
    pub htotal: u64,
    pub vtotal: u64,
}

impl Point {
    pub fn rate(self) -> Fraction {
        Fraction::new(self.clock_khz * 1000, self.htotal * self.vtotal)
    }
}

/// The multiples of `step` from `min` to `max`, which are multiples themselves. Never empty.
#[derive(Debug, Clone, Copy)]
pub(super) struct Steps {
    pub min: u64,
    pub max: u64,
    pub step: u64,
}

impl Steps {
    fn new(min: u64, max: u64, step: u64) -> Option<Self> {
        let min = min.checked_next_multiple_of(step)?;
        (min <= max).then(|| Self { min, max: max - max % step, step })
    }

    /// Those that also lie from `min` to `max`.
    pub fn within(self, min: u64, max: u64) -> Option<Self> {
        Self::new(min.max(self.min), max.min(self.max), self.step)
    }

    /// The same, between exact bounds.
    pub fn between(self, min: Fraction, max: Fraction) -> Option<Self> {
        self.within(min.ceil(), max.floor())
    }

    /// The nearest on either side of `value`, or an end where there is none.
    pub fn around(self, value: Fraction) -> [u64; 2] {
        let below = value.floor().clamp(self.min, self.max) / self.step * self.step;
        [below, value.ceil().clamp(self.min, self.max).next_multiple_of(self.step)]
    }

    pub fn iter(self) -> impl Iterator<Item = u64> {
        (self.min / self.step..=self.max / self.step).map(move |index| index * self.step)
    }
}

/// Every legal mode of one panel on one SoC.
#[derive(Debug)]
pub(super) struct Space {
    pub htotals: Steps,
    pub vtotals: Steps,
    pub clocks_khz: Steps,
    pub line_hz: Bounds<u64>,
    pub bands: Vec<Window>,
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
    pub fn new(profile: &Profile, options: &Options) -> Result<Self, String> {
        let (timing, lanes) = (&profile.timing, u64::from(profile.link.lanes));
        let [h_align, v_align] = [options.h_align, options.v_align].map(|n| u64::from(n.max(1)));
        let h_step = lanes * h_align / greatest_common_divisor(lanes, h_align);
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
        Ok(Self {
            htotals: totals("horizontal", hdisplay, timing.h_total_allowed(), lanes, h_step)?,
            vtotals: totals("vertical", vdisplay, timing.v_total_allowed(), 1, v_align)?,
            clocks_khz: clocks(profile, options)?,
            line_hz: timing.line_hz.unwrap_or(Bounds { min: 0, max: 1 << 42 }),
            bands,
            fixed_clock: options.fixed_clock,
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

    /// The typical totals at the clock step nearest the typical clock, if that is legal.
    pub fn typical_row(&self) -> Option<Point> {
        let (htotal, vtotal) = (self.typical_htotal, self.typical_vtotal);
        self.htotals.within(htotal, htotal)?;
        self.vtotals.within(vtotal, vtotal)?;
        let clock_khz = step_near(self.clocks_at(htotal)?, self.typical_clock_hz)?;
        let point = Point { clock_khz, htotal, vtotal };
        self.bands.iter().any(|band| band.holds(point.rate())).then_some(point)
    }

    /// The clocks that give a legal line rate with this total.
    pub fn clocks_at(&self, htotal: u64) -> Option<Steps> {
        let khz = |line_hz: u64| Fraction::new(line_hz, 1000u16).times(htotal);
        self.clocks_khz.between(khz(self.line_hz.min), khz(self.line_hz.max))
    }

    pub fn mode(&self, point: Point) -> Mode {
        let steps = [self.htotals.step, self.vtotals.step];
        blanking::mode(point, [self.hdisplay, self.vdisplay], steps, &self.porches)
    }
}

fn totals(
    axis: &str,
    active: u64,
    allowed: Bounds<u32>,
    lanes: u64,
    step: u64,
) -> Result<Steps, String> {
    let (min, max) = (u64::from(allowed.min) * lanes, u64::from(allowed.max) * lanes);
    let none = format!("no {axis} total from {min} to {max}");
    Steps::new(min, max, step)
        .ok_or_else(|| format!("{none} is a multiple of {step}"))?
        .within(blanking::least_total(active, step), max)
        .ok_or_else(|| format!("{none} leaves room for two porches and a sync, in steps of {step}"))
}

/// The step nearest `hz`, if it is less than one step away.
fn step_near(clocks_khz: Steps, hz: u64) -> Option<u64> {
    let distance = |khz: &u64| (khz * 1000).abs_diff(hz);
    let nearest = clocks_khz.around(Fraction::new(hz, 1000u16)).into_iter().min_by_key(distance);
    nearest.filter(|khz| distance(khz) < clocks_khz.step * 1000)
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
