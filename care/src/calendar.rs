//! Windows and the start of the day, as instants.
//!
//! A local time that daylight saving skips counts as that much later. One that it repeats counts
//! the first time round.

use std::ops::Range;

use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};

use crate::settings::When;

/// How many days ahead to look for a weekly window, and for one with dates.
const WEEK: i32 = 8;
const YEAR: i32 = 367;

/// The time from one start or end of a window to the next, and the action during it.
#[derive(Debug, Clone)]
pub(crate) struct Segment<A> {
    pub during: Range<Timestamp>,
    /// No window starts or ends at its end: the search went no further.
    pub is_open_ended: bool,
    /// The greatest of those of the windows that are open.
    pub action: Option<A>,
    /// When this run of windows ends, or `during.start` outside one.
    pub run_ends: Timestamp,
    /// The same, leaving out the later days of windows with dates.
    pub todays_run_ends: Timestamp,
}

/// `None` if there are no windows.
pub(crate) fn segment<'a, A: Copy + Ord>(
    windows: impl Iterator<Item = (When<'a>, A)>,
    zone: &TimeZone,
    now: Timestamp,
) -> Option<Segment<A>> {
    let windows: Vec<_> = windows.collect();
    let ahead = windows.iter().map(|(when, _)| if when.is_dated() { YEAR } else { WEEK }).max()?;
    let mut periods = Vec::new();
    for date in dates_around(zone, now, ahead) {
        for (when, action) in windows.iter().filter(|(when, _)| when.starts_on(date)) {
            periods.push((period(when, zone, date)?, *action, when.is_dated()));
        }
    }
    periods.sort_unstable_by_key(|(period, ..)| period.start);
    let edges = periods.iter().flat_map(|(period, ..)| [period.start, period.end]);
    let next_edge = edges.filter(|edge| *edge > now).min();
    let run_ends = |with_later_dates: bool| {
        let counted =
            periods.iter().filter(|(p, _, dated)| with_later_dates || !dated || p.start <= now);
        counted.fold(now, |end, (period, ..)| if period.contains(&end) { period.end } else { end })
    };
    Some(Segment {
        during: now..next_edge.or(now.checked_add((24 * (ahead - 1)).hours()).ok())?,
        is_open_ended: next_edge.is_none(),
        action: periods.iter().filter(|(period, ..)| period.contains(&now)).map(|p| p.1).max(),
        run_ends: run_ends(true),
        todays_run_ends: run_ends(false),
    })
}

fn period(when: &When<'_>, zone: &TimeZone, date: Date) -> Option<Range<Timestamp>> {
    let (from, to) = when.times();
    let last = if to > from { date } else { date.tomorrow().ok()? };
    let (start, end) = (instant(zone, date, from)?, instant(zone, last, to)?);
    if end <= start {
        // Daylight saving swallowed the window. The panel still gets its rest.
        return Some(start..start.checked_add(to.duration_since(from).abs()).ok()?);
    }
    Some(start..end)
}

/// The day that holds `now`, where days turn at `day_starts`.
pub(crate) fn day(zone: &TimeZone, day_starts: Time, now: Timestamp) -> Option<Range<Timestamp>> {
    let starts = || dates_around(zone, now, WEEK).filter_map(|d| instant(zone, d, day_starts));
    Some(starts().take_while(|start| *start <= now).last()?..starts().find(|start| *start > now)?)
}

/// From the day before yesterday.
fn dates_around(zone: &TimeZone, now: Timestamp, ahead: i32) -> impl Iterator<Item = Date> {
    let today = zone.to_datetime(now).date();
    (-2..=ahead).filter_map(move |days| today.checked_add(days.days()).ok())
}

fn instant(zone: &TimeZone, date: Date, time: Time) -> Option<Timestamp> {
    zone.to_timestamp(date.to_datetime(time)).ok()
}
