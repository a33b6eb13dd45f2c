//! Durations as people write them: `"640ms"`, `"0.4ms"`, `"5min"`.

use std::fmt;
use std::time::Duration;

use serde::de::{self, Deserializer, Visitor};

/// Far above any real setting, and low enough that sums of settings cannot overflow.
const LONGEST: Duration = Duration::from_secs(366 * 24 * 3600);

/// For `#[serde(deserialize_with)]` on a `Duration`.
pub fn required<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    deserializer.deserialize_str(DurationVisitor)
}

/// For `#[serde(default, deserialize_with)]` on an `Option<Duration>`.
pub fn optional<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    required(deserializer).map(Some)
}

struct DurationVisitor;

impl Visitor<'_> for DurationVisitor {
    type Value = Duration;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"a time with its unit, in quotes, such as "40ms", "10s" or "5min""#)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Duration, E> {
        match crate::typed::duration(text) {
            Ok(duration) if duration <= LONGEST => Ok(duration),
            Ok(_) => Err(E::invalid_value(de::Unexpected::Str(text), &"at most a year")),
            Err(error) => Err(E::invalid_value(de::Unexpected::Str(text), &error.wanted)),
        }
    }
}
