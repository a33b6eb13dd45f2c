//! The patterns' names.

use std::str::FromStr;

use crate::Rgb;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The column, even or odd, that is lit in each of four lines.
    Flicker([u32; 4]),
    Solid(Rgb),
    Ramps,
    GreyRamp,
    Bars,
    Grid,
    Lanes,
    LvdsFormat,
    Highlights,
}

const fn solid(rgb: u32) -> Kind {
    Kind::Solid(Rgb::from_hex(rgb))
}

const NAMED: [(&str, Kind, &str); 20] = [
    ("flicker-dot", Kind::Flicker([0, 1, 0, 1]), "VCOM flicker, for dot inversion"),
    ("flicker-1+2dot", Kind::Flicker([0, 1, 1, 0]), "VCOM flicker, for 1+2-dot inversion"),
    ("flicker-2dot", Kind::Flicker([0, 0, 1, 1]), "VCOM flicker, for 2-dot inversion"),
    ("flicker-v-stripe", Kind::Flicker([0; 4]), "VCOM flicker, for column inversion"),
    ("black", solid(0x000000), "solid: bright dots and light leaks"),
    ("white", solid(0xffffff), "solid: dark dots and uniformity"),
    ("grey", Kind::Solid(Rgb::grey(0x8000)), "solid at half scale: mura and ghosts"),
    ("red", solid(0xff0000), "solid"),
    ("green", solid(0x00ff00), "solid"),
    ("blue", solid(0x0000ff), "solid"),
    ("cyan", solid(0x00ffff), "solid"),
    ("magenta", solid(0xff00ff), "solid"),
    ("yellow", solid(0xffff00), "solid"),
    ("ramps", Kind::Ramps, "grey, red, green and blue through every level of the panel"),
    ("grey-ramp", Kind::GreyRamp, "grey through every level of the panel"),
    ("bars", Kind::Bars, "eight colour bars: swapped channels"),
    ("grid", Kind::Grid, "a one-pixel border and a grid: cropping, shifts and scaling"),
    ("lanes", Kind::Lanes, "a numbered band for each lane or port: dead and swapped ones"),
    ("lvds-format", Kind::LvdsFormat, "plain grey that reads WRONG in a VESA/JEIDA mix-up"),
    ("highlights", Kind::Highlights, "moving highlights on black: local dimming"),
];

/// Each pattern's name and what it is for. Any `#rrggbb` or `#rgb` is a solid colour too.
pub fn catalogue() -> impl Iterator<Item = (&'static str, &'static str)> {
    NAMED.iter().map(|&(name, _, purpose)| (name, purpose))
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("there is no pattern {name:?}\n  use #rrggbb or one of: {}", names())]
pub struct UnknownPattern {
    name: String,
}

fn names() -> String {
    catalogue().map(|(name, _)| name).collect::<Vec<_>>().join(", ")
}

impl FromStr for Kind {
    type Err = UnknownPattern;

    fn from_str(name: &str) -> Result<Self, UnknownPattern> {
        let plain =
            name.trim().to_ascii_lowercase().replace("gray", "grey").replace(['_', ' '], "-");
        let named = NAMED.iter().find(|(known, ..)| *known == plain);
        named
            .map(|&(_, kind, _)| kind)
            .or_else(|| hex_colour(&plain))
            .ok_or_else(|| UnknownPattern { name: name.chars().take(40).collect() })
    }
}

fn hex_colour(name: &str) -> Option<Kind> {
    let digits = name.strip_prefix('#')?;
    let doubled: String = digits.chars().flat_map(|digit| [digit; 2]).take(8).collect();
    let digits = if digits.len() == 3 { &doubled } else { digits };
    let well_formed = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    u32::from_str_radix(digits, 16).ok().filter(|_| well_formed).map(solid)
}
