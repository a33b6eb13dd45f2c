//! What was stored in the VCOM chip, and when.
//!
//! The count guards a chip that wears out, so losing it must not look like a new panel. It is kept
//! in two files. If both are damaged, it is marked as incomplete from then on.

use std::collections::BTreeMap;

use paneld_dbus::{VcomHistory, VcomStore};
use serde::{Deserialize, Serialize};

use crate::sys::{Store, Stored};

const MOST_LISTED: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// Recorded, and perhaps made. It counts.
    Unconfirmed,
    Verified,
    Differs,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Entry {
    unix_time: i64,
    old: u8,
    new: u8,
    count: u32,
    forced: bool,
    outcome: Outcome,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct PanelRecord {
    original: Option<u8>,
    stores: Vec<Entry>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct Ledger {
    /// It grows with each save, to tell the later of two copies.
    serial: u64,
    incomplete: bool,
    /// By model, so that a bench that takes several keeps them apart.
    panels: BTreeMap<String, PanelRecord>,
}

impl Stored for Ledger {
    const FILE: &'static str = "vcom-history.json";
}

#[derive(Serialize, Deserialize)]
struct Spare(Ledger);

impl Stored for Spare {
    const FILE: &'static str = "vcom-history-spare.json";
}

pub struct History {
    store: Store,
    model: String,
    ledger: Ledger,
}

impl History {
    pub fn load(store: Store, model: &str) -> Self {
        let copies =
            [store.load::<Ledger>(), store.load().map(|spare| spare.map(|Spare(copy)| copy))];
        let damaged = copies.iter().any(Result::is_err)
            || store.has_set_aside::<Ledger>()
            || store.has_set_aside::<Spare>();
        let latest = copies.iter().flatten().flatten().max_by_key(|ledger| ledger.serial).cloned();
        let in_step = copies[0] == copies[1] && !(damaged && latest.is_none());
        let ledger = latest.unwrap_or(Ledger { incomplete: damaged, ..Ledger::default() });
        let mut history = Self { store, model: model.to_owned(), ledger };
        if !in_step {
            history.keep(|_| ());
        }
        history
    }

    pub fn count(&self) -> u32 {
        self.panel().and_then(|panel| panel.stores.last()).map_or(0, |entry| entry.count)
    }

    pub fn is_complete(&self) -> bool {
        !self.ledger.incomplete
    }

    /// Notes a value that the chip loaded from its memory. Only the first is kept.
    pub fn saw(&mut self, stored: u8) {
        if self.panel().is_none_or(|panel| panel.original.is_none()) {
            self.keep(|panel| panel.original = Some(stored));
        }
    }

    /// Puts a store on disk before it is made. If this fails, the store must not be made.
    pub fn announce(&mut self, old: u8, new: u8, forced: bool) -> Result<(), String> {
        let (unix_time, count) =
            (jiff::Timestamp::now().as_second(), self.count().saturating_add(1));
        let entry = Entry { unix_time, old, new, count, forced, outcome: Outcome::Unconfirmed };
        self.change(|panel| panel.stores.push(entry)).inspect_err(|_| self.withdraw())
    }

    /// Takes back the last announcement, when the store was certainly never sent.
    pub fn withdraw(&mut self) {
        self.keep(|panel| _ = panel.stores.pop());
    }

    pub fn conclude(&mut self, outcome: Outcome) {
        self.keep(|panel| {
            panel.stores.last_mut().into_iter().for_each(|entry| entry.outcome = outcome);
            panel.stores.drain(..panel.stores.len().saturating_sub(MOST_LISTED));
        });
    }

    pub fn report(&self, budget: u32) -> VcomHistory {
        let panel = self.panel().cloned().unwrap_or_default();
        let stores = panel.stores.iter().map(|entry| VcomStore {
            unix_time: entry.unix_time,
            old: entry.old,
            new: entry.new,
            count: entry.count,
            forced: entry.forced,
            outcome: String::from(match entry.outcome {
                Outcome::Unconfirmed => "unconfirmed",
                Outcome::Verified => "verified",
                Outcome::Differs => "differs",
            }),
        });
        VcomHistory {
            original: panel.original.map_or(-1, i16::from),
            count: self.count(),
            budget,
            complete: self.is_complete(),
            stores: stores.collect(),
        }
    }

    fn panel(&self) -> Option<&PanelRecord> {
        self.ledger.panels.get(&self.model)
    }

    /// The store reports a failure itself, and the next save that works makes up for it.
    fn keep(&mut self, edit: impl FnOnce(&mut PanelRecord)) {
        let _ = self.change(edit);
    }

    fn change(&mut self, edit: impl FnOnce(&mut PanelRecord)) -> Result<(), String> {
        edit(self.ledger.panels.entry(self.model.clone()).or_default());
        self.ledger.serial = self.ledger.serial.saturating_add(1);
        let first = self.store.save(&self.ledger);
        first.and(self.store.save(&Spare(self.ledger.clone())))
    }
}
