//! How long the picture has stood.
//!
//! Two tests count as motion. By area: most of what is lit has changed, however slowly. By pace:
//! something the size of a video window changes several times a second. A clock passes neither.
//!
//! A change is dated to the look before the one that finds it, so the time is never understated.

mod frame;
mod patch;
mod tiles;

use std::time::Duration;

pub use frame::{Area, Frame, Sight, Tile};
pub(crate) use tiles::Glimpse;
use tiles::Tiles;

use crate::Rules;

/// Three changes in a row at these gaps need more than two a second, and 5 frames a second do.
pub(crate) const QUICK_GAP_MS: std::ops::Range<u64> = 210..320;
const QUICK_LOOKS: u8 = 3;

#[derive(Debug, Default)]
enum Last {
    #[default]
    Nothing,
    Fingerprint(u64),
    Tiles(Tiles),
}

#[derive(Debug, Default)]
pub(crate) struct Stillness {
    /// Runs while the panel shows the UI's picture.
    clock: Duration,
    still_since: Duration,
    looked_at: Duration,
    last: Last,
    /// The picture before a restart, until the first look after it.
    inherited: Glimpse,
    /// Looks in a row that found a window changed.
    busy_looks: u8,
    /// The last look found motion.
    pub moving: bool,
    /// The last look had an earlier one to compare with, or nothing to compare.
    pub compared: bool,
    pub has_evidence: bool,
    pub logos: Vec<Area>,
}

impl Stillness {
    pub fn resumed(still_for: Duration, inherited: Glimpse, rules: &Rules) -> Self {
        let looked_at = still_for.saturating_sub(rules.look_every);
        Self { clock: still_for, looked_at, inherited, ..Self::default() }
    }

    pub fn glimpse(&self) -> Glimpse {
        match &self.last {
            Last::Tiles(tiles) => tiles.glimpse(),
            _ => self.inherited.clone(),
        }
    }

    pub fn still_for(&self) -> Duration {
        self.clock.saturating_sub(self.still_since)
    }

    pub fn pass(&mut self, time: Duration) {
        self.clock = self.clock.saturating_add(time);
    }

    /// The picture as a whole has just moved. A logo on it may not have.
    pub fn moved(&mut self) {
        self.still_since = self.clock;
        self.moving = true;
        self.busy_looks = 0;
    }

    /// Every pixel has been exercised or rested.
    pub fn wipe(&mut self) {
        if let Last::Tiles(tiles) = &mut self.last {
            tiles.date_all(millis(self.clock));
        }
        // Keeps what the next look finds changed apart from what it finds the same.
        self.pass(Duration::from_millis(1));
        (self.still_since, self.looked_at) = (self.clock, self.clock);
        (self.busy_looks, self.moving) = (0, false);
        self.logos.clear();
    }

    /// Whether quick looks are under way, to tell video from a clock.
    pub fn timing_a_window(&self) -> bool {
        self.busy_looks > 0
    }

    /// Takes in a look, and returns how long the picture can be taken to have been moving.
    pub fn saw(&mut self, sight: Sight, rules: &Rules) -> Duration {
        let previous = std::mem::replace(&mut self.looked_at, self.clock);
        let was_moving = std::mem::take(&mut self.moving);
        let busy_looks = std::mem::take(&mut self.busy_looks);
        self.has_evidence = sight != Sight::Nothing;
        self.compared = true;
        match (sight, &mut self.last) {
            (Sight::Nothing, _) => self.begin(Last::Nothing),
            (Sight::Motion, _) => self.moving = true,
            (Sight::Fingerprint(new), Last::Fingerprint(old)) => {
                self.moving = std::mem::replace(old, new) != new;
            }
            (Sight::Fingerprint(new), _) => self.begin(Last::Fingerprint(new)),
            (Sight::Tiles(frame), Last::Tiles(tiles)) if tiles.fits(&frame) => {
                self.moving = frame.video;
                if tiles.update(frame, millis(previous)) {
                    let since = tiles.still_since();
                    self.moving |= since >= millis(previous);
                    self.still_since = self.still_since.max(Duration::from_millis(since));
                    // Quick looks cost wake-ups, so they wait until the answer begins to matter.
                    let matters = self.clock - self.still_since >= rules.static_limit / 5;
                    if matters && !self.moving && tiles.window_changed() {
                        self.moving = busy_looks == QUICK_LOOKS;
                        self.busy_looks = if self.moving { 0 } else { busy_looks + 1 };
                    }
                }
                let in_use = self.moving || self.clock - self.still_since < rules.static_limit / 2;
                if let Some(since) = self.clock.checked_sub(rules.static_limit).filter(|_| in_use) {
                    self.logos = tiles.bright_areas(millis(since));
                }
            }
            (Sight::Tiles(frame), _) if frame.columns == 0 => self.begin(Last::Nothing),
            (Sight::Tiles(frame), _) => {
                let mut tiles = Tiles::new(frame, millis(self.still_since));
                let replaced = !tiles.resembles(&std::mem::take(&mut self.inherited));
                if replaced {
                    tiles.date_all(millis(previous));
                }
                self.begin(Last::Tiles(tiles));
                self.moving |= replaced;
            }
        }
        if !self.moving {
            return Duration::ZERO;
        }
        self.still_since = self.still_since.max(previous);
        if was_moving || busy_looks == QUICK_LOOKS { self.clock - previous } else { Duration::ZERO }
    }

    fn begin(&mut self, first: Last) {
        self.compared = matches!(first, Last::Nothing);
        // The UI has changed its mode or its kind of buffer, so it is drawing.
        self.moving = !self.compared && !matches!(self.last, Last::Nothing);
        self.last = first;
        self.logos.clear();
    }
}

fn millis(time: Duration) -> u64 {
    time.as_millis().try_into().unwrap_or(u64::MAX)
}
