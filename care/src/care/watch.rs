//! Decides after each poll whether to warn the UI or to begin a refresh.

use std::time::Duration;

use super::Care;
use crate::refresh::{Phase, Refresh};
use crate::still::QUICK_GAP_MS;
use crate::{CareEvent, Outcome, Sight};

impl Care {
    pub fn saw(&mut self, sight: Sight) {
        let moved_for = self.stillness.saw(sight, &self.rules);
        self.refresh.owed = self.refresh.owed.saturating_sub(moved_for);
        self.update_refresh();

        let now = self.now.boot;
        let still_for = self.stillness.still_for();
        let unsure = self.stillness.probing_for_video() || !self.stillness.compared;
        if !self.stillness.moving && !unsure && self.knows_stillness() {
            self.record.longest_still = self.record.longest_still.max(still_for);
            self.record.overruns += u64::from(self.refresh.overran(&self.rules, still_for));
        }
        let due_in = self.refresh.due_in(&self.rules, now, still_for);
        let due = due_in.is_zero() && !self.stillness.moving && self.may_refresh();
        if due && self.refresh.phase == Phase::Watching {
            let grace = self.refresh.warn(&self.rules, now, still_for);
            self.events.push(CareEvent::RefreshDue(grace));
        }
        let mut wait = self.jittered(self.rules.poll_interval * 2 / 3..self.rules.poll_interval);
        match self.refresh.phase {
            Phase::Warned(_) if !due => self.refresh.phase = Phase::Watching,
            Phase::Warned(end) if end > now => wait = wait.min(end - now),
            Phase::Warned(_) if self.rules.settings.report_only || unsure => {}
            Phase::Warned(_) => {
                self.begin_refresh(self.owed());
                self.refresh.same_picture = true;
            }
            _ if !due_in.is_zero() => wait = wait.min(due_in),
            _ if self.is_deferred() => {
                wait = wait.min(Refresh::defer_until(&self.rules) - still_for)
            }
            _ => {}
        }
        if self.stillness.probing_for_video() || (due && unsure) {
            wait = Duration::from_millis(self.jitter.u64(QUICK_GAP_MS));
        }
        self.next_poll = now + wait;
    }

    /// A random wait. A fixed one could match the period of a looping animation, and miss it.
    fn jittered(&mut self, range: std::ops::Range<Duration>) -> Duration {
        range.start + (range.end - range.start) * self.jitter.u32(0..=1000) / 1000
    }

    fn knows_stillness(&self) -> bool {
        self.stillness.has_evidence || self.hint.is_some() || self.rules.settings.blind_timer
    }

    /// A poll has been tried, and gave no evidence either way.
    pub(super) fn lacks_evidence(&self) -> bool {
        self.stillness.compared && !self.knows_stillness()
    }

    /// However many inhibits follow each other, they defer one refresh by `inhibit_limit` at most.
    fn is_deferred(&self) -> bool {
        (self.panel.occupied || !self.inhibits.held.is_empty())
            && self.stillness.still_for() < Refresh::defer_until(&self.rules)
    }

    fn may_refresh(&self) -> bool {
        self.panel.ready && self.retry_at.is_none() && self.knows_stillness() && !self.is_deferred()
    }

    pub(super) fn owed(&self) -> Duration {
        let past_limit = self.stillness.still_for() >= Refresh::warn_after(&self.rules);
        let anew = if past_limit { self.rules.refresh } else { Duration::ZERO };
        (self.refresh.owed + anew).min(2 * self.rules.refresh)
    }

    pub(super) fn update_refresh(&mut self) {
        let said_to_move = self.hint.as_ref().is_some_and(|hint| hint.moving_until > self.now.boot);
        if said_to_move {
            self.stillness.moved();
        }
        let still_for = self.stillness.still_for();
        self.refresh.same_picture &= !self.stillness.moving;
        self.refresh.overrun &= still_for >= self.rules.static_limit;
        if self.is_deferred() || still_for < Refresh::warn_after(&self.rules) {
            self.refresh.grace_ends = None;
        }
        // When whatever held back a refresh ends, the next regular poll may be 15 seconds away.
        let blocked = !self.may_refresh();
        let unblocked = std::mem::replace(&mut self.refresh.blocked, blocked) && !blocked;
        if unblocked && still_for >= Refresh::warn_after(&self.rules) {
            self.next_poll = self.next_poll.min(self.now.boot);
        }
        match self.refresh.phase {
            Phase::Refreshing if self.refresh.owed.is_zero() => {
                self.record.refreshes = self.record.refreshes.saturating_add(1);
                self.end_refresh(Outcome::Done);
            }
            Phase::Warned(_)
                if blocked
                    || self.showing.is_some()
                    || !self.refresh.due_in(&self.rules, self.now.boot, still_for).is_zero() =>
            {
                self.refresh.phase = Phase::Watching;
            }
            _ => {}
        }
    }

    pub(super) fn begin_refresh(&mut self, length: Duration) {
        self.refresh.owed = length;
        self.refresh.grace_ends = None;
        self.refresh.phase = Phase::Refreshing;
    }

    pub(super) fn end_refresh(&mut self, outcome: Outcome) {
        if self.refresh.phase == Phase::Refreshing {
            self.refresh.phase = Phase::Watching;
            self.events.push(CareEvent::RefreshEnded(outcome));
        }
    }
}
