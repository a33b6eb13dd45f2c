//! What the simulated UI draws, and how warm the simulated panel is.

use std::time::Duration;

use paneld_care::{Frame, Sight, Tile};
use paneld_dbus::Error;

use super::evidence::{COLUMNS, ROWS};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Picture {
    Still,
    Clock,
    Moving,
    Logo,
    Unreadable,
}

const PICTURES: [(&str, Picture); 5] = [
    ("still", Picture::Still),
    ("clock", Picture::Clock),
    ("moving", Picture::Moving),
    ("logo", Picture::Logo),
    ("unreadable", Picture::Unreadable),
];

#[derive(Debug, Clone, Copy)]
pub struct Surroundings {
    picture: Picture,
    pub celsius: f64,
}

impl Default for Surroundings {
    fn default() -> Self {
        Self { picture: Picture::Still, celsius: 25.0 }
    }
}

impl Surroundings {
    pub fn set_picture(&mut self, name: &str) -> Result<(), Error> {
        let Some((_, picture)) = PICTURES.iter().find(|(known, _)| *known == name) else {
            let known = PICTURES.map(|(name, _)| name).join(", ");
            return Err(Error::InvalidArgument(format!(
                "unknown picture {name:?}: use one of {known}"
            )));
        };
        self.picture = *picture;
        Ok(())
    }

    pub(super) fn heat_bits(&self) -> u64 {
        self.celsius.to_bits()
    }

    pub(super) fn sight(&self, size: (u32, u32), time: Duration) -> Sight {
        let tile = |place: usize| {
            let in_corner = place % COLUMNS >= COLUMNS - 8 && place / COLUMNS < 2;
            let (hash, level) = match (self.picture, in_corner) {
                (Picture::Logo, true) => (0, 255),
                (Picture::Moving | Picture::Logo, _) => (time.as_millis() as u32 / 16, 100),
                (Picture::Clock, true) => (time.as_secs() as u32, 100),
                _ => (0, 100),
            };
            Tile { hash, level }
        };
        if self.picture == Picture::Unreadable {
            return Sight::Nothing;
        }
        let tiles = (0..COLUMNS * ROWS).map(tile).collect();
        Sight::Tiles(Frame { size, columns: COLUMNS, tiles, video: false })
    }
}
