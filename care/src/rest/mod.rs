//! Scheduled rest: windows, the longest on-time and the daily budget.
//!
//! Only windows and the turn of the day read the calendar. All else counts elapsed time, which no
//! change of the clock can disturb.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::calendar::{self, Segment};
use crate::clock::between;
use crate::{Now, RestAction, Rules};

const DAY: Duration = Duration::from_secs(24 * 3600);

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum RestCause {
    Window,
    LongestOn,
    DailyBudget,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rest {
    pub cause: RestCause,
    pub action: RestAction,
    pub ends_in: Duration,
}

/// The stored part of the schedule.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Usage {
    /// Use since the last full rest.
    pub on_for: Duration,
    /// The length of the rest now going on, whatever its cause.
    pub rested: Duration,
    /// The longest on-time has been reached, and its rest is not yet over.
    pub worn_out: bool,
    pub used_today: Duration,
    /// The rest that is due is put off for this much longer.
    pub lifted_for: Duration,
    budget_waived: bool,
    /// This and the next field are in seconds since 1970.
    day_ends: Option<i64>,
    windows_waived_until: Option<i64>,
    /// Elapsed and powered time since the calendar was last known.
    undated: Duration,
    undated_use: Duration,
}

impl Usage {
    /// The fields that change by events rather than with time.
    pub fn flags(&self) -> (bool, bool, bool, Option<i64>) {
        (self.worn_out, self.lifted_for.is_zero(), self.budget_waived, self.windows_waived_until)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Schedule {
    pub usage: Usage,
    segment: Option<Segment<RestAction>>,
}

impl Schedule {
    pub fn resumed(usage: Usage) -> Self {
        Self { usage, segment: None }
    }

    /// Accounts for `time`. A black or moving rest picture is `powered` but not `in_use`.
    pub fn elapse(&mut self, rules: &Rules, time: Duration, powered: bool, in_use: bool) {
        let usage = &mut self.usage;
        if time.is_zero() {
            return;
        }
        usage.lifted_for = usage.lifted_for.saturating_sub(time);
        usage.undated = usage.undated.saturating_add(time);
        if powered {
            usage.used_today = usage.used_today.saturating_add(time);
            usage.undated_use = usage.undated_use.saturating_add(time);
        }
        if in_use {
            usage.on_for = usage.on_for.saturating_add(time);
            usage.rested = Duration::ZERO;
        } else {
            usage.rested = usage.rested.saturating_add(time);
            if usage.rested >= rules.longest_on_rest {
                (usage.on_for, usage.worn_out) = (Duration::ZERO, false);
            }
        }
    }

    /// Brings the day, the windows and the longest on-time up to `now`.
    pub fn update(&mut self, rules: &Rules, now: &Now, inhibited: bool) {
        self.usage.worn_out = Self::longest_on(rules, inhibited)
            .is_some_and(|longest| self.usage.worn_out || self.usage.on_for >= longest);
        self.follow_calendar(rules, now);
        if self.due(rules, now).is_none() {
            self.usage.lifted_for = Duration::ZERO;
        }
    }

    fn follow_calendar(&mut self, rules: &Rules, now: &Now) {
        let Some(date) = now.calendar() else {
            self.segment = None;
            if self.usage.undated >= DAY {
                self.new_day(Duration::ZERO);
                (self.usage.undated, self.usage.undated_use) = Default::default();
            }
            return;
        };
        let second = date.as_second();
        // Keep the day's end if the clock is set back a little, or the budget would be granted
        // twice. Recompute it after a large step, or the day would not end.
        let today = second + 1..second + 2 * DAY.as_secs() as i64;
        if !self.usage.day_ends.is_some_and(|end| today.contains(&end))
            && let Some(day) = calendar::day(&rules.zone, rules.settings.day_starts, date)
        {
            if self.usage.day_ends.is_some_and(|end| end <= second) {
                self.new_day(self.usage.undated_use.min(between(day.start, date)));
            }
            self.usage.day_ends = Some(day.end.as_second());
        }
        (self.usage.undated, self.usage.undated_use) = Default::default();
        let known = self.segment.as_ref().is_some_and(|segment| segment.during.contains(&date));
        if !known {
            let windows = rules.settings.rest.iter().map(|window| (window.when(), window.action));
            self.segment = calendar::segment(windows, &rules.zone, date);
        }
        let ahead = second + 1..second + 10 * DAY.as_secs() as i64;
        self.usage.windows_waived_until.take_if(|until| !ahead.contains(until));
    }

    /// The rules or the time zone have changed.
    pub fn replan(&mut self) {
        self.segment = None;
        self.usage.day_ends = None;
    }

    fn new_day(&mut self, used: Duration) {
        self.usage.used_today = used;
        self.usage.budget_waived = false;
    }

    fn longest_on(rules: &Rules, inhibited: bool) -> Option<Duration> {
        let deferral = if inhibited { rules.inhibit_limit } else { Duration::ZERO };
        rules.settings.longest_on.map(|longest| longest + deferral)
    }

    fn budget_left(&self, rules: &Rules) -> Option<Duration> {
        let budget = rules.settings.daily_budget.filter(|_| !self.usage.budget_waived)?;
        // A whole day is no limit, even on the day that has 25 hours.
        (budget < DAY).then(|| budget.saturating_sub(self.usage.used_today))
    }

    fn day_ends_in(&self, now: &Now) -> Duration {
        match self.usage.day_ends.filter(|_| now.calendar().is_some()) {
            Some(end) => Duration::from_secs(end.unsigned_abs()).saturating_sub(now.wall),
            None => DAY.saturating_sub(self.usage.undated),
        }
    }

    fn window(&self, now: &Now) -> Option<(&Segment<RestAction>, Timestamp)> {
        self.segment.as_ref().zip(now.calendar())
    }

    fn lift(&self) -> Option<Duration> {
        Some(self.usage.lifted_for).filter(|left| !left.is_zero())
    }

    /// The rest in force.
    pub fn rest(&self, rules: &Rules, now: &Now) -> Option<Rest> {
        self.due(rules, now).filter(|_| self.lift().is_none())
    }

    /// The rest that is due: the one with the deepest action, and of those the longest.
    fn due(&self, rules: &Rules, now: &Now) -> Option<Rest> {
        let window = self.window(now).filter(|_| self.usage.windows_waived_until.is_none());
        let window = window.and_then(|(segment, date)| {
            let ends_in = between(date, segment.run_ends);
            Some(Rest { cause: RestCause::Window, action: segment.action?, ends_in })
        });
        let worn_out = self.usage.worn_out.then(|| Rest {
            cause: RestCause::LongestOn,
            action: rules.settings.longest_on_action,
            ends_in: rules.longest_on_rest.saturating_sub(self.usage.rested),
        });
        let spent = (self.budget_left(rules) == Some(Duration::ZERO)).then(|| Rest {
            cause: RestCause::DailyBudget,
            action: RestAction::Off,
            ends_in: self.day_ends_in(now),
        });
        [window, worn_out, spent].into_iter().flatten().max_by_key(|r| (r.action, r.ends_in))
    }

    /// How long until a rest begins, if the panel stays in use.
    pub fn next_rest_in(&self, rules: &Rules, now: &Now, inhibited: bool) -> Option<Duration> {
        if let Some((left, due)) = self.lift().zip(self.due(rules, now)) {
            // Only a rest after the longest on-time waits for the panel. Others may end meanwhile.
            return (self.usage.worn_out || left < due.ends_in).then_some(left);
        }
        let window = self.window(now).and_then(|(segment, date)| {
            let start = match self.usage.windows_waived_until {
                Some(until) if until < segment.run_ends.as_second() => {
                    Timestamp::from_second(until).ok()?
                }
                _ if segment.action.is_some() || segment.is_open_ended => return None,
                _ => segment.during.end,
            };
            Some(between(date, start))
        });
        let budget = self.budget_left(rules).filter(|left| *left < self.day_ends_in(now));
        [window, self.on_time_left(rules, inhibited), budget].into_iter().flatten().min()
    }

    fn on_time_left(&self, rules: &Rules, inhibited: bool) -> Option<Duration> {
        Self::longest_on(rules, inhibited).map(|longest| longest.saturating_sub(self.usage.on_for))
    }

    /// How long until [`Self::rest`] may give another answer.
    pub fn changes_in(
        &self,
        rules: &Rules,
        now: &Now,
        powered: bool,
        inhibited: bool,
    ) -> Option<Duration> {
        let window = self.window(now).map(|(segment, date)| between(date, segment.during.end));
        let on_time = if self.usage.worn_out {
            Some(rules.longest_on_rest.saturating_sub(self.usage.rested))
        } else {
            self.on_time_left(rules, inhibited).filter(|_| powered)
        };
        let budget = match self.budget_left(rules) {
            Some(Duration::ZERO) => Some(self.day_ends_in(now)),
            left => left.filter(|_| powered),
        };
        [window, on_time, budget, self.lift()].into_iter().flatten().min()
    }

    /// Ends every rest that is in force now. Of a range of dates it ends only the present day.
    pub fn skip(&mut self, rules: &Rules) {
        if let Some(segment) = self.segment.as_ref().filter(|segment| segment.action.is_some()) {
            self.usage.windows_waived_until = Some(segment.todays_run_ends.as_second());
        }
        if std::mem::take(&mut self.usage.worn_out) {
            self.usage.on_for = Duration::ZERO;
        }
        self.usage.budget_waived |= self.budget_left(rules) == Some(Duration::ZERO);
    }
}
