//! Windows in local time, for rest and for dimming.

use std::fmt;

use jiff::civil::{Date, Time, Weekday};
use paneld_panels::{Mistake, typed};
use serde::de::{Error, Unexpected};
use serde::{Deserialize, Deserializer};

use super::dates::{self, Dates};

const MAX_WINDOWS: usize = 64;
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

/// Defines a table that says when it applies, and has one further key. serde's `flatten` would cost
/// the check for unknown keys, and the line numbers in errors.
macro_rules! window {
    ($(#[$doc:meta])* $name:ident { $(#[$attribute:meta])* $key:ident: $kind:ty }) => {
        $(#[$doc])*
        #[derive(Clone, PartialEq, Eq, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            #[serde(default, deserialize_with = "days")]
            days: Option<[bool; 7]>,
            #[serde(default, deserialize_with = "dates::read")]
            dates: Vec<Dates>,
            #[serde(default, deserialize_with = "optional_time")]
            from: Option<Time>,
            #[serde(default, deserialize_with = "optional_time")]
            to: Option<Time>,
            $(#[$attribute])*
            pub(crate) $key: $kind,
        }

        /// With the times that apply, whether or not they were written.
        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let (from, to) = self.when().times();
                let mut table = f.debug_struct(stringify!($name));
                table.field("days", &self.days).field("dates", &self.dates);
                table.field("from", &from).field("to", &to);
                table.field(stringify!($key), &self.$key).finish()
            }
        }

        impl $name {
            pub(crate) fn when(&self) -> When<'_> {
                When { days: self.days, dates: &self.dates, from: self.from, to: self.to }
            }
        }
    };
}

window! {
    /// `[[care.rest]]`
    RestWindow { #[serde(default)] action: RestAction }
}

window! {
    /// `[[backlight.dim]]`
    DimWindow { brightness: u8 }
}

impl RestWindow {
    pub fn starts_on(&self, day: Weekday) -> bool {
        self.when().has_weekday(day)
    }
}

/// Starts at `from` on each of its days. If `to` is not later, it ends on the day after.
#[derive(Clone, Copy)]
pub(crate) struct When<'a> {
    days: Option<[bool; 7]>,
    dates: &'a [Dates],
    from: Option<Time>,
    to: Option<Time>,
}

impl When<'_> {
    fn has_weekday(&self, day: Weekday) -> bool {
        self.days.is_none_or(|days| days[day.to_monday_zero_offset() as usize])
    }

    pub fn is_dated(&self) -> bool {
        !self.dates.is_empty()
    }

    pub fn starts_on(&self, date: Date) -> bool {
        self.has_weekday(date.weekday())
            && (!self.is_dated() || self.dates.iter().any(|dates| dates.contains(date)))
    }

    /// `from` and `to`. A window without them is whole days.
    pub fn times(&self) -> (Time, Time) {
        (self.from.unwrap_or_default(), self.to.unwrap_or_default())
    }

    /// The time that was written as both `from` and `to`.
    pub fn equal_times(&self) -> Option<Time> {
        self.from.filter(|_| self.from == self.to)
    }
}

pub(super) fn validate(key: &str, windows: &[When<'_>]) -> Result<(), Mistake> {
    if windows.len() > MAX_WINDOWS {
        let cause = format!("has {} windows", windows.len());
        return Err(Mistake::new(key, cause, format!("keep to {MAX_WINDOWS}")));
    }
    for (number, when) in (1..).zip(windows) {
        let lacks = match (when.from, when.to) {
            (Some(_), None) => "the key `to`",
            (None, Some(_)) => "the key `from`",
            (None, None) if when.days.is_none() && !when.is_dated() => "the key `from`",
            _ => continue,
        };
        let remedy = "give both `from` and `to`, or for whole days only `days` or `dates`";
        return Err(Mistake::new(key, format!("{lacks} is missing in window {number}"), remedy));
    }
    Ok(())
}

fn optional_time<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Time>, D::Error> {
    time_of_day(deserializer).map(Some)
}

fn days<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<[bool; 7]>, D::Error> {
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
    Ok(Some(days))
}

fn day_index(name: &str) -> Option<usize> {
    let name = name.trim().to_lowercase();
    DAY_NAMES.iter().position(|day| name.len() >= 3 && day.starts_with(&name))
}

pub(super) fn time_of_day<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Time, D::Error> {
    let text = String::deserialize(deserializer)?;
    let [hour, minute, second] = typed::time_of_day(&text)
        .map_err(|error| Error::invalid_value(Unexpected::Str(&text), &error.wanted))?;
    Time::new(hour, minute, second, 0).map_err(Error::custom)
}
