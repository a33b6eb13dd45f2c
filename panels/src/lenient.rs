//! Hands a parsed TOML file to serde, and gives way where the meaning is plain.
//!
//! A name may be in any letter case, a lone value stands for a list of one, a number with a decimal
//! comma may be in quotes, and TOML's own dates and times are text. Doing that here keeps it the
//! same for every key.

use std::fmt;
use std::ops::Range;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use toml::Spanned;
use toml::de::{DeString, DeValue};

use crate::typed;

#[derive(Debug)]
pub(crate) struct Error {
    pub message: String,
    /// The innermost key or value that was being read.
    pub span: Option<Range<usize>>,
}

impl Error {
    fn at<T>(mut self, place: &Spanned<T>) -> Self {
        self.span.get_or_insert(place.span());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { message: message.to_string(), span: None }
    }
}

type Value<'a> = Spanned<DeValue<'a>>;

pub(crate) fn read<'de, S: DeserializeSeed<'de>>(
    seed: S,
    value: &Value<'_>,
) -> Result<S::Value, Error> {
    seed.deserialize(Lenient(value)).map_err(|error| error.at(value))
}

struct Lenient<'a, 'text>(&'a Value<'text>);

impl<'de> Deserializer<'de> for Lenient<'_, '_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let too_large = || de::Error::custom("the number is too large, expected a smaller one");
        match self.0.get_ref() {
            DeValue::String(text) => visitor.visit_str(text),
            DeValue::Datetime(time) => visitor.visit_str(&time.to_string()),
            DeValue::Boolean(flag) => visitor.visit_bool(*flag),
            DeValue::Integer(number) => {
                match i64::from_str_radix(number.as_str(), number.radix()) {
                    Ok(number) => visitor.visit_i64(number),
                    Err(_) => Err(too_large()),
                }
            }
            DeValue::Float(number) => {
                visitor.visit_f64(number.as_str().parse().map_err(|_| too_large())?)
            }
            DeValue::Array(items) => visit_list(items, visitor),
            DeValue::Table(table) => {
                visitor.visit_map(Table { entries: table.iter(), value: None })
            }
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0.get_ref().as_str().and_then(|text| typed::number(text).ok()) {
            Some(number) => visitor.visit_f64(number),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0.get_ref() {
            DeValue::Array(items) => visit_list(items, visitor),
            _ => visit_list(std::slice::from_ref(self.0), visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        // TOML also spells a name as a table with one empty entry.
        let text = match self.0.get_ref() {
            DeValue::String(text) => text,
            DeValue::Table(table) if table.len() == 1 => {
                table.keys().next().map_or("", |key| key.get_ref())
            }
            other => {
                let wanted = format!("one of these in quotes: {}", variants.join(", "));
                return Err(de::Error::invalid_type(
                    de::Unexpected::Other(other.type_str()),
                    &&*wanted,
                ));
            }
        };
        visitor.visit_enum(StrDeserializer::new(typed::name(text, variants).unwrap_or(text)))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 char str string bytes byte_buf unit unit_struct tuple
        tuple_struct map struct identifier ignored_any
    }
}

fn visit_list<'de, V: Visitor<'de>>(items: &[Value<'_>], visitor: V) -> Result<V::Value, Error> {
    visitor.visit_seq(List(items.iter()))
}

struct List<'a, 'text>(std::slice::Iter<'a, Value<'text>>);

impl<'de> SeqAccess<'de> for List<'_, '_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.0.next().map(|item| read(seed, item)).transpose()
    }
}

struct Table<'a, 'text, I> {
    entries: I,
    /// That of the key which was read last.
    value: Option<&'a Value<'text>>,
}

impl<'de, 'a, 'text, I> MapAccess<'de> for Table<'a, 'text, I>
where
    I: Iterator<Item = (&'a Spanned<DeString<'text>>, &'a Value<'text>)>,
{
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let Some((key, value)) = self.entries.next() else { return Ok(None) };
        self.value = Some(value);
        let name = seed.deserialize(StrDeserializer::<Error>::new(key.get_ref()));
        name.map(Some).map_err(|error| error.at(key))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        read(seed, self.value.take().ok_or_else(|| de::Error::custom("a value has no key"))?)
    }
}
