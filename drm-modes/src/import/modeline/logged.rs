//! Modes as the kernel's log, debugfs, modetest and X's log print them.

use paneld_panels::Level;

use super::sync_flags;
use crate::Mode;
use crate::import::draft::Polarity;

const INTERLACE_OR_DOUBLESCAN: u64 = 0x30;
const TYPE_PREFERRED: u64 = 0x8;

#[derive(Debug, Clone, Copy)]
pub(super) struct Logged<'a> {
    pub name: &'a str,
    pub mode: Mode,
    pub polarity: Polarity,
    pub interlaced: bool,
    pub preferred: bool,
}

pub(super) fn parse(line: &str) -> Option<Logged<'_>> {
    // A CRTC that is off has a mode of zeros.
    after_quoted_name(line).or_else(|| modetest(line)).filter(|found| found.mode.hdisplay > 0)
}

fn mode(clock_khz: u32, edges: &[&str]) -> Option<Mode> {
    Some(Mode { clock_khz, ..format!("1 {}", edges.join(" ")).parse().ok()? })
}

fn after_quoted_name(line: &str) -> Option<Logged<'_>> {
    let mut parts = line.rsplitn(3, '"');
    let (figures, name) = (parts.next()?, parts.next()?);
    let words: Vec<&str> = figures.trim_start_matches(':').split_whitespace().take(16).collect();
    let (rate, clock, edges) = (words.first()?, words.get(1)?, words.get(2..10)?);
    // X: "name"x60.0 148.50 1920 … 1125 +hsync +vsync (67.5 kHz eP)
    if rate.starts_with('x') {
        return Some(Logged {
            name,
            mode: words[1..10].join(" ").parse().ok()?,
            polarity: sync_flags(figures),
            interlaced: figures.contains("interlace") || figures.contains("doublescan"),
            preferred: figures.trim_end().ends_with("P)"),
        });
    }
    // The kernel: "name": 60 148500 1920 … 1125 0x48 0x5
    let bits = |at: usize| u64::from_str_radix(words.get(at)?.strip_prefix("0x")?, 16).ok();
    let flags = bits(11).unwrap_or(0);
    rate.parse::<u16>().ok()?;
    Some(Logged {
        name,
        mode: mode(clock.parse().ok()?, edges)?,
        polarity: Polarity::of_drm_flags(flags),
        interlaced: flags & INTERLACE_OR_DOUBLESCAN != 0,
        preferred: bits(10).is_some_and(|kind| kind & TYPE_PREFERRED != 0),
    })
}

/// `#0 1920x1080 60.00 1920 … 1125 148500 flags: phsync, pvsync; type: preferred, driver`
fn modetest(line: &str) -> Option<Logged<'_>> {
    let (figures, flags) = line.split_once("flags:")?;
    let words: Vec<&str> = figures.split_whitespace().collect();
    let [name, _rate, edges @ .., clock] = words.last_chunk::<11>()?;
    let level = |high: &str, low: &str| {
        let levels = [(high, Level::High), (low, Level::Low)];
        levels.into_iter().find(|(flag, _)| flags.contains(flag)).map(|(_, level)| level)
    };
    let (hsync, vsync) = (level("phsync", "nhsync"), level("pvsync", "nvsync"));
    Some(Logged {
        name,
        mode: mode(clock.parse().ok()?, edges)?,
        polarity: Polarity { hsync, vsync, ..Polarity::default() },
        interlaced: flags.contains("interlace") || flags.contains("dblscan"),
        preferred: flags.contains("preferred"),
    })
}
