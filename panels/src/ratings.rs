//! The panel's size, colours, temperature limits and care rules.

use std::time::Duration;

use serde::Deserialize;

use crate::{Bounds, Mistake, duration};

/// The active area.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Size {
    pub width_mm: f64,
    pub height_mm: f64,
}

/// CIE 1931 `[x, y]` of the primaries and of white.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Colour {
    pub red: [f64; 2],
    pub green: [f64; 2],
    pub blue: [f64; 2],
    pub white: [f64; 2],
    /// Set where the figures are a bare cell's under this light. A real backlight shifts them.
    pub bare_cell_under: Option<Illuminant>,
}

/// A CIE standard illuminant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum Illuminant {
    A,
    C,
    D65,
}

impl Illuminant {
    /// As a profile spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::A => "A",
            Self::C => "C",
            Self::D65 => "D65",
        }
    }
}

/// Operating limits in °C.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Temperature {
    pub ambient_c: Bounds<f64>,
    pub surface_max_c: f64,
}

/// What the panel needs against image sticking.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Care {
    /// The longest that a still picture may stand.
    #[serde(deserialize_with = "duration::required")]
    pub static_limit: Duration,
    /// How long the moving picture then runs.
    #[serde(deserialize_with = "duration::required")]
    pub refresh: Duration,
    /// How long a new panel is run in.
    #[serde(default, deserialize_with = "duration::optional")]
    pub ageing: Option<Duration>,
}

fn within(key: &str, value: f64, min: f64, max: f64) -> Result<(), Mistake> {
    if (min..=max).contains(&value) {
        return Ok(());
    }
    let remedy = format!("write a number from {min} to {max}");
    Err(Mistake::new(key, format!("{value} is out of range"), remedy))
}

impl Size {
    pub(crate) fn validate(&self) -> Result<(), Mistake> {
        within("size.width_mm", self.width_mm, 1.0, 65535.0)?;
        within("size.height_mm", self.height_mm, 1.0, 65535.0)
    }
}

impl Colour {
    pub(crate) fn validate(&self) -> Result<(), Mistake> {
        let points =
            [("red", self.red), ("green", self.green), ("blue", self.blue), ("white", self.white)];
        for (name, point) in points {
            for coordinate in point {
                within(&format!("colour.{name}"), coordinate, 0.0, 1.0)?;
            }
        }
        Ok(())
    }
}

impl Temperature {
    pub(crate) fn validate(&self) -> Result<(), Mistake> {
        within("temperature.ambient_c", self.ambient_c.min, -100.0, 200.0)?;
        within("temperature.ambient_c", self.ambient_c.max, -100.0, 200.0)?;
        within("temperature.surface_max_c", self.surface_max_c, 0.0, 200.0)
    }
}

impl Care {
    pub(crate) fn validate(&self) -> Result<(), Mistake> {
        for (key, time) in
            [("care.static_limit", self.static_limit), ("care.refresh", self.refresh)]
        {
            if time.is_zero() {
                return Err(Mistake::new(key, "is zero", r#"write a time such as "10s""#));
            }
        }
        Ok(())
    }
}
