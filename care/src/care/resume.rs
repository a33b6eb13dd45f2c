//! Carrying on after a restart or a reboot.

use std::time::Duration;

use super::Care;
use crate::rest::Schedule;
use crate::still::Stillness;
use crate::{Now, Rules, SAVE_EVERY, Saved};

/// The time that the machine was down. Its length is known only once the clock has been set.
#[derive(Debug)]
pub(super) struct Downtime {
    /// The latest that the panel may have gone off, on the wall clock.
    off_by: Duration,
    /// On the boot clock.
    resumed_at: Duration,
}

impl Care {
    pub fn saved(&self) -> Saved {
        Saved {
            at: self.now,
            powered: self.panel.powered,
            record: self.record,
            still_for: self.stillness.still_for(),
            tile_sample: self.stillness.tile_sample(),
            owed: self.refresh.owed,
            overrun: self.refresh.overrun,
            grace_ends: self.refresh.grace_ends,
            ageing_left: self.ageing_left,
            usage: self.schedule.usage.clone(),
            heat: self.heat.measured,
            cold: self.heat.cold,
        }
    }

    /// Carries on from earlier in this boot. `powered` is how the panel was found.
    pub fn restarted(rules: Rules, now: Now, seed: u64, saved: Saved, powered: bool) -> Self {
        let mut care = Self::restored(rules, saved.at, seed, &saved);
        (care.heat.measured, care.heat.cold) = (saved.heat, saved.cold);
        care.panel.powered = saved.powered && powered;
        care.panel.lit = care.panel.powered;
        care.advance(now);
        care
    }

    /// Carries on from an earlier boot.
    pub fn rebooted(rules: Rules, now: Now, seed: u64, saved: Saved) -> Self {
        let mut care = Self::restored(rules, now, seed, &saved);
        // A boot changes the picture, but a refresh that was due must still run.
        care.refresh.owed = care.owed();
        // After a power cut, the panel may have run on until the next save was due.
        let unsaved = if saved.powered { SAVE_EVERY } else { Duration::ZERO };
        care.downtime = saved.at.calendar().map(|_| Downtime {
            off_by: (saved.at.wall + unsaved).saturating_sub(saved.usage.rested),
            resumed_at: now.boot,
        });
        care.update();
        care
    }

    fn restored(rules: Rules, now: Now, seed: u64, saved: &Saved) -> Self {
        let mut care = Self::new(rules, now, seed);
        care.next_poll = Duration::ZERO;
        care.record = saved.record;
        care.stillness =
            Stillness::resumed(saved.still_for, saved.tile_sample.clone(), &care.rules);
        care.refresh.owed = saved.owed.min(2 * care.rules.refresh);
        care.refresh.overrun = saved.overrun;
        care.refresh.grace_ends = saved.grace_ends;
        care.ageing_left = saved.ageing_left.min(care.rules.ageing);
        care.schedule = Schedule::resumed(saved.usage.clone());
        care
    }

    /// Counts the time that the machine was down as rest, once it is known.
    pub(super) fn credit_downtime(&mut self) {
        let Some(downtime) = self.downtime.take_if(|_| self.now.calendar().is_some()) else {
            return;
        };
        let running_for = self.now.boot.saturating_sub(downtime.resumed_at);
        let rested = self.now.wall.saturating_sub(running_for).saturating_sub(downtime.off_by);
        let usage = &mut self.schedule.usage;
        if running_for.is_zero() {
            usage.rested = usage.rested.max(rested);
        }
        if rested >= self.rules.longest_on_rest {
            usage.on_for = usage.on_for.min(running_for);
            usage.worn_out = false;
        }
        if rested >= self.rules.static_limit && self.stillness.still_for() >= running_for {
            self.stillness =
                Stillness::resumed(running_for, self.stillness.tile_sample(), &self.rules);
            self.refresh.owed = Duration::ZERO;
        }
    }
}
