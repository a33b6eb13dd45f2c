//! Rest windows and the start of the day, as instants.
//!
//! A local time that daylight saving skips counts as that much later. One that it repeats counts
//! the first time round.

use std::ops::Range;

use jiff::civil::{Date, Time};
use jiff::{Timestamp, ToSpan};

use crate::{RestAction, Rules};

/// How things stand from one edge of a window to the next.
#[derive(Debug, Clone)]
pub(super) struct Stretch {
    pub during: Range<Timestamp>,
    pub action: Option<RestAction>,
    /// When this run of windows ends, or `during.start` outside one.
    pub rest_ends: Timestamp,
}

/// `None` if there are no windows.
pub(super) fn stretch(rules: &Rules, now: Timestamp) -> Option<Stretch> {
    let mut spells = Vec::new();
    for date in dates_around(rules, now) {
        for window in rules.settings.rest.iter().filter(|w| w.starts_on(date.weekday())) {
            let last = if window.to > window.from { date } else { date.tomorrow().ok()? };
            let start = instant(rules, date, window.from)?;
            let mut end = instant(rules, last, window.to)?;
            if end <= start {
                // Daylight saving swallowed the window. The panel still gets its rest.
                end = start.checked_add(window.to.duration_since(window.from).abs()).ok()?;
            }
            spells.push((start..end, window.action));
        }
    }
    spells.sort_unstable_by_key(|(spell, _)| spell.start);
    let edges = spells.iter().flat_map(|(spell, _)| [spell.start, spell.end]);
    Some(Stretch {
        during: now..edges.filter(|edge| *edge > now).min()?,
        action: spells.iter().filter(|(spell, _)| spell.contains(&now)).map(|s| s.1).max(),
        rest_ends: spells
            .iter()
            .fold(now, |end, (spell, _)| if spell.contains(&end) { spell.end } else { end }),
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
