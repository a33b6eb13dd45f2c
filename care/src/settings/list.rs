//! A list of texts, where a lone text stands for a list of one.

use std::fmt;

use serde::de::{Error, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

/// For `#[serde(deserialize_with)]`.
pub fn one_or_more<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    deserializer.deserialize_any(Texts)
}

struct Texts;

impl<'de> Visitor<'de> for Texts {
    type Value = Vec<String>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text in quotes, or a list of such texts in square brackets")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(vec![text.to_owned()])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        #[derive(Deserialize)]
        struct Item(#[serde(deserialize_with = "one_or_more")] Vec<String>);
        let mut texts = Vec::new();
        while let Some(Item(more)) = items.next_element()? {
            texts.extend(more);
        }
        Ok(texts)
    }

    /// `toml` hands over a date without quotes as a map with one private key.
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        match map.next_key::<String>()? {
            Some(key) if key.starts_with("$__toml") => Ok(vec![map.next_value()?]),
            _ => Err(Error::invalid_type(Unexpected::Map, &self)),
        }
    }
}
