//! `[[care.rest]]`: a weekly rest window in local time.

use jiff::civil::{Time, Weekday};
use serde::de::{Error, Unexpected};
use serde::{Deserialize, Deserializer};

const DAY_NAMES: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// What the panel does while it rests, from the lightest rest to the deepest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RestAction {
    Pattern,
    Black,
    #[default]
    Off,
}

/// Starts at `from` on each of its days. If `to` is not later, it ends on the day after.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RestWindow {
    #[serde(default = "every_day", deserialize_with = "days")]
    days: [bool; 7],
    #[serde(deserialize_with = "time_of_day")]
    pub(crate) from: Time,
    #[serde(deserialize_with = "time_of_day")]
    pub(crate) to: Time,
    #[serde(default)]
    pub(crate) action: RestAction,
}

impl RestWindow {
    pub fn starts_on(&self, day: Weekday) -> bool {
        self.days[day.to_monday_zero_offset() as usize]
    }
}

fn every_day() -> [bool; 7] {
    [true; 7]
}

fn days<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[bool; 7], D::Error> {
    let names = Vec::<String>::deserialize(deserializer)?;
    if names.is_empty() {
        return Err(Error::invalid_length(0, &"at least one day, or no `days` for every day"));
    }
    let mut days = [false; 7];
    for name in &names {
        let (first, last) = name.split_once(['-', '–']).unwrap_or((name, name));
        let (Some(first), Some(last)) = (day_index(first), day_index(last)) else {
            let wanted = &r#"a day such as "sat", or a run such as "mon-fri""#;
            return Err(Error::invalid_value(Unexpected::Str(name), wanted));
        };
        for step in 0..=(last + 7 - first) % 7 {
            days[(first + step) % 7] = true;
        }
    }
    Ok(days)
}

fn day_index(name: &str) -> Option<usize> {
    let name = name.trim().to_lowercase();
    DAY_NAMES.iter().position(|day| name.len() >= 3 && day.starts_with(&name))
}

pub(super) fn time_of_day<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Time, D::Error> {
    const WANTED: &str = r#"a time of day in quotes, from "00:00" to "24:00""#;
    let text = String::deserialize(deserializer)
        .map_err(|_| Error::invalid_type(Unexpected::Other("not text"), &WANTED))?;
    let parts: Option<Vec<i8>> = text.trim().split(':').map(|part| part.parse().ok()).collect();
    let time = match parts.as_deref() {
        Some([24, 0] | [24, 0, 0]) => Some(Time::midnight()),
        Some(&[hour, minute]) => Time::new(hour, minute, 0, 0).ok(),
        Some(&[hour, minute, second]) => Time::new(hour, minute, second, 0).ok(),
        _ => None,
    };
    time.ok_or_else(|| Error::invalid_value(Unexpected::Str(&text), &WANTED))
}
