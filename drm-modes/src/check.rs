//! Judges a mode against every row of a profile. It shares no limits with the solver, so each can
//! be tested against the other.

use paneld_panels::{Bounds, Profile, Triple};
use serde::Serialize;

use crate::Mode;
use crate::decimal::trimmed;
use crate::fraction::Fraction;

/// How a mode stands against a panel's limits.
#[derive(Debug, Clone, PartialEq)]
pub struct Report {
    limits: Vec<Limit>,
    malformed: Vec<String>,
    notes: Vec<String>,
}

/// One row of the datasheet, with the mode's value in the same unit.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Limit {
    /// The profile's key, such as `timing.h_total`.
    pub key: &'static str,
    pub name: &'static str,
    pub unit: &'static str,
    pub value: f64,
    /// Of several bands, the nearest.
    pub min: f64,
    pub max: f64,
    /// The distance to the nearer end, negative outside.
    pub margin: f64,
    /// Decided exactly, not from the rounded figures above.
    pub ok: bool,
    /// Whether the profile marks this limit as assumed.
    pub assumed: bool,
}

impl Report {
    pub fn is_legal(&self) -> bool {
        self.malformed.is_empty() && self.limits.iter().all(|limit| limit.ok)
    }

    /// One sentence for each thing that makes the mode illegal.
    pub fn violations(&self) -> Vec<String> {
        let broken = self.limits.iter().filter(|limit| !limit.ok).map(Limit::violation);
        self.malformed.iter().cloned().chain(broken).collect()
    }

    pub fn limits(&self) -> &[Limit] {
        &self.limits
    }

    /// What the panel accepts but a transmitter might not.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl Limit {
    fn violation(&self) -> String {
        let Self { name, unit, value, min, max, .. } = *self;
        let (side, bound) = match () {
            () if min == max => ("not", min),
            () if value < min => ("below the minimum of", min),
            () => ("above the maximum of", max),
        };
        // A near miss needs enough places to show that it is one.
        let places = (3..12).find(|&places| trimmed(value, places) != trimmed(bound, places));
        let value = trimmed(value, places.unwrap_or(12));
        let assumed = if self.assumed { " (assumed)" } else { "" };
        format!("the {name} is {value} {unit}, {side} {bound}{assumed}")
    }
}

/// A kind of limit. The profile keeps its bounds in `1/scale` of `unit`.
struct Row {
    key: &'static str,
    name: &'static str,
    unit: &'static str,
    scale: u64,
}

const fn row(key: &'static str, name: &'static str, unit: &'static str, scale: u64) -> Row {
    Row { key, name, unit, scale }
}

const H_ACTIVE: Row = row("timing.h_active", "active width per lane", "clocks", 1);
const H_TOTAL: Row = row("timing.h_total", "horizontal total per lane", "clocks", 1);
const H_BLANK: Row = row("timing.h_blank", "horizontal blanking per lane", "clocks", 1);
const V_ACTIVE: Row = row("timing.v_active", "active height", "lines", 1);
const V_TOTAL: Row = row("timing.v_total", "vertical total", "lines", 1);
const V_BLANK: Row = row("timing.v_blank", "vertical blanking", "lines", 1);
const CLOCK: Row = row("timing.clock_mhz", "clock per lane", "MHz", 1_000_000);
const LINE_RATE: Row = row("timing.line_khz", "line rate", "kHz", 1000);
const FRAME_RATE: Row = row("timing.refresh_hz", "frame rate", "Hz", 1000);
const BIT_PERIOD: Row = row("link.bit_period_ps", "bit period", "ps", 1000);

impl Row {
    fn judge(&self, profile: &Profile, value: Fraction, bounds: Bounds<u64>) -> Limit {
        let in_unit = |value: Fraction| value.over(self.scale).as_f64();
        let (min, max) = (Fraction::whole(bounds.min), Fraction::whole(bounds.max));
        let table = self.key.split('.').next().unwrap_or_default();
        Limit {
            key: self.key,
            name: self.name,
            unit: self.unit,
            value: in_unit(value),
            min: in_unit(min),
            max: in_unit(max),
            margin: (in_unit(value) - in_unit(min)).min(in_unit(max) - in_unit(value)),
            ok: (min..=max).contains(&value),
            assumed: profile.is_assumed(table),
        }
    }
}

/// Measures `mode` against each limit that `profile` gives.
pub fn check(profile: &Profile, mode: &Mode) -> Report {
    let (timing, lanes) = (&profile.timing, u64::from(profile.link.lanes));
    let per_lane = |pixels: u16| Fraction::new(pixels, lanes);
    let exactly = |value: u32| Bounds { min: value.into(), max: value.into() };
    let ends = |row: Triple<u32>| Bounds { min: row.min.into(), max: row.max.into() };
    let h_blank = mode.htotal.saturating_sub(mode.hdisplay);
    let v_blank = mode.vtotal.saturating_sub(mode.vdisplay);
    let clock_hz = Fraction::whole(mode.clock_khz).times(1000);
    let lane_hz = clock_hz.over(lanes);
    let clock_limits = Bounds { min: timing.clock_hz.min, max: timing.clock_hz.max };

    let mut rows = vec![
        (H_ACTIVE, per_lane(mode.hdisplay), Some(exactly(timing.h_active))),
        (H_TOTAL, per_lane(mode.htotal), Some(ends(timing.h_total))),
        (H_BLANK, per_lane(h_blank), timing.h_blank.map(ends)),
        (V_ACTIVE, Fraction::whole(mode.vdisplay), Some(exactly(timing.v_active))),
        (V_TOTAL, Fraction::whole(mode.vtotal), Some(ends(timing.v_total))),
        (V_BLANK, Fraction::whole(v_blank), timing.v_blank.map(ends)),
        (CLOCK, lane_hz, Some(clock_limits)),
    ];
    // With a zero clock or total these have no value, and a row above has already failed.
    if let Some(rate) = mode.exact_rate() {
        const FEMTOSECONDS: u64 = 1_000_000_000_000_000;
        let bit_rate = lane_hz.times(profile.link.bits_per_clock().into());
        let millihertz = rate.times(1000);
        let outside = |band: &&Bounds<u64>| {
            let nearest = millihertz.clamp(Fraction::whole(band.min), Fraction::whole(band.max));
            nearest.scaled_distance(millihertz)
        };
        rows.extend([
            (LINE_RATE, clock_hz.over(mode.htotal.into()), timing.line_hz),
            (FRAME_RATE, millihertz, timing.refresh_millihertz.iter().min_by_key(outside).copied()),
            (BIT_PERIOD, bit_rate.inverse().times(FEMTOSECONDS), profile.link.bit_period_fs),
        ]);
    }
    let judge =
        |(row, value, bounds): (Row, _, Option<_>)| Some(row.judge(profile, value, bounds?));
    let limits = rows.into_iter().filter_map(judge).collect();
    let mut report = Report { limits, malformed: Vec::new(), notes: Vec::new() };
    let horizontal = [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal];
    let vertical = [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal];
    report.judge_shape("horizontal", horizontal, profile.link.lanes);
    report.judge_shape("vertical", vertical, 1);
    report
}

impl Report {
    fn judge_shape(&mut self, axis: &str, edges: [u16; 4], lanes: u32) {
        let [active, sync_start, sync_end, total] = edges;
        let shared_evenly = |pixels: u16| u32::from(pixels).is_multiple_of(lanes);
        if !shared_evenly(total) {
            self.malformed
                .push(format!("the {axis} total {total} does not divide by {lanes} lanes"));
        }
        if !edges.is_sorted() {
            self.malformed.push(format!(
                "the {axis} figures {active} {sync_start} {sync_end} {total} are not in rising order"
            ));
            return;
        }
        // The panel follows data enable alone, so only the transmitter can mind these.
        for (part, length) in [
            ("front porch", sync_start - active),
            ("sync", sync_end - sync_start),
            ("back porch", total - sync_end),
        ] {
            if length == 0 {
                self.notes.push(format!("the {axis} {part} is zero"));
            } else if !shared_evenly(length) {
                self.notes
                    .push(format!("the {axis} {part} {length} does not divide by {lanes} lanes"));
            }
        }
    }
}
