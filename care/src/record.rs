//! Care's stored state.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Now;
use crate::heat::Level;
use crate::rest::Usage;
use crate::still::TileSample;

/// How often a powered panel's state is to be written to flash. A power cut loses at most this.
pub const SAVE_EVERY: Duration = Duration::from_secs(3600);

/// Totals over the panel's life.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Record {
    pub powered: Duration,
    pub lit: Duration,
    pub cycles: u64,
    pub lock_losses: u64,
    pub longest_still: Duration,
    pub refreshes: u64,
    /// Still pictures that outlasted the limit, for whatever reason.
    pub overruns: u64,
    /// Whether an ageing run has been completed.
    pub aged: bool,
}

/// The record, and any refresh, ageing or rest that is still due.
/// This is a stored format: add fields with defaults.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Saved {
    pub(crate) at: Now,
    pub(crate) powered: bool,
    pub(crate) record: Record,
    pub(crate) still_for: Duration,
    #[serde(rename = "glimpse")]
    pub(crate) tile_sample: TileSample,
    pub(crate) owed: Duration,
    pub(crate) overrun: bool,
    #[serde(default)]
    pub(crate) grace_ends: Option<Duration>,
    pub(crate) ageing_left: Duration,
    pub(crate) usage: Usage,
    pub(crate) heat: Level,
    #[serde(default)]
    pub(crate) cold: bool,
}

impl Saved {
    pub fn is_powered(&self) -> bool {
        self.powered
    }

    /// Whether the panel has been switched since `earlier`, or an ageing run has begun or ended.
    pub fn runs_differently(&self, earlier: &Self) -> bool {
        let run = |saved: &Self| (saved.powered, saved.ageing_left.is_zero());
        run(self) != run(earlier)
    }

    /// Whether more has happened since `earlier` than the passing of time.
    pub fn owes_differently(&self, earlier: &Self) -> bool {
        let events = |Self { record, owed, overrun, grace_ends, heat, cold, usage, .. }: &Self| {
            let counts = (record.cycles, record.lock_losses, record.refreshes);
            (counts, owed.is_zero(), *overrun, grace_ends.is_some(), *heat, *cold, usage.flags())
        };
        self.runs_differently(earlier) || events(self) != events(earlier)
    }
}
