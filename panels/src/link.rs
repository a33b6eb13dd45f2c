//! The video link and the option pins that configure it.

use std::fmt;

use serde::Deserialize;

use crate::{Bounds, Mistake};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LinkKind {
    VByOne,
    Lvds,
    Edp,
    Dsi,
    /// Parallel RGB.
    Dpi,
}

impl LinkKind {
    /// As a profile spells it.
    pub fn key(self) -> &'static str {
        match self {
            Self::VByOne => "vbyone",
            Self::Lvds => "lvds",
            Self::Edp => "edp",
            Self::Dsi => "dsi",
            Self::Dpi => "dpi",
        }
    }
}

impl fmt::Display for LinkKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::VByOne => "V-by-One",
            Self::Lvds => "LVDS",
            Self::Edp => "eDP",
            Self::Dsi => "DSI",
            Self::Dpi => "DPI",
        })
    }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Link {
    pub kind: LinkKind,
    /// Pixels per datasheet clock: V-by-One lanes or LVDS ports. It is not the number of eDP or
    /// DSI data lanes, which have no bearing on the mode.
    pub lanes: u32,
    /// Bits per colour.
    pub bits: u8,
    /// The V-by-One unit interval, in femtoseconds.
    #[serde(default, rename = "bit_period_ps", deserialize_with = "crate::timing::thousandths")]
    pub bit_period_fs: Option<Bounds<u64>>,
    /// The most clock modulation that the receiver follows, either way.
    pub spread_spectrum_percent: Option<f64>,
    /// Side-by-side parts of the picture, each with its own equal share of the lanes.
    #[serde(default = "one")]
    pub sections: u32,
    /// The order of bits that the panel takes on LVDS.
    pub mapping: Option<LvdsFormat>,
    pub hsync_active: Option<Level>,
    pub vsync_active: Option<Level>,
    pub de_active: Option<Level>,
    /// The clock edge on which the panel samples data. The SoC drives data on the other.
    pub sample_edge: Option<Edge>,
}

fn one() -> u32 {
    1
}

impl Link {
    /// The active levels of hsync and vsync to send. High where the profile does not say.
    pub fn sync_levels(&self) -> [Level; 2] {
        [self.hsync_active, self.vsync_active].map(|level| level.unwrap_or(Level::High))
    }

    /// [`Self::sync_levels`] as a modeline ends, such as `-hsync +vsync`.
    pub fn sync_flags(&self) -> String {
        let [h, v] = self.sync_levels().map(|level| if level == Level::High { '+' } else { '-' });
        format!("{h}hsync {v}vsync")
    }

    /// Bits on one V-by-One lane for each clock: whole bytes of colour, each sent as ten bits.
    pub fn bits_per_clock(&self) -> u32 {
        (u32::from(self.bits) * 3).div_ceil(8).max(3) * 10
    }

    pub(crate) fn validate(&self) -> Result<(), Mistake> {
        let wrong = |key: &str, cause: String, remedy: &str| {
            Err(Mistake::new(format!("link.{key}"), cause, remedy))
        };
        if !(1..=64).contains(&self.lanes) {
            let remedy = "give the number of V-by-One lanes or LVDS ports, from 1 to 64";
            return wrong("lanes", format!("{} is out of range", self.lanes), remedy);
        }
        if ![6, 8, 10, 12].contains(&self.bits) {
            let remedy = "give the bits of one colour: 6, 8, 10 or 12";
            return wrong("bits", format!("{} is not a colour depth", self.bits), remedy);
        }
        if self.sections == 0 || !self.lanes.is_multiple_of(self.sections) {
            let cause = format!("{} lanes do not split into {}", self.lanes, self.sections);
            return wrong("sections", cause, "give a number that divides the lanes");
        }
        if self.kind != LinkKind::VByOne && self.bit_period_fs.is_some() {
            return wrong("bit_period_ps", "applies to V-by-One only".into(), "remove the key");
        }
        if self.kind != LinkKind::Lvds && self.mapping.is_some() {
            return wrong("mapping", "applies to LVDS only".into(), "remove the key");
        }
        match self.spread_spectrum_percent {
            Some(percent) if !(0.0..=10.0).contains(&percent) => wrong(
                "spread_spectrum_percent",
                format!("{percent} is out of range"),
                "give a percentage from 0 to 10",
            ),
            _ => Ok(()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Low,
    High,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Edge {
    Rising,
    Falling,
}

/// The order of bits on an LVDS link.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LvdsFormat {
    Vesa,
    Jeida,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Pins {
    pub lvds_format: Option<LvdsFormatPin>,
}

/// The pin called LVDS_SEL or SELLVDS.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct LvdsFormatPin {
    /// The format that a high level selects. Low selects the other.
    pub high: LvdsFormat,
    /// The format when the pin is not connected.
    pub open: LvdsFormat,
}
