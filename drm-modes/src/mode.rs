//! A progressive DRM mode, and its modeline.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use paneld_panels::printable;
use serde::{Deserialize, Serialize};

use crate::decimal::{parse_scaled, trimmed};
use crate::fraction::Fraction;

/// Any further off, and a rate would be nearer its neighbour over 1001.
pub(crate) const SAME_RATE_PPM: u64 = 499;

/// The timing fields of `drm_mode_modeinfo`: whole pixels and kHz, over all lanes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Mode {
    pub clock_khz: u32,
    pub hdisplay: u16,
    pub hsync_start: u16,
    pub hsync_end: u16,
    pub htotal: u16,
    pub vdisplay: u16,
    pub vsync_start: u16,
    pub vsync_end: u16,
    pub vtotal: u16,
}

impl Mode {
    /// Rounded up to a nanosecond. Zero if the clock or a total is zero.
    pub fn frame_period(&self) -> Duration {
        let nanoseconds = |rate: Fraction| rate.inverse().times(1_000_000_000).ceil();
        Duration::from_nanos(self.exact_rate().map_or(0, nanoseconds))
    }

    /// Zero if the clock or a total is zero.
    pub fn refresh_hz(&self) -> f64 {
        self.exact_rate().map_or(0.0, Fraction::as_f64)
    }

    /// Whether the two rates go by one name: 60.004 Hz is 60 Hz, and 59.94 Hz is not.
    pub fn has_rate_of(&self, other: &Self) -> bool {
        self.runs_at(other.refresh_hz())
    }

    /// Whether its rate goes by the same name as this one, in hertz.
    pub fn runs_at(&self, hz: f64) -> bool {
        (self.refresh_hz() / hz - 1.0).abs() * 1e6 <= SAME_RATE_PPM as f64
    }

    pub(crate) fn exact_rate(&self) -> Option<Fraction> {
        let pixels = u64::from(self.htotal) * u64::from(self.vtotal);
        let clock_hz = u64::from(self.clock_khz) * 1000;
        (pixels > 0 && clock_hz > 0).then(|| Fraction::new(clock_hz, pixels))
    }
}

/// The clock in MHz, then the four horizontal and the four vertical figures.
impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { hdisplay, hsync_start, hsync_end, htotal, .. } = self;
        let Self { vdisplay, vsync_start, vsync_end, vtotal, .. } = self;
        f.pad(&format!(
            "{} {hdisplay} {hsync_start} {hsync_end} {htotal} \
             {vdisplay} {vsync_start} {vsync_end} {vtotal}",
            trimmed(f64::from(self.clock_khz) / 1000.0, 3)
        ))
    }
}

/// Why some text is not a modeline.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "not a modeline: {cause}\n  write the clock in MHz and eight whole numbers, \
     such as \"148.5 1920 2008 2052 2200 1080 1084 1089 1125\""
)]
pub struct ParseModeError {
    cause: String,
}

fn wrong(word: &str, problem: &str) -> ParseModeError {
    ParseModeError { cause: format!("`{}` {problem}", printable(word)) }
}

/// Also reads X's form, `Modeline "name" … +hsync -vsync`, and the comments that `cvt` prints.
/// Sync polarities are dropped: they belong to the profile's link, not to a mode.
impl FromStr for Mode {
    type Err = ParseModeError;

    fn from_str(text: &str) -> Result<Self, ParseModeError> {
        let lines: Vec<_> = text.lines().filter_map(|line| line.split('#').next()).collect();
        let line = lines.join(" ");
        let words: Vec<_> = without_name(&line).split_whitespace().collect();
        let Some(([clock, figures @ ..], flags)) = words.split_first_chunk::<9>() else {
            return Err(ParseModeError { cause: format!("{} of 9 figures given", words.len()) });
        };
        let clock_khz = parse_scaled(clock, 3)
            .and_then(|khz| khz.try_into().ok())
            .ok_or_else(|| wrong(clock, "is not a clock in MHz"))?;
        let figure = |index: usize| {
            let word = figures[index];
            word.parse().map_err(|_| wrong(word, "is not a whole number from 0 to 65535"))
        };
        let mode = Self {
            clock_khz,
            hdisplay: figure(0)?,
            hsync_start: figure(1)?,
            hsync_end: figure(2)?,
            htotal: figure(3)?,
            vdisplay: figure(4)?,
            vsync_start: figure(5)?,
            vsync_end: figure(6)?,
            vtotal: figure(7)?,
        };
        for flag in flags {
            match flag.trim_matches('"').to_ascii_lowercase().as_str() {
                "+hsync" | "-hsync" | "+vsync" | "-vsync" | "+csync" | "-csync" => {}
                "interlace" | "doublescan" => {
                    return Err(wrong(flag, "is not possible: a panel scans progressively"));
                }
                _ => return Err(wrong(flag, "follows the nine figures and is no sync flag")),
            }
        }
        Ok(mode)
    }
}

/// What follows the keyword and the mode's name, either of which may be absent.
fn without_name(line: &str) -> &str {
    let line = line.trim_start();
    let line = match line.split_at_checked("modeline".len()) {
        Some((keyword, rest)) if keyword.eq_ignore_ascii_case("modeline") => rest.trim_start(),
        _ => line,
    };
    if let Some((_name, rest)) = line.strip_prefix('"').and_then(|line| line.split_once('"')) {
        return rest;
    }
    // A shell takes the quotes off a name such as 1920x1080_60.
    match line.split_once(char::is_whitespace) {
        Some((name, rest)) if name.contains('x') => rest,
        _ => line,
    }
}
