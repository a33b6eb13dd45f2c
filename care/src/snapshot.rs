//! What is published about care, and which changes are worth announcing.

use std::time::Duration;

use crate::{Care, Evidence, Now, Report};

pub struct Snapshot {
    pub report: Report,
    pub at: Now,
    pub evidence: Evidence,
    pub static_limit: Duration,
    pub refresh: Duration,
    pub grace: Duration,
    /// Those that hold an inhibit or have given a hint.
    pub clients: Vec<String>,
}

impl Snapshot {
    pub fn new(core: &Care, at: Now, sampled: &Evidence) -> Self {
        let (report, rules) = (core.report(), core.rules());
        Self {
            evidence: sampled.or_fallback(report.hinted, rules.settings.blind_timer),
            report,
            at,
            static_limit: rules.static_limit,
            refresh: rules.refresh,
            grace: rules.grace,
            clients: core.clients().map(str::to_owned).collect(),
        }
    }

    /// Seconds since 1970 at `wait` from now, or 0 for never.
    pub fn date_after(&self, wait: Option<Duration>) -> u64 {
        wait.map_or(0, |wait| (self.at.wall + wait + Duration::from_millis(500)).as_secs())
    }

    /// Running times alone are news once a minute, since each signal wakes the bus and its clients.
    pub fn is_news_after(&self, old: &Self) -> bool {
        let events = |snapshot: &Self| {
            let Report {
                doing, offset, colour_phase, clock_set, heat, light_sensor, record, ..
            } = snapshot.report;
            let counts =
                (record.cycles, record.lock_losses, record.refreshes, record.overruns, record.aged);
            let dates = [snapshot.report.rest_ends_in, snapshot.report.next_rest_in];
            let times = (snapshot.static_limit, snapshot.refresh, snapshot.grace);
            let minutes =
                (record.powered.as_secs() / 60, dates.map(|wait| snapshot.date_after(wait)));
            (doing, offset, colour_phase, clock_set, heat, light_sensor, counts, times, minutes)
        };
        events(self) != events(old)
            || (&self.evidence, &self.clients) != (&old.evidence, &old.clients)
            || self.report.logos != old.report.logos
            || self.report.inhibits != old.report.inhibits
            || self.report.owed.is_zero() != old.report.owed.is_zero()
    }
}
