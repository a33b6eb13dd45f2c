//! What the solver is asked for: a rate, and the SoC's limits.

use paneld_panels::Profile;

use crate::Rate;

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

impl Options {
    /// Where these options go beyond what the profile vouches for, without breaking a limit.
    pub fn notes(&self, profile: &Profile) -> Vec<String> {
        let mut notes = Vec::new();
        if self.spread_percent > 0.0 && profile.link.spread_spectrum_percent.is_none() {
            notes.push(format!(
                "the profile of {} gives no tolerance for spread spectrum, so the panel may not \
                 follow a spread of ±{} %; ask its vendor, or turn the spread off",
                profile.model, self.spread_percent
            ));
        }
        notes
    }
}
