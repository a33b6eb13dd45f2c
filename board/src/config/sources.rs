//! `[rails]` and `[lines]`: what switches each supply and control line.

use std::collections::BTreeMap;
use std::fmt;

use paneld_panels::{Auxiliary, Mistake};
use serde::de::{self, MapAccess, Visitor, value::MapAccessDeserializer};
use serde::{Deserialize, Deserializer};

use super::{Bias, Config, Line, Role};

/// By the name that the profile gives the rail or line.
pub type Sources = BTreeMap<String, Source>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Source {
    Gpio(Line),
    /// A `regulator-output` device, by its own name or its regulator's.
    Regulator(String),
    AlwaysOn,
    /// The panel's driver switches it, inside the modeset.
    Kernel,
}

impl Source {
    /// Whether paneld switches it.
    pub fn is_switched(&self) -> bool {
        matches!(self, Self::Gpio(_) | Self::Regulator(_))
    }
}

impl Config {
    /// Each entry of `[rails]` and `[lines]`.
    pub fn sources(&self) -> impl Iterator<Item = (Role, &Source)> {
        [("rails", &self.rails), ("lines", &self.lines)].into_iter().flat_map(|(table, sources)| {
            sources.iter().map(move |(name, source)| (Role::auxiliary(table, name), source))
        })
    }

    /// Every GPIO line that the config names, in any table.
    pub fn gpio_lines(&self) -> impl Iterator<Item = (Role, &Line)> {
        self.gpio.lines().chain(self.sources().filter_map(|(role, source)| match source {
            Source::Gpio(line) => Some((role, line)),
            _ => None,
        }))
    }

    pub(super) fn validate_sources(&self) -> Result<(), Mistake> {
        match self.rails.get("vdd") {
            Some(Source::Gpio(line)) => {
                let remedy = r#"name it in gpio.vdd, or write { regulator = "name" }, "always-on" or "kernel" here"#;
                return Err(Mistake::new("rails.vdd", format!("{line} is a GPIO line"), remedy));
            }
            Some(_) if self.gpio.line(Role::Vdd).is_some() => {
                return Err(Mistake::new("rails.vdd", "gpio.vdd is set too", "keep only one"));
            }
            _ => {}
        }
        for name in self.rails.keys().filter(|name| *name != "vdd") {
            Auxiliary::validate_name(&format!("rails.{name}"), name)?;
        }
        for (name, source) in &self.lines {
            let key = format!("lines.{name}");
            Auxiliary::validate_name(&key, name)?;
            if let Source::Regulator(_) = source {
                return Err(Mistake::new(
                    key,
                    "only a rail can be a regulator",
                    "name a GPIO line",
                ));
            }
        }
        Ok(())
    }
}

const FORMS: &str = r#"a GPIO line as in [gpio], { regulator = "name" }, "always-on" or "kernel""#;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    regulator: Option<String>,
    name: Option<String>,
    chip: Option<String>,
    line: Option<u32>,
    active_low: Option<bool>,
    bias: Option<Bias>,
}

impl<'de> Deserialize<'de> for Source {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct WordOrTable;

        impl<'de> Visitor<'de> for WordOrTable {
            type Value = Source;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(FORMS)
            }

            fn visit_str<E: de::Error>(self, word: &str) -> Result<Source, E> {
                Ok(match paneld_panels::typed::name(word, &["always-on", "kernel"]) {
                    Some("always-on") => Source::AlwaysOn,
                    Some("kernel") => Source::Kernel,
                    _ => Source::Gpio(Line { name: Some(word.to_owned()), ..Line::default() }),
                })
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Source, A::Error> {
                let Table { regulator, name, chip, line: offset, active_low, bias } =
                    Table::deserialize(MapAccessDeserializer::new(table))?;
                let line = Line { name, chip, offset, active_low, bias };
                match regulator {
                    None => Ok(Source::Gpio(line)),
                    Some(name) if line == Line::default() && !name.is_empty() => {
                        Ok(Source::Regulator(name))
                    }
                    Some(_) => Err(de::Error::custom(format!(
                        "a regulator has a name and no other key, expected {FORMS}"
                    ))),
                }
            }
        }

        deserializer.deserialize_any(WordOrTable)
    }
}
