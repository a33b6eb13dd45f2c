//! Waits for the intervals that the source leaves open.
//!
//! Each starts from a value that suits every shipped panel with that kind of link. A row that has
//! not been placed could be any interval, so the waits grow to the longest such row. Only where a
//! row with a maximum may be the interval in question does that row bound it instead.

use std::collections::BTreeMap;
use std::time::Duration;

use paneld_panels::LinkKind;

use super::{LONGEST, PowerInterval, PowerRow, Wait};
use crate::import::report::Report;

const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

pub(super) fn fill(
    waits: &mut BTreeMap<PowerInterval, Wait>,
    floors: &BTreeMap<PowerInterval, Duration>,
    unplaced: &[PowerRow],
    kind: LinkKind,
    report: &mut Report,
) {
    use PowerInterval::*;
    let longest = unplaced.iter().filter_map(|row| row.min).max().unwrap_or_default().min(LONGEST);
    let window = |row: &PowerRow| {
        let (min, max) = (row.min.unwrap_or_default(), row.max?);
        (min <= max && (ms(1)..=LONGEST).contains(&max)).then_some((min, max))
    };
    // Datasheets number their rows in the order of the edges: the rise, then VDD to signal.
    let mut rows = unplaced.iter().map(window).peekable();
    let is_rise = |row: &Option<(Duration, Duration)>| row.is_some_and(|(min, _)| min <= ms(5));
    let rise = rows.next_if(|row| is_rise(row) && !waits.contains_key(&VddRise)).flatten();
    // A short maximum is that of a slope or of a link's training.
    let is_wait = |(_, max): &(Duration, Duration)| *max > ms(20);
    let to_signal = rows.next_if(|_| !waits.contains_key(&VddToSignal)).flatten().filter(is_wait);
    let later = rows.flatten().filter(is_wait);
    let to_vdd_off = later.reduce(|a, b| (a.0.max(b.0), a.1.min(b.1)));

    // A row for HTPDN tells when the receiver is ready.
    let ready = waits.get(&VddToHtpdn).map(|wait| wait.max.unwrap_or(wait.min));
    let to_signal = to_signal.filter(|_| ready.is_none());
    let usual_to_signal = match kind {
        _ if ready.is_some() => (ready.unwrap_or_default().max(ms(200)), None),
        // These receivers have to start up before they can take a signal.
        LinkKind::VByOne | LinkKind::Edp | LinkKind::Dsi => (ms(200), None),
        _ => (ms(20), Some(ms(50))),
    };
    let mut made_up = Vec::new();
    for (interval, (usual, usual_max), window) in [
        (VddToSignal, usual_to_signal, to_signal),
        (SignalToBacklight, (ms(1300), None), None),
        (BacklightOffToSignalOff, (ms(200), None), None),
        (SignalOffToVddOff, (ms(45), None), to_vdd_off),
        (OffTime, (ms(1000), None), None),
        (VddToI2c, (ms(150), None), None),
    ] {
        let floor = floors.get(&interval).copied().unwrap_or_default();
        let (min, max) = match window {
            Some((min, max)) => (usual.min(max * 9 / 10).max(min).max(floor), Some(max)),
            None => (usual.max(longest).max(floor), usual_max),
        };
        waits.entry(interval).or_insert_with(|| {
            made_up.push(interval);
            Wait { min, max: max.filter(|max| min <= *max), ..Wait::default() }
        });
    }
    // The pins change before the signal starts, and a later row with a maximum may be theirs.
    let signal_max = waits.get(&VddToSignal).and_then(|wait| wait.max);
    let pins_max = signal_max.into_iter().chain(to_vdd_off.map(|(_, max)| max)).min();
    let to_pins = pins_max.map_or(longest.max(ms(20)), |max| max.min(ms(20)));
    waits.entry(VddToPins).or_insert_with(|| {
        made_up.push(VddToPins);
        Wait { min: to_pins, ..Wait::default() }
    });
    // paneld waits out a slope's maximum, so that is what must not be too short.
    let slowest = unplaced.iter().filter_map(window).map(|(_, max)| max).max();
    for (interval, min, max) in [
        (VddRise, Duration::from_micros(500), rise.map_or(ms(10), |(_, max)| max.max(ms(10)))),
        (VddFall, ms(0), slowest.unwrap_or_default().max(ms(300))),
    ] {
        let slope = waits.entry(interval).or_insert_with(|| {
            made_up.push(interval);
            Wait { min, max: Some(max), ..Wait::default() }
        });
        if slope.max.is_none() {
            slope.max = Some(slope.min.max(max));
            slope.assumed = Some("the source gives no maximum, so a usual one stands in");
        }
    }
    made_up.sort();
    let keys: Vec<&str> = made_up.iter().map(|interval| interval.key()).collect();
    let which = match keys.len() {
        0 => return,
        all if all == waits.len() => "every interval is a cautious value".to_owned(),
        _ => format!("{} are cautious values", keys.join(", ")),
    };
    let advice = "from other panels; enter the datasheet's before powering real hardware";
    report.assume("power", format!("{which} {advice}"));
    if !unplaced.is_empty() {
        let symbols: Vec<&str> = unplaced.iter().map(|row| &*row.symbol).collect();
        let symbols = symbols.join(", ");
        report.assume("power", format!("they allow for {symbols}, which --power can place"));
    }
}
