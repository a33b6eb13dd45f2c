//! A window's `dates`: single dates and ranges, of one year or of every year.

use std::ops::RangeInclusive;

use jiff::civil::Date;
use serde::de::{Error, Unexpected};
use serde::{Deserialize, Deserializer};

const WANTED: &str = r#"a date such as "2027-12-24", month and day such as "12-25" for every year, or a range such as "2027-08-01..2027-08-15""#;
/// It has every month and day.
const LEAP_YEAR: i16 = 2024;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Dates {
    Once(RangeInclusive<Date>),
    /// Month and day. If the last comes before the first, the range runs over New Year.
    Yearly((i8, i8), (i8, i8)),
}

impl Dates {
    pub(crate) fn contains(&self, date: Date) -> bool {
        let day = (date.month(), date.day());
        match *self {
            Self::Once(ref range) => range.contains(&date),
            Self::Yearly(first, last) if first <= last => (first..=last).contains(&day),
            Self::Yearly(first, last) => first <= day || day <= last,
        }
    }

    /// On failure, what was expected.
    fn parse(text: &str) -> Result<Self, &'static str> {
        let text = text.to_lowercase();
        let (first, last) = ["..", " to ", " - ", "–"]
            .into_iter()
            .find_map(|separator| text.split_once(separator))
            .unwrap_or((&text, &text));
        match (date(first).ok_or(WANTED)?, date(last).ok_or(WANTED)?) {
            ((first, true), (last, true)) if first <= last => Ok(Self::Once(first..=last)),
            ((_, true), (_, true)) => Err("the earlier date first"),
            ((first, false), (last, false)) => {
                Ok(Self::Yearly((first.month(), first.day()), (last.month(), last.day())))
            }
            _ => Err("the year at both ends of the range, or at neither"),
        }
    }
}

/// The date, and whether its year was given.
fn date(text: &str) -> Option<(Date, bool)> {
    let parts: Option<Vec<i16>> = text.trim().split('-').map(|part| part.parse().ok()).collect();
    let (year, month, day) = match parts?[..] {
        [year, month, day] if year >= 1970 => (Some(year), month, day),
        [month, day] => (None, month, day),
        _ => return None,
    };
    let date = Date::new(year.unwrap_or(LEAP_YEAR), month.try_into().ok()?, day.try_into().ok()?);
    Some((date.ok()?, year.is_some()))
}

pub(super) fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Dates>, D::Error> {
    let texts = Vec::<String>::deserialize(deserializer)?;
    if texts.is_empty() {
        return Err(Error::invalid_length(0, &"at least one date, or no `dates`"));
    }
    let parse = |text: &String| {
        Dates::parse(text).map_err(|wanted| Error::invalid_value(Unexpected::Str(text), &wanted))
    };
    texts.iter().map(parse).collect()
}
