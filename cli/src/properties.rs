//! One interface's properties as JSON, read in one call so that they belong together.

use std::collections::HashMap;
use std::time::Duration;

use paneld_dbus::{BUS_NAME, OBJECT_PATH};
use serde::Serialize;
use serde_json::{Map, Value};
use zbus::{Connection, OwnedVariant, Variant};

use crate::Failure;

pub const PANEL: &str = "org.paneld.Panel1";
pub const BACKLIGHT: &str = "org.paneld.Backlight1";
pub const DISPLAY: &str = "org.paneld.Display1";
pub const VCOM: &str = "org.paneld.Vcom1";
pub const LOCAL_DIMMING: &str = "org.paneld.LocalDimming1";
pub const PATTERNS: &str = "org.paneld.Patterns1";
pub const CARE: &str = "org.paneld.Care1";
pub const SIMULATOR: &str = "org.paneld.Simulator1";

/// A read waits on no hardware, so a daemon that takes this long is stuck.
const READ_TIMEOUT: Duration = Duration::from_secs(25);

/// Keyed in snake case: `LockLosses` is `lock_losses`.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Properties(pub Map<String, Value>);

impl Properties {
    pub async fn read(bus: &Connection, interface: &str) -> Result<Self, Failure> {
        let standard = Some("org.freedesktop.DBus.Properties");
        let call = bus.call_method(Some(BUS_NAME), OBJECT_PATH, standard, "GetAll", &interface);
        let reply = tokio::time::timeout(READ_TIMEOUT, call).await.map_err(|_| {
            Failure::new("paneld is running but does not answer\n  see `systemctl status paneld`")
        })??;
        Ok(Self::from_variants(&reply.body().deserialize()?))
    }

    /// `None` if the daemon does not have the interface.
    pub async fn read_optional(bus: &Connection, interface: &str) -> Result<Option<Self>, Failure> {
        match Self::read(bus, interface).await {
            Err(failure) if failure.is_not_offered() => Ok(None),
            read => read.map(Some),
        }
    }

    pub fn from_variants(variants: &HashMap<String, OwnedVariant>) -> Self {
        Self(variants.iter().map(|(name, value)| (snake_case(name), to_json(value))).collect())
    }

    /// Fails, naming the property, if the daemon did not send it or `convert` cannot use it.
    fn get<'a, T>(
        &'a self,
        key: &str,
        kind: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<T, Failure> {
        let problem = match self.0.get(key).map(convert) {
            Some(Some(value)) => return Ok(value),
            Some(None) => format!("is not {kind}"),
            None => "is missing".into(),
        };
        Err(Failure::new(format!(
            "paneld's property {} {problem}\n  \
             paneld and panelctl may be different versions; if paneld was just upgraded, restart it",
            pascal_case(key)
        )))
    }

    /// Text without its quotes, and anything else as JSON.
    pub fn text(&self, key: &str) -> Result<String, Failure> {
        self.get(key, "text", |value| Some(plain(value)))
    }

    pub fn number(&self, key: &str) -> Result<f64, Failure> {
        self.get(key, "a number", Value::as_f64)
    }

    pub fn flag(&self, key: &str) -> Result<bool, Failure> {
        self.get(key, "true or false", Value::as_bool)
    }

    pub fn array(&self, key: &str) -> Result<&Vec<Value>, Failure> {
        self.get(key, "a list", Value::as_array)
    }

    /// An array, with each item as text.
    pub fn list(&self, key: &str) -> Result<Vec<String>, Failure> {
        Ok(self.array(key)?.iter().map(plain).collect())
    }

    pub fn only(mut self, keys: &[&str]) -> Self {
        self.0.retain(|key, _| keys.contains(&key.as_str()));
        self
    }
}

pub fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn pascal_case(key: &str) -> String {
    let letters = key.split('_').flat_map(|word| word.chars().enumerate());
    letters.map(|(index, c)| if index == 0 { c.to_ascii_uppercase() } else { c }).collect()
}

pub fn snake_case(name: &str) -> String {
    let mut key = String::new();
    for c in name.chars() {
        if c.is_ascii_uppercase() && !key.is_empty() {
            key.push('_');
        }
        key.push(c.to_ascii_lowercase());
    }
    key
}

pub fn to_json(value: &Variant<'_>) -> Value {
    match value {
        Variant::Bool(flag) => (*flag).into(),
        Variant::U8(number) => (*number).into(),
        Variant::I16(number) => (*number).into(),
        Variant::U16(number) => (*number).into(),
        Variant::I32(number) => (*number).into(),
        Variant::U32(number) => (*number).into(),
        Variant::I64(number) => (*number).into(),
        Variant::U64(number) => (*number).into(),
        Variant::F64(number) => (*number).into(),
        Variant::Str(text) => text.as_str().into(),
        Variant::Variant(inner) => to_json(inner),
        Variant::Array(items) => items.iter().map(to_json).collect(),
        Variant::Structure(members) => members.fields().iter().map(to_json).collect(),
        Variant::Dict(pairs) => {
            pairs.iter().map(|(k, v)| (plain(&to_json(k)), to_json(v))).collect()
        }
        other => other.to_string().into(),
    }
}
