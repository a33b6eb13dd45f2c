//! Says which limit is in the way of a rate, and what would work.

use std::fmt;

use paneld_panels::Profile;

use super::budget::MAX_STEPS;
use super::ranges::{Side, Window};
use super::request::Target;
use super::search::Search;
use super::space::Space;
use super::totals::NoMode;
use crate::Rate;
use crate::decimal::trimmed;
use crate::fraction::Fraction;

const NO_RATE: &str = "no rate works: check the profile's [timing] and the SoC's options";
const NARROW: &str = "narrow h_total and v_total in the profile's [timing], or widen refresh_hz";

/// Why no legal mode was found for a target.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Refusal {
    summary: String,
    reason: String,
    nearest: Vec<Rate>,
    remedy: String,
}

impl Refusal {
    /// The limit that is in the way.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// The nearest rates below and above that do solve with the same options, where there are any.
    pub fn nearest_rates(&self) -> &[Rate] {
        &self.nearest
    }

    pub(super) fn of_all(profile: &Profile, NoMode { reason, remedy }: NoMode) -> Self {
        Self::new(profile, "has no legal mode", reason, remedy.unwrap_or_else(|| NO_RATE.into()))
    }

    pub(super) fn out_of_steps(profile: &Profile, target: Target) -> Self {
        let problem = match target {
            Target::Typical => "has no mode that the solver can find".into(),
            Target::Rate(rate) => format!("has no mode at {rate} Hz that the solver can find"),
            Target::Content(rate) => {
                format!("has no mode at a multiple of {rate} Hz that the solver can find")
            }
        };
        let reason = format!("the search stopped at its limit of {MAX_STEPS} steps");
        Self::new(profile, &problem, reason, NARROW.into())
    }

    pub(super) fn explain(profile: &Profile, space: &Space, target: Target) -> Self {
        let (problem, rate) = match target {
            Target::Typical => {
                let rate = space.typical_rate();
                let limit = limit_in_the_way(profile, space, rate);
                let reason = format!("at its typical {} Hz, {limit}", trimmed(rate.as_f64(), 3));
                return Self::of_all(profile, reason.into());
            }
            Target::Rate(rate) => (format!("cannot run at {rate} Hz"), rate),
            Target::Content(content) => {
                let below = space.typical_factor(content);
                let multiples = [below, below + 1].into_iter().filter_map(|n| content.times(n));
                let offset = |rate: &Rate| rate.exact().scaled_distance(space.typical_rate());
                let rate = multiples.min_by_key(offset).unwrap_or(content);
                (format!("cannot run at {rate} Hz or any other multiple of {content} Hz"), rate)
            }
        };
        let (nearest, remedy) = nearest_rates(space, rate.exact());
        let reason = limit_in_the_way(profile, space, rate.exact());
        Self { nearest, ..Self::new(profile, &problem, reason, remedy) }
    }

    fn new(profile: &Profile, problem: &str, mut reason: String, remedy: String) -> Self {
        for table in ["timing", "link"].into_iter().filter(|table| profile.is_assumed(table)) {
            reason += &format!(" ([{table}] holds assumed values)");
        }
        Self {
            summary: format!("{} {problem}", profile.model),
            reason,
            nearest: Vec::new(),
            remedy,
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n  {}\n  {}", self.summary, self.reason, self.remedy)
    }
}

impl std::error::Error for Refusal {}

/// The nearest usable rate on each side, and the line that offers them.
fn nearest_rates(space: &Space, rate: Fraction) -> (Vec<Rate>, String) {
    let (mut nearest, mut stopped) = (Vec::new(), false);
    for side in Side::BOTH {
        let search = Search::new(space, MAX_STEPS / 2);
        nearest.extend(search.nearest_rate(rate, side));
        stopped |= search.budget.ran_out();
    }
    let limit = format!("stopped at its limit of {} steps", MAX_STEPS / 2);
    let offer = match nearest[..] {
        [below, above] => format!("usable rates: {below} Hz, {above} Hz"),
        [only] => format!("usable rate: {only} Hz"),
        _ if stopped => {
            return (nearest, format!("the search for a usable rate {limit}; {NARROW}"));
        }
        _ => return (nearest, NO_RATE.into()),
    };
    let line = match stopped {
        true => format!("{offer} (the search for a nearer one {limit})"),
        false => format!("nearest {offer}"),
    };
    (nearest, line)
}

fn limit_in_the_way(profile: &Profile, space: &Space, rate: Fraction) -> String {
    let shown = |value: Fraction, unit: u64| trimmed(value.over(unit).as_f64(), 3);
    if !space.in_band(rate) {
        let band = |band: &Window| format!("{}–{} Hz", shown(band.low, 1), shown(band.high, 1));
        let bands: Vec<_> = space.bands.iter().map(band).collect();
        return format!("its frame rate must lie in {}", bands.join(" or "));
    }
    let window = Window::around(rate, space.tolerance_ppm());
    let Some(vtotals) = space.vtotals_for(window) else {
        let [min, max] = [space.line_hz.min, space.line_hz.max].map(Fraction::whole);
        let (fewest, most) = (space.vtotals.min, space.vtotals.max);
        return format!(
            "its line rate must lie in {}–{} kHz, and totals of {fewest}–{most} lines give {}–{} kHz",
            shown(min, 1000),
            shown(max, 1000),
            shown(rate.times(fewest), 1000),
            shown(rate.times(most), 1000),
        );
    };
    let per_lane_mhz = |hz: Fraction| shown(hz, u64::from(profile.link.lanes) * 1_000_000);
    let clocks = space.clocks_khz;
    let [slowest, fastest] = [clocks.min, clocks.max].map(|khz| Fraction::whole(khz * 1000));
    let least = rate.times(space.htotals.min * vtotals.min);
    let most = rate.times(space.htotals.max * vtotals.max);
    let allowed = if space.fixed_clock {
        let each = space.clock_runs.iter().map(|run| per_lane_mhz(Fraction::whole(run.min * 1000)));
        format!("its clock is fixed at {} MHz a lane", each.collect::<Vec<_>>().join(" or "))
    } else {
        let range = format!("{}–{}", per_lane_mhz(slowest), per_lane_mhz(fastest));
        format!("its clock must lie in {range} MHz a lane{}", narrowed_by(profile, space))
    };
    if least > fastest {
        format!("{allowed}, and the smallest legal totals need {} MHz", per_lane_mhz(least))
    } else if most < slowest {
        format!("{allowed}, and the largest legal totals need {} MHz", per_lane_mhz(most))
    } else if space.fixed_clock {
        format!("{allowed}, and no legal totals come within 0.5 % of that rate")
    } else {
        let step = clocks.step;
        format!(
            "no legal totals come within 10 ppm of that rate with a clock in steps of {step} kHz"
        )
    }
}

/// Accounts for a clock range that is not the one in the datasheet's row.
fn narrowed_by(profile: &Profile, space: &Space) -> &'static str {
    let (row, lanes) = (profile.timing.clock_hz, u64::from(profile.link.lanes));
    let whole_row = [(row.min * lanes).div_ceil(1000), row.max * lanes / 1000];
    match profile.link.bit_period_fs {
        _ if [space.clocks_khz.min, space.clocks_khz.max] == whole_row => "",
        Some(_) => " (as the bit period and the SoC's options leave it)",
        None => " (as the SoC's options leave it)",
    }
}
