//! `[link]`: watching HTPDN and LOCKN, and how hard to try when lock is lost.

use std::path::PathBuf;
use std::time::Duration;

use paneld_panels::{LvdsFormat, Mistake, duration};
use serde::Deserialize;

use super::{Gpio, Role, in_range, ms};

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Link {
    /// The bit order that the SoC sends, for `gpio.lvds_format` to select.
    pub lvds_format: Option<LvdsFormat>,
    /// Shorter pulses are only counted.
    #[serde(deserialize_with = "duration::required")]
    pub glitch: Duration,
    #[serde(deserialize_with = "duration::required")]
    pub htpdn_timeout: Duration,
    #[serde(deserialize_with = "duration::required")]
    pub lock_timeout: Duration,
    pub retrains: u8,
    pub power_cycles: u8,
    /// Added to the off time in the first power cycle of a recovery, and doubled for each further.
    #[serde(deserialize_with = "duration::required")]
    pub backoff: Duration,
    /// For a status file, or a line with no interrupt.
    #[serde(deserialize_with = "duration::required")]
    pub poll_interval: Duration,
    pub lockn_file: Option<StatusFile>,
    pub htpdn_file: Option<StatusFile>,
}

/// A file in which the SoC's transmitter shows a pin.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct StatusFile {
    pub path: PathBuf,
    /// What the file says when locked or present.
    pub active: String,
    /// For a dump of registers: the name on the row that ends in the value. `active` is then a number.
    register: Option<String>,
    /// The bits of the register that count.
    mask: Option<u32>,
    /// What to write to the file when it does not show the register.
    select: Option<String>,
}

impl StatusFile {
    /// Compares whole words, so that `locked` is not found in `unlocked`, nor `0` in `10`.
    pub fn shows_active(&self, content: &str) -> bool {
        if self.register.is_some() {
            let bits = self.register_in(content).map(|value| value & self.mask.unwrap_or(u32::MAX));
            return bits.is_some() && bits == number(&self.active);
        }
        let wanted = words(&self.active);
        !wanted.is_empty() && words(content).windows(wanted.len()).any(|found| found == wanted)
    }

    /// What to write to the file before reading it again, if this is not the dump that is needed.
    pub fn selector(&self, content: &str) -> Option<&str> {
        self.select.as_deref().filter(|_| self.register_in(content).is_none())
    }

    fn register_in(&self, content: &str) -> Option<u32> {
        let name = self.register.as_deref()?;
        number(content.lines().map(words).find(|row| row.first() == Some(&name))?.last()?)
    }

    fn validate(&self, key: &str) -> Result<(), Mistake> {
        let wrong = |part: &str, cause: &str, remedy: &str| {
            Err(Mistake::new(format!("{key}.{part}"), cause, remedy))
        };
        match (&self.register, number(&self.active)) {
            (None, _) if self.mask.is_some() || self.select.is_some() => {
                wrong("register", "is missing", "name it, or remove mask and select")
            }
            (None, _) if words(&self.active).is_empty() => wrong(
                "active",
                "has no word to look for",
                r#"write what the file says when all is well, such as "lockn: 0""#,
            ),
            (Some(_), None) => wrong("active", "is no number", r#"write one such as "0x20""#),
            (Some(_), Some(bits)) if self.mask.is_some_and(|m| m == 0 || bits & !m != 0) => {
                wrong("mask", "leaves out the bits of active", "set the bits that count")
            }
            _ => Ok(()),
        }
    }
}

fn number(text: &str) -> Option<u32> {
    let text = text.trim().to_ascii_lowercase();
    text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u32::from_str_radix(hex, 16)).ok()
}

fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|w| !w.is_empty()).collect()
}

impl Default for Link {
    fn default() -> Self {
        Self {
            lvds_format: None,
            glitch: ms(5),
            htpdn_timeout: ms(500),
            lock_timeout: ms(500),
            retrains: 2,
            power_cycles: 2,
            backoff: ms(500),
            poll_interval: ms(20),
            lockn_file: None,
            htpdn_file: None,
        }
    }
}

impl Link {
    /// The status file that stands in for an input line.
    pub fn status_file(&self, role: Role) -> Option<(&'static str, &StatusFile)> {
        match role {
            Role::Lockn => Some(("link.lockn_file", self.lockn_file.as_ref()?)),
            Role::Htpdn => Some(("link.htpdn_file", self.htpdn_file.as_ref()?)),
            _ => None,
        }
    }

    pub(super) fn validate(&self, gpio: &Gpio) -> Result<(), Mistake> {
        in_range("link.glitch", self.glitch, ms(0)..=ms(1000))?;
        in_range("link.htpdn_timeout", self.htpdn_timeout, ms(1)..=ms(30_000))?;
        in_range("link.lock_timeout", self.lock_timeout, ms(1)..=ms(30_000))?;
        in_range("link.retrains", self.retrains, 0..=10)?;
        in_range("link.power_cycles", self.power_cycles, 0..=10)?;
        in_range("link.backoff", self.backoff, ms(0)..=ms(60_000))?;
        in_range("link.poll_interval", self.poll_interval, ms(1)..=ms(10_000))?;
        for role in [Role::Lockn, Role::Htpdn] {
            let Some((key, file)) = self.status_file(role) else { continue };
            if gpio.line(role).is_some() {
                let cause = format!("{} watches the same pin", role.key());
                return Err(Mistake::new(key, cause, "keep the line or the file, not both"));
            }
            file.validate(key)?;
        }
        if gpio.line(Role::LvdsFormat).is_some() && self.lvds_format.is_none() {
            let remedy = r#"add lvds_format = "vesa" or "jeida" to [link], as the SoC sends it"#;
            return Err(Mistake::new(Role::LvdsFormat.key(), "has no format to select", remedy));
        }
        Ok(())
    }
}
