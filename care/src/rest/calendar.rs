//! Rest windows and the start of the day, as instants.
//!
//! A local time that daylight saving skips counts as that much later. One that it repeats counts
//! the first time round.

use std::ops::Range;

use jiff::civil::{Date, Time};
use jiff::{Timestamp, ToSpan};

use crate::{RestAction, Rules};

/// The time from one start or end of a window to the next, and the action during it.
#[derive(Debug, Clone)]
pub(super) struct Segment {
    pub during: Range<Timestamp>,
    pub action: Option<RestAction>,
    /// When this run of windows ends, or `during.start` outside one.
    pub rest_ends: Timestamp,
}

/// `None` if there are no windows.
pub(super) fn segment(rules: &Rules, now: Timestamp) -> Option<Segment> {
    let mut periods = Vec::new();
    for date in dates_around(rules, now) {
        for window in rules.settings.rest.iter().filter(|w| w.starts_on(date.weekday())) {
            let last = if window.to > window.from { date } else { date.tomorrow().ok()? };
            let start = instant(rules, date, window.from)?;
            let mut end = instant(rules, last, window.to)?;
            if end <= start {
                // Daylight saving swallowed the window. The panel still gets its rest.
                end = start.checked_add(window.to.duration_since(window.from).abs()).ok()?;
            }
            periods.push((start..end, window.action));
        }
    }
    periods.sort_unstable_by_key(|(period, _)| period.start);
    let edges = periods.iter().flat_map(|(period, _)| [period.start, period.end]);
    Some(Segment {
        during: now..edges.filter(|edge| *edge > now).min()?,
        action: periods.iter().filter(|(period, _)| period.contains(&now)).map(|s| s.1).max(),
        rest_ends: periods
            .iter()
            .fold(now, |end, (period, _)| if period.contains(&end) { period.end } else { end }),
    })
}

/// The budget's day that holds `now`.
pub(super) fn day(rules: &Rules, now: Timestamp) -> Option<Range<Timestamp>> {
    let starts =
        || dates_around(rules, now).filter_map(|d| instant(rules, d, rules.settings.day_starts));
    Some(starts().take_while(|start| *start <= now).last()?..starts().find(|start| *start > now)?)
}

/// From the day before yesterday until a week from tomorrow.
fn dates_around(rules: &Rules, now: Timestamp) -> impl Iterator<Item = Date> {
    let today = rules.zone.to_datetime(now).date();
    (-2..=8).filter_map(move |days: i32| today.checked_add(days.days()).ok())
}

fn instant(rules: &Rules, date: Date, time: Time) -> Option<Timestamp> {
    rules.zone.to_timestamp(date.to_datetime(time)).ok()
}
