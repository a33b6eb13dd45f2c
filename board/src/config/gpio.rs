//! `[gpio]`: which line does what.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use paneld_panels::{Auxiliary, Mistake};
use serde::de::{self, MapAccess, Visitor, value::MapAccessDeserializer};
use serde::{Deserialize, Deserializer};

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
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    Vdd,
    Backlight,
    LvdsFormat,
    WriteProtect,
    I2cEnable,
    Lockn,
    Htpdn,
    /// An entry of `[rails]` or `[lines]`, by its dotted key.
    Auxiliary(&'static str),
}

impl Role {
    /// Those of `[gpio]`.
    pub const ALL: &[Self] = &[
        Self::Vdd,
        Self::Backlight,
        Self::LvdsFormat,
        Self::WriteProtect,
        Self::I2cEnable,
        Self::Lockn,
        Self::Htpdn,
    ];

    /// Each distinct key is kept until the process ends, as the fixed ones are.
    pub(super) fn auxiliary(table: &str, name: &str) -> Self {
        static KEYS: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let (key, mut keys) =
            (format!("{table}.{name}"), KEYS.lock().unwrap_or_else(PoisonError::into_inner));
        let key = keys.get(&*key).copied().unwrap_or_else(|| key.leak());
        keys.insert(key);
        Self::Auxiliary(key)
    }

    /// Its dotted key in the config.
    pub fn key(self) -> &'static str {
        match self {
            Self::Vdd => "gpio.vdd",
            Self::Backlight => "gpio.backlight",
            Self::LvdsFormat => "gpio.lvds_format",
            Self::WriteProtect => "gpio.write_protect",
            Self::I2cEnable => "gpio.i2c_enable",
            Self::Lockn => "gpio.lockn",
            Self::Htpdn => "gpio.htpdn",
            Self::Auxiliary(key) => key,
        }
    }

    /// Its wire's name in a trace.
    pub fn wire(self) -> &'static str {
        match self {
            Self::LvdsFormat => Auxiliary::OPTION_PINS,
            _ => self.key().split_once('.').map_or("", |(_, name)| name),
        }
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
    pub(super) active_low: Option<bool>,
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
            Role::Auxiliary(_) => &None,
        }
        .as_ref()
    }

    /// Every line that the table names.
    pub fn lines(&self) -> impl Iterator<Item = (Role, &Line)> {
        Role::ALL.iter().filter_map(|role| Some((*role, self.line(*role)?)))
    }
}

pub(super) fn validate_lines(lines: &[(Role, &Line)]) -> Result<(), Mistake> {
    for (index, &(role, line)) in lines.iter().enumerate() {
        let by_name = line.name.as_ref().is_some_and(|n| !n.is_empty()) && line.offset.is_none();
        let by_offset = line.name.is_none() && line.chip.is_some() && line.offset.is_some();
        if !by_name && !by_offset {
            return Err(Mistake::new(role.key(), "names no one line", format!("write {FORMS}")));
        }
        let same = |other: &Line| {
            (&other.name, &other.chip, other.offset) == (&line.name, &line.chip, line.offset)
        };
        if let Some((first, _)) = lines[..index].iter().find(|(_, other)| same(other)) {
            return Err(used_twice(role, line, *first));
        }
    }
    Ok(())
}

pub(crate) fn used_twice(role: Role, line: &Line, first: Role) -> Mistake {
    let cause = format!("{line} is used twice: it is also {}", first.key());
    Mistake::new(role.key(), cause, "give each job a line of its own")
}
