//! Keeps care's state in two places: often on tmpfs for a restart, seldom on flash for a reboot.

use std::time::Duration;

use paneld_care::{Care, Now, Rules, SAVE_EVERY, Saved};

use crate::sys::{Store, Stored, Stores};

/// After a crash, the time since the last save is made up from the boot clock.
const SESSION_EVERY: Duration = Duration::from_secs(60);
/// However fast the panel is switched, flash is written no more often than this.
const FLASH_PAUSE: Duration = Duration::from_secs(300);

impl Stored for Saved {
    const FILE: &'static str = "care.json";
}

pub struct Ledger {
    session: Copy,
    flash: Copy,
}

struct Copy {
    store: Store,
    last: Saved,
    /// On the boot clock. `None` until this process has written it.
    written_at: Option<Duration>,
}

impl Copy {
    fn write(&mut self, saved: &Saved, now: Duration) {
        // The store reports its own failures.
        let _ = self.store.save(saved);
        (self.last, self.written_at) = (saved.clone(), Some(now));
    }

    fn older_than(&self, age: Duration, now: Duration) -> bool {
        self.written_at.is_none_or(|at| now >= at + age)
    }
}

impl Ledger {
    /// Also gives the core, carrying on from whatever was kept.
    pub fn open(stores: &Stores, stayed_powered: bool, rules: Rules, now: Now) -> (Self, Care) {
        let seed = fastrand::u64(..);
        // Both are read, so that a damaged one is set aside before it is next written.
        let core = match (stores.session.get(), stores.state.get()) {
            (Some(saved), _) => Care::restarted(rules, now, seed, saved, stayed_powered),
            (None, Some(saved)) => Care::rebooted(rules, now, seed, saved),
            (None, None) => Care::new(rules, now, seed),
        };
        let copy =
            |store: &Store| Copy { store: store.clone(), last: core.saved(), written_at: None };
        (Self { session: copy(&stores.session), flash: copy(&stores.state) }, core)
    }

    pub fn keep(&mut self, core: &Care, now: Duration) {
        let saved = core.saved();
        if saved.owes_differently(&self.session.last) || self.session.older_than(SESSION_EVERY, now)
        {
            self.session.write(&saved, now);
        }
        let due = match saved.runs_differently(&self.flash.last) {
            true => self.flash.older_than(FLASH_PAUSE, now),
            // The pause keeps a sample's delay from stretching the hour.
            false => saved.is_powered() && self.flash.older_than(SAVE_EVERY - FLASH_PAUSE, now),
        };
        if due {
            self.flash.write(&saved, now);
        }
    }

    pub fn close(&mut self, core: &Care, now: Duration) {
        let saved = core.saved();
        self.session.write(&saved, now);
        self.flash.write(&saved, now);
    }
}
