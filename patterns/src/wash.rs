//! The moving picture that refreshes a panel after a still one.

use std::f64::consts::TAU;
use std::time::Duration;

use crate::{Canvas, Picture, Rgb};

/// Two turns fit the usual ten seconds of refresh.
const LONGEST_TURN: Duration = Duration::from_secs(5);
/// Any faster and a pixel would begin to pulse.
const SHORTEST_TURN: Duration = Duration::from_secs(2);

/// A rainbow that drifts across the screen on a slant.
///
/// Each subpixel follows the same sine from dark to full. One whole wave spans each line, so the
/// light of the screen as a whole never changes, however unevenly frames are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Wash {
    turn: Duration,
}

impl Default for Wash {
    fn default() -> Self {
        Self { turn: LONGEST_TURN }
    }
}

impl Wash {
    /// Paced to make whole turns in `length`, so that every subpixel gets the same exercise.
    pub fn lasting(length: Duration) -> Self {
        let turns = length.div_duration_f64(LONGEST_TURN).ceil().max(1.0);
        Self { turn: Duration::from_secs_f64(length.as_secs_f64() / turns).max(SHORTEST_TURN) }
    }
}

impl Picture for Wash {
    fn draw(&self, canvas: &mut Canvas<'_>, elapsed: Duration) {
        let width = f64::from(canvas.width());
        let phase = elapsed.div_duration_f64(self.turn).fract();
        let mut row = canvas.row(Rgb::BLACK);
        row.paint(|x| {
            let level = |lag: f64| {
                let wave = (TAU * (f64::from(x) / width - phase + lag)).sin();
                ((wave + 1.0) / 2.0 * f64::from(u16::MAX)) as u16
            };
            Rgb::new(level(0.0), level(1.0 / 3.0), level(2.0 / 3.0))
        });
        for y in 0..canvas.height() {
            canvas.put_scrolled(y, &row, y);
        }
    }

    fn moves(&self) -> bool {
        true
    }
}
