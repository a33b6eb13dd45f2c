//! `[gpio]`: which line does what.

use std::fmt;

use paneld_panels::Mistake;
use serde::de::{self, MapAccess, Visitor, value::MapAccessDeserializer};
use serde::{Deserialize, Deserializer};
use strum::{IntoStaticStr, VariantArray};

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gpio {
    vdd: Option<Line>,
    backlight: Option<Line>,
    lvds_format: Option<Line>,
    write_protect: Option<Line>,
    i2c_enable: Option<Line>,
    lockn: Option<Line>,
    htpdn: Option<Line>,
}

/// What a line is used for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr, VariantArray)]
#[strum(prefix = "gpio.", serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    Vdd,
    Backlight,
    LvdsFormat,
    WriteProtect,
    I2cEnable,
    Lockn,
    Htpdn,
}

impl Role {
    pub const ALL: &[Self] = Self::VARIANTS;

    /// Its dotted key in the config.
    pub fn key(self) -> &'static str {
        self.into()
    }

    pub fn is_input(self) -> bool {
        matches!(self, Self::Lockn | Self::Htpdn)
    }
}

/// A line, by name or by chip and offset.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
#[non_exhaustive]
pub struct Line {
    pub name: Option<String>,
    /// A chip's label, its kernel name or its device path.
    pub chip: Option<String>,
    #[serde(rename = "line")]
    pub offset: Option<u32>,
    active_low: Option<bool>,
    /// Left as it is when unset.
    pub bias: Option<Bias>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Bias {
    PullUp,
    PullDown,
    Disabled,
}

impl Line {
    /// Whether a low level at the SoC means on, locked or present. By default, only for inputs.
    pub fn is_active_low(&self, role: Role) -> bool {
        self.active_low.unwrap_or(role.is_input())
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.name, self.offset) {
            (Some(name), _) => write!(f, "line \"{name}\"")?,
            (None, offset) => write!(f, "line {}", offset.unwrap_or_default())?,
        }
        self.chip.as_ref().map_or(Ok(()), |chip| write!(f, " of chip \"{chip}\""))
    }
}

const FORMS: &str = r#"a line's name in quotes, or { chip = "label", line = 7 }"#;

impl<'de> Deserialize<'de> for Line {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameOrTable;

        impl<'de> Visitor<'de> for NameOrTable {
            type Value = Line;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(FORMS)
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<Line, E> {
                Ok(Line { name: Some(name.to_owned()), ..Line::default() })
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Line, A::Error> {
                Line::deserialize(MapAccessDeserializer::new(table))
            }
        }

        deserializer.deserialize_any(NameOrTable)
    }
}

impl Gpio {
    pub fn line(&self, role: Role) -> Option<&Line> {
        match role {
            Role::Vdd => &self.vdd,
            Role::Backlight => &self.backlight,
            Role::LvdsFormat => &self.lvds_format,
            Role::WriteProtect => &self.write_protect,
            Role::I2cEnable => &self.i2c_enable,
            Role::Lockn => &self.lockn,
            Role::Htpdn => &self.htpdn,
        }
        .as_ref()
    }

    /// Every line that the config names.
    pub fn lines(&self) -> impl Iterator<Item = (Role, &Line)> {
        Role::ALL.iter().filter_map(|role| Some((*role, self.line(*role)?)))
    }

    pub(super) fn validate(&self) -> Result<(), Mistake> {
        for (role, line) in self.lines() {
            let by_name =
                line.name.as_ref().is_some_and(|n| !n.is_empty()) && line.offset.is_none();
            let by_offset = line.name.is_none() && line.chip.is_some() && line.offset.is_some();
            if !by_name && !by_offset {
                return Err(Mistake::new(
                    role.key(),
                    "names no one line",
                    format!("write {FORMS}"),
                ));
            }
            let same = |other: &Line| {
                (&other.name, &other.chip, other.offset) == (&line.name, &line.chip, line.offset)
            };
            if let Some((first, _)) = self.lines().find(|(r, other)| *r < role && same(other)) {
                return Err(used_twice(role, line, first));
            }
        }
        Ok(())
    }
}

pub(crate) fn used_twice(role: Role, line: &Line, first: Role) -> Mistake {
    let cause = format!("{line} is used twice: it is also {}", first.key());
    Mistake::new(role.key(), cause, "give each job a line of its own")
}
