//! Draws a power sequence as datasheets do, to hold against their figure.

use paneld_panels::{After, Auxiliary, Gap, Interval, Power, Profile};

use crate::output::number;
use crate::show::{milliseconds, origin};

/// Columns from one edge to the next. They are not to scale: the intervals differ a thousandfold.
const STEP: usize = 5;

/// The columns at which a wire comes on and goes off.
#[derive(Clone, Copy)]
struct Pulse {
    on: usize,
    off: usize,
}

impl Pulse {
    fn inset(self, steps: usize) -> Self {
        Self { on: self.on + steps * STEP, off: self.off - steps * STEP }
    }
}

/// A line of the drawing, with `mark` repeated over each range.
fn row(name: &str, strokes: &[(usize, usize, char)]) -> String {
    let width = strokes.iter().map(|(_, to, _)| to + 1).max().unwrap_or(0);
    let mut row: Vec<char> = format!("{name:width$}").chars().collect();
    for (from, to, mark) in strokes {
        row[*from..=*to].fill(*mark);
    }
    row.into_iter().collect()
}

pub fn draw(profile: &Profile, power: &Power) -> String {
    let auxiliaries = power.auxiliaries();
    let depth = |each: &Auxiliary| each.path_to_vdd(&auxiliaries).count();
    let deepest = |needs_signal| {
        auxiliaries.iter().filter(|each| each.needs_signal == needs_signal).map(depth).max()
    };
    let [before, after] = [false, true].map(|side| deepest(side).unwrap_or(0) + 1);
    let start = auxiliaries.iter().map(|each| each.name.len() + 1).fold(10, usize::max);
    let (vdd_on, vdd_up) = (start + 2, start + 5);
    let vdd = Pulse { on: vdd_up, off: vdd_up + 2 * (before + after) * STEP + 6 };
    let (vdd_down, vdd_again) = (vdd.off + 3, vdd.off + 8);
    let signal = vdd.inset(before);
    let backlight = signal.inset(after);
    let pulse = |each: &Auxiliary| if each.needs_signal { signal } else { vdd }.inset(depth(each));

    let slope = |at: usize, mark| (at, at, mark);
    let mut rows = vec![
        row("SEQUENCE", &[(vdd.on, vdd.off, '_')]),
        row("", &[slope(vdd.on - 1, '/'), slope(vdd.off + 1, '\\'), slope(vdd_again + 2, '/')]),
        row(
            "VDD",
            &[
                (start, vdd_on, '_'),
                slope(vdd_on + 1, '/'),
                slope(vdd_down - 1, '\\'),
                (vdd_down, vdd_again, '_'),
                slope(vdd_again + 1, '/'),
            ],
        ),
    ];
    let mut wires = vec![("signal", signal), ("backlight", backlight)];
    wires.extend(auxiliaries.iter().map(|each| (&*each.name, pulse(each))));
    wires.sort_by_key(|(_, pulse)| pulse.on);
    for (name, Pulse { on, off }) in wires {
        rows.push(row("", &[(on + 1, off - 1, '_')]));
        rows.push(row(
            name,
            &[(start, vdd_again + 2, '_'), (on, off, '|'), (on + 1, off - 1, ' ')],
        ));
    }

    let fixed = [
        ("vdd_rise", power.vdd_rise, vdd_on, vdd.on),
        ("vdd_to_signal", power.vdd_to_signal, vdd.on, signal.on),
        ("signal_to_backlight", power.signal_to_backlight, signal.on, backlight.on),
        (
            "backlight_off_to_signal_off",
            power.backlight_off_to_signal_off,
            backlight.off,
            signal.off,
        ),
        ("signal_off_to_vdd_off", power.signal_off_to_vdd_off, signal.off, vdd.off),
        ("vdd_fall", power.vdd_fall, vdd.off, vdd_down),
        ("off_time", power.off_time, vdd_down, vdd_again),
    ];
    let mut arrows = Vec::from(fixed.map(|(name, limits, from, to)| {
        (from, arrow(name, limits, from, to, &origin(profile, &format!("power.{name}"))))
    }));
    for each in &auxiliaries {
        let own = pulse(each);
        let earlier = match each.after {
            After::Vdd => vdd,
            After::Signal => signal,
            After::Auxiliary(index) => pulse(&auxiliaries[index]),
        };
        for (gap, limits) in each.gaps() {
            let (from, to) = match gap {
                Gap::Up => (earlier.on, own.on),
                Gap::ToSignal => (own.on, signal.on),
                Gap::ToBacklight => (own.on, backlight.on),
                Gap::FromBacklightOff => (backlight.off, own.off),
                Gap::FromSignalOff => (signal.off, own.off),
                _ => (own.off, earlier.off),
            };
            let origin = origin(profile, &each.profile_key(gap));
            arrows.push((from, arrow(&each.interval_name(gap), limits, from, to, &origin)));
        }
    }
    arrows.sort_by_key(|(from, _)| *from);
    rows.extend(arrows.into_iter().map(|(_, arrow)| arrow));
    rows.iter().map(|row| format!("{}\n", row.trim_end())).collect()
}

fn arrow(name: &str, interval: Interval, from: usize, to: usize, origin: &str) -> String {
    let min = number(milliseconds(interval.min));
    let limits = match interval.max {
        Some(max) => format!("{min}–{} ms", number(milliseconds(max))),
        None => format!("{min} ms or more"),
    };
    format!("{} {name} {limits}  {origin}", row("", &[(from, to, '|'), (from + 1, to - 1, '-')]))
}
