//! A firmware EDID: a base block of version 1.4, then every mode exactly in DisplayID.

mod base;
mod displayid;

use paneld_panels::{Level, Profile};

use super::ExportError;
use crate::Mode;

/// EDID needs a date. A fixed one keeps the output reproducible.
const YEAR: u16 = 2020;
/// Gamma 2.2, as both standards encode it.
const GAMMA: u8 = 120;
const SRGB: [[f64; 2]; 4] = [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06], [0.3127, 0.329]];

/// What both kinds of block say about the panel.
struct Panel {
    /// Printable ASCII.
    name: Vec<u8>,
    size_mm: Option<[f64; 2]>,
    colour: [[f64; 2]; 4],
    bits: u8,
    /// Whether hsync and vsync are active high.
    positive_sync: [bool; 2],
}

pub(super) fn write(
    profile: &Profile,
    modes: &[Mode],
    notes: &mut Vec<String>,
) -> Result<Vec<u8>, ExportError> {
    let panel = describe(profile, notes);
    let extensions = displayid::blocks(&panel, modes, notes)?;
    let count = u8::try_from(extensions.len()).map_err(|_| ExportError {
        cause: format!("{} modes do not fit an EDID", modes.len()),
        remedy: "export fewer modes",
    })?;
    let mut bytes = base::block(profile, &panel, modes, count, notes);
    bytes.extend(extensions.into_iter().flatten());
    Ok(bytes)
}

fn describe(profile: &Profile, notes: &mut Vec<String>) -> Panel {
    const LONGEST_NAME: usize = 48;
    const LARGEST_MM: f64 = 6553.5;
    let ascii = |c: char| if c.is_ascii() { c as u8 } else { b'?' };
    let name: Vec<u8> = profile.model.trim().chars().take(LONGEST_NAME).map(ascii).collect();
    let name = name.trim_ascii().to_vec();
    if name != profile.model.as_bytes() {
        notes.push(format!("an EDID holds the name only as {}", String::from_utf8_lossy(&name)));
    }
    let size_mm = profile.size.as_ref().map(|size| [size.width_mm, size.height_mm]);
    let fitting = size_mm.filter(|size| size.iter().all(|mm| (10.0..=LARGEST_MM).contains(mm)));
    match (size_mm, fitting) {
        (None, _) => notes.push("the profile has no [size], so the EDID gives none".into()),
        (_, None) => notes.push(format!("the size is left out: EDID holds 10 to {LARGEST_MM} mm")),
        _ => {}
    }
    let colour = profile.colour.as_ref().map(|c| [c.red, c.green, c.blue, c.white]);
    if colour.is_none() {
        notes.push("the profile has no [colour], so sRGB is assumed".into());
    }
    if let Some(light) = profile.colour.as_ref().and_then(|colour| colour.bare_cell_under) {
        notes.push(format!(
            "the colours are those of a bare cell under illuminant {}; your backlight shifts them, \
             so measure the finished display and correct [colour] if colour matters",
            light.name()
        ));
    }
    let positive_sync = profile.link.sync_levels().map(|level| level == Level::High);
    let (colour, bits) = (colour.unwrap_or(SRGB), profile.link.bits);
    Panel { name, size_mm: fitting, colour, bits, positive_sync }
}

/// A chromaticity as a binary fraction. 1.0 becomes the largest value that there is.
fn fraction(coordinate: f64, bits: u32) -> u16 {
    let whole = f64::from(1 << bits);
    (coordinate * whole).round().min(whole - 1.0) as u16
}

/// The byte that makes all of them add up to zero.
fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte))
}
