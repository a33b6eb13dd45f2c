//! Draws a power sequence as datasheets do, to hold against their figure.

use paneld_panels::{Power, Profile};

use crate::output::number;
use crate::show::{milliseconds, origin};

/// The columns of the edges. They are not to scale: the intervals differ a thousandfold.
const VDD_ON: usize = 12;
const VDD_UP: usize = 15;
const SIGNAL_ON: usize = 20;
const BACKLIGHT_ON: usize = 25;
const BACKLIGHT_OFF: usize = 31;
const SIGNAL_OFF: usize = 36;
const VDD_OFF: usize = 41;
const VDD_DOWN: usize = 44;
const VDD_AGAIN: usize = 49;
const WIDTH: usize = 52;

/// A line of the drawing, with `mark` repeated over each range.
fn row(name: &str, strokes: &[(usize, usize, char)]) -> String {
    let mut row: Vec<char> = format!("{name:WIDTH$}").chars().collect();
    for (from, to, mark) in strokes {
        row[*from..=*to].fill(*mark);
    }
    row.into_iter().collect()
}

pub fn draw(profile: &Profile, power: &Power) -> String {
    const START: usize = 10;
    let mut rows = vec![
        row("SEQUENCE", &[(VDD_UP, VDD_OFF, '_')]),
        row(
            "",
            &[
                (VDD_UP - 1, VDD_UP - 1, '/'),
                (VDD_OFF + 1, VDD_OFF + 1, '\\'),
                (VDD_AGAIN + 2, VDD_AGAIN + 2, '/'),
            ],
        ),
        row(
            "VDD",
            &[
                (START, VDD_ON, '_'),
                (VDD_ON + 1, VDD_ON + 1, '/'),
                (VDD_DOWN - 1, VDD_DOWN - 1, '\\'),
                (VDD_DOWN, VDD_AGAIN, '_'),
                (VDD_AGAIN + 1, VDD_AGAIN + 1, '/'),
            ],
        ),
    ];
    for (name, on, off) in
        [("signal", SIGNAL_ON, SIGNAL_OFF), ("backlight", BACKLIGHT_ON, BACKLIGHT_OFF)]
    {
        rows.push(row("", &[(on + 1, off - 1, '_')]));
        rows.push(row(name, &[(START, WIDTH - 1, '_'), (on, off, '|'), (on + 1, off - 1, ' ')]));
    }
    for (key, interval, from, to) in [
        ("vdd_rise", power.vdd_rise, VDD_ON, VDD_UP),
        ("vdd_to_signal", power.vdd_to_signal, VDD_UP, SIGNAL_ON),
        ("signal_to_backlight", power.signal_to_backlight, SIGNAL_ON, BACKLIGHT_ON),
        (
            "backlight_off_to_signal_off",
            power.backlight_off_to_signal_off,
            BACKLIGHT_OFF,
            SIGNAL_OFF,
        ),
        ("signal_off_to_vdd_off", power.signal_off_to_vdd_off, SIGNAL_OFF, VDD_OFF),
        ("vdd_fall", power.vdd_fall, VDD_OFF, VDD_DOWN),
        ("off_time", power.off_time, VDD_DOWN, VDD_AGAIN),
    ] {
        let min = number(milliseconds(interval.min));
        let limits = match interval.max {
            Some(max) => format!("{min}–{} ms", number(milliseconds(max))),
            None => format!("{min} ms or more"),
        };
        let arrow = row("", &[(from, to, '|'), (from + 1, to - 1, '-')]);
        let origin = origin(profile, &format!("power.{key}"));
        rows.push(format!("{} {key} {limits}  {origin}", arrow.trim_end()));
    }
    rows.iter().map(|row| format!("{}\n", row.trim_end())).collect()
}
