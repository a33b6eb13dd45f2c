//! What a UI may put on the screen, as a function of time.

use std::ops::Range;
use std::time::Duration;

use paneld_care::{Frame, Tile};

const COLUMNS: usize = 16;
const ROWS: usize = 9;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scene {
    Menu,
    MenuWithClock,
    /// As large as a video window, with a colon that blinks twice a second.
    MenuWithLargeClock,
    MenuWithSpinner,
    MenuWithTicker,
    DarkMenuWithClock,
    Black,
    Film,
    FilmWithLogo,
    /// Under half of the screen, between grey bars.
    BoxedFilm,
    /// A few lit tiles on black.
    DarkFilm,
    /// Shots that stand for minutes.
    SlowFilm,
    VideoWindow,
    /// A window at five frames a second.
    SecurityCamera,
    /// The whole screen, in a loop that divides 15 seconds.
    ShortLoop,
    /// The whole screen alternates between two frames, this many milliseconds each, under a clock.
    TwoFrames(u64),
    /// The same in a banner as large as a video window.
    BlinkingBanner(u64),
    /// A plain square that moves over black, so that each tile has only two contents.
    BouncingSquare,
    /// Two frames and nothing else.
    Flicker,
}

use Scene::*;

pub const STILL: [Scene; 7] = [
    Menu,
    MenuWithClock,
    MenuWithLargeClock,
    MenuWithSpinner,
    MenuWithTicker,
    DarkMenuWithClock,
    Black,
];
pub const MOVING: [Scene; 9] = [
    BouncingSquare,
    Film,
    FilmWithLogo,
    BoxedFilm,
    DarkFilm,
    SlowFilm,
    VideoWindow,
    SecurityCamera,
    ShortLoop,
];

impl Scene {
    /// `backdrop` tells one menu or film from the next.
    pub fn frame(self, backdrop: u32, time: Duration) -> Frame {
        let grey = Tile { hash: backdrop << 8 | 1, level: 120 };
        let black = Tile { hash: 0, level: 0 };
        let white = Tile { hash: 2, level: 255 };
        let millis = time.as_millis() as u64;
        let count =
            |frames: u64| Tile { hash: (frames as u32) << 8 ^ backdrop << 20 | 3, level: 120 };
        let every = |period: u64| count(millis / period);
        let mut tiles = vec![grey; COLUMNS * ROWS];
        let mut paint = |columns: Range<usize>, rows: Range<usize>, tile| {
            rows.for_each(|row| tiles[row * COLUMNS..][columns.clone()].fill(tile));
        };
        match self {
            DarkMenuWithClock | Black | DarkFilm | BouncingSquare => {
                paint(0..COLUMNS, 0..ROWS, black)
            }
            Film | FilmWithLogo => paint(0..COLUMNS, 0..ROWS, every(42)),
            SlowFilm => paint(0..COLUMNS, 0..ROWS, every(200_000)),
            TwoFrames(each) => paint(0..COLUMNS, 0..ROWS, count(millis / each % 2)),
            BlinkingBanner(each) => paint(2..10, 3..7, count(millis / each % 2)),
            Flicker => paint(0..COLUMNS, 0..ROWS, count(millis / 17 % 2)),
            ShortLoop => paint(0..COLUMNS, 0..ROWS, count(millis / 250 % 12)),
            _ => {}
        }
        match self {
            MenuWithClock | TwoFrames(_) | BlinkingBanner(_) => paint(13..16, 0..1, every(1000)),
            BouncingSquare => {
                let (x, y) = ((millis / 170 % 14) as usize, (millis / 230 % 7) as usize);
                paint(x..x + 3, y..y + 3, white);
            }
            MenuWithLargeClock => paint(4..10, 2..6, every(500)),
            MenuWithSpinner => paint(7..9, 4..6, every(16)),
            MenuWithTicker => paint(0..COLUMNS, 7..9, every(16)),
            DarkMenuWithClock => {
                paint(1..4, 2..7, grey);
                paint(13..16, 0..1, every(1000));
            }
            FilmWithLogo => paint(13..15, 1..2, white),
            BoxedFilm => paint(3..13, 2..7, every(42)),
            DarkFilm => paint(6..8, 4..5, every(42)),
            VideoWindow => paint(12..15, 1..4, every(42)),
            SecurityCamera => paint(1..5, 5..8, every(200)),
            _ => {}
        }
        Frame { size: (1920, 1080), columns: COLUMNS, tiles, video: false }
    }
}
