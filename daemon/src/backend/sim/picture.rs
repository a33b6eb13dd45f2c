//! What the simulated UI draws.

use std::time::Duration;

use paneld_care::sampling::{COLUMNS, ROWS};
use paneld_care::{Frame, Sight, Tile};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Picture {
    #[default]
    Still,
    Clock,
    Moving,
    Logo,
    Unreadable,
}

impl Picture {
    pub(super) fn sight(self, size: (u32, u32), time: Duration) -> Option<Sight> {
        let tile = |place: usize| {
            let in_corner = place % COLUMNS >= COLUMNS - 8 && place / COLUMNS < 2;
            let (hash, level) = match (self, in_corner) {
                (Self::Logo, true) => (0, 255),
                (Self::Moving | Self::Logo, _) => (time.as_millis() as u32 / 16, 100),
                (Self::Clock, true) => (time.as_secs() as u32, 100),
                _ => (0, 100),
            };
            Tile { hash, level }
        };
        let tiles = (0..COLUMNS * ROWS).map(tile).collect();
        (self != Self::Unreadable).then_some(Sight::Tiles(Frame {
            size,
            columns: COLUMNS,
            tiles,
            video: false,
        }))
    }
}
