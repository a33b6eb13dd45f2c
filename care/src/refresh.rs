//! When a still picture is refreshed: warn the UI, wait out the grace time, poll once more, act.
//! All of that happens before the limit.

use std::time::Duration;

use crate::Rules;

/// The time that quick polls may add: one before the warning, and three before acting, each up to
/// 320 ms after the last. A limit of a few seconds cannot spare that much.
fn last_polls(rules: &Rules) -> Duration {
    Duration::from_millis(1500).min(rules.static_limit / 10)
}

/// An event to signal to clients.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CareEvent {
    /// The display will be taken after this long, unless the picture moves.
    RefreshDue(Duration),
    RefreshEnded(Outcome),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Outcome {
    Done,
    /// The user or the UI wanted the display back. The remainder is owed.
    Interrupted,
    PoweredOff,
    /// The display could not be taken or kept.
    Failed,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Phase {
    #[default]
    Watching,
    /// Until this time on the boot clock.
    Warned(Duration),
    Refreshing,
}

#[derive(Debug, Default)]
pub(crate) struct Refresh {
    pub phase: Phase,
    /// What is left of a refresh that has begun.
    pub owed: Duration,
    /// The picture on which the refresh began is still up, so the remainder may run early. A new
    /// picture may be a long shot in a film, so it gets the whole limit first.
    pub same_picture: bool,
    /// The still time at which this picture's grace runs out, once the UI has been warned. A restart
    /// or a break in the picture ends the warning, and the next one must not start the grace again.
    pub grace_ends: Option<Duration>,
    /// When last checked, no refresh could have begun, as under an inhibit.
    pub blocked: bool,
    /// This still picture has been counted as an overrun.
    pub overrun: bool,
    /// When the user was last active, on the boot clock.
    pub active_at: Option<Duration>,
}

impl Refresh {
    /// The still time at which the UI is warned. The grace time, the last polls and taking the
    /// display all follow it, and all fit within the limit.
    pub fn warn_after(rules: &Rules) -> Duration {
        rules.static_limit - rules.takeover - last_polls(rules) - rules.grace
    }

    /// The still time beyond which no inhibit defers the warning.
    pub fn defer_until(rules: &Rules) -> Duration {
        Self::warn_after(rules).saturating_add(rules.inhibit_limit)
    }

    /// Warns the UI at `now`, and returns the grace time that it gets.
    pub fn warn(&mut self, rules: &Rules, now: Duration, still_for: Duration) -> Duration {
        let whole = Self::grace(rules, still_for);
        let grace =
            self.grace_ends.get_or_insert(still_for + whole).saturating_sub(still_for).min(whole);
        self.phase = Phase::Warned(now + grace);
        grace
    }

    /// The grace time of a first warning given now. One that is late, after a restart or a short
    /// inhibit, gets only what is left of the limit. Once the limit has long been passed, as under
    /// a long inhibit, hurrying saves little and the UI gets the whole time.
    fn grace(rules: &Rules, still_for: Duration) -> Duration {
        if still_for > rules.static_limit + rules.grace {
            return rules.grace;
        }
        // One of the four quick polls comes before the warning, so less is kept for the others.
        let reserve = rules.takeover + last_polls(rules) * 2 / 3;
        rules.static_limit.saturating_sub(still_for + reserve).min(rules.grace)
    }

    /// How long until a picture that stays still must be refreshed.
    pub fn due_in(&self, rules: &Rules, now: Duration, still_for: Duration) -> Duration {
        let by_limit = Self::warn_after(rules).saturating_sub(still_for);
        if self.owed.is_zero() || !self.same_picture {
            return by_limit;
        }
        // The search for a video window starts at a fifth of the limit. Wait twice that.
        let idle_wait = rules.static_limit * 2 / 5;
        let idle_for = self.active_at.map_or(idle_wait, |at| now.saturating_sub(at));
        by_limit.min(idle_wait.saturating_sub(still_for.min(idle_for)))
    }

    /// Whether the picture has just passed the limit.
    pub fn overran(&mut self, rules: &Rules, still_for: Duration) -> bool {
        let over = still_for > rules.static_limit;
        !std::mem::replace(&mut self.overrun, over) && over
    }
}
