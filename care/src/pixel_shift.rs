//! The pixel offset and colour phase that a UI may apply. Both follow powered time, so they go on
//! from where they were after a reboot.

use std::time::Duration;

use crate::Rules;

/// Walks a square row by row and back again: one pixel a step, and equal time at each place.
pub(crate) fn offset(rules: &Rules, powered: Duration) -> (i32, i32) {
    let reach = u128::from(rules.shift_pixels);
    let side = 2 * reach + 1;
    let places = side * side;
    // A new panel starts in the middle.
    let step = (steps(rules, powered) + places / 2) % (2 * places);
    let place = step.min(2 * places - 1 - step);
    let (row, along) = (place / side, place % side);
    let column = if row % 2 == 0 { along } else { side - 1 - along };
    (column as i32 - reach as i32, row as i32 - reach as i32)
}

/// Degrees of hue, from 0 to 359. It changes together with the offset, so a UI redraws once.
pub(crate) fn colour_phase(rules: &Rules, powered: Duration) -> u32 {
    let time = steps(rules, powered) * rules.shift_every.as_millis();
    (time * 360 / rules.colour_cycle.as_millis().max(1) % 360) as u32
}

fn steps(rules: &Rules, powered: Duration) -> u128 {
    powered.as_millis() / rules.shift_every.as_millis().max(1)
}
