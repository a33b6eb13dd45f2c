//! `[i2c]`: the bus to the panel's VCOM chip and T-CON.

use paneld_panels::Mistake;
use serde::Deserialize;

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct I2c {
    /// The adapter's name, or the path of its device.
    pub adapter: Option<String>,
}

impl I2c {
    pub(super) fn validate(&self) -> Result<(), Mistake> {
        match &self.adapter {
            Some(adapter) if adapter.trim().is_empty() || adapter.contains(char::is_control) => {
                let remedy = "write a name that `i2cdetect -l` lists, or a path such as /dev/i2c-1";
                Err(Mistake::new("i2c.adapter", "is not a usable name", remedy))
            }
            _ => Ok(()),
        }
    }
}
