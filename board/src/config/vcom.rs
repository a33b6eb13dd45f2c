//! `[vcom]`: limits on writes to the VCOM chip.

use std::time::Duration;

use paneld_panels::{Mistake, duration};
use serde::Deserialize;

use super::{in_range, ms};

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Vcom {
    /// Stores allowed without force.
    pub store_budget: Option<u32>,
    #[serde(deserialize_with = "duration::required")]
    pub preview_timeout: Duration,
}

impl Default for Vcom {
    fn default() -> Self {
        Self { store_budget: None, preview_timeout: ms(60_000) }
    }
}

impl Vcom {
    /// By default half of what the chip survives, since nobody counted the factory's stores.
    pub fn budget(&self, chip: &paneld_panels::Vcom) -> u32 {
        self.store_budget.unwrap_or(chip.endurance.stores / 2)
    }

    pub(super) fn validate(&self) -> Result<(), Mistake> {
        in_range("vcom.preview_timeout", self.preview_timeout, ms(1000)..=ms(3_600_000))
    }
}
