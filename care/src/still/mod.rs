//! Measures how long the picture has been still.
//!
//! Two tests count as motion. By area: most of what is lit has changed, however slowly. By pace:
//! something the size of a video window changes several times a second. A clock passes neither.
//! Going back to the frame before is no change, so a picture that alternates between two is still.
//!
//! A change counts from the poll before the one that finds it, so the time is never understated.

mod frame;
mod patch;
mod tiles;

use std::time::Duration;

pub use frame::{Area, Frame, Sight, Tile};
pub(crate) use tiles::TileSample;
use tiles::Tiles;

use crate::Rules;

/// The gaps between quick polls. A clock that blinks twice a second cannot differ at three of them
/// in a row, and video at 5 frames a second always does.
pub(crate) const QUICK_GAP_MS: std::ops::Range<u64> = 210..320;
const QUICK_POLLS: u8 = 3;

#[derive(Debug, Default)]
enum Last {
    #[default]
    Nothing,
    Fingerprint {
        present: u64,
        before: u64,
    },
    Buffers(u64),
    Tiles(Tiles),
}

#[derive(Debug, Default)]
pub(crate) struct Stillness {
    /// Runs while the panel shows the UI's picture.
    clock: Duration,
    still_since: Duration,
    polled_at: Duration,
    last: Last,
    /// The picture before a restart, until the first poll after it.
    inherited: TileSample,
    /// Polls in a row that found a window changed.
    window_changes: u8,
    /// The last poll found motion.
    pub moving: bool,
    /// The last poll had an earlier one to compare with, or nothing to compare.
    pub compared: bool,
    pub has_evidence: bool,
    pub logos: Vec<Area>,
}

impl Stillness {
    pub fn resumed(still_for: Duration, inherited: TileSample, rules: &Rules) -> Self {
        let polled_at = still_for.saturating_sub(rules.poll_interval);
        Self { clock: still_for, polled_at, inherited, ..Self::default() }
    }

    pub fn tile_sample(&self) -> TileSample {
        match &self.last {
            Last::Tiles(tiles) => tiles.tile_sample(),
            _ => self.inherited.clone(),
        }
    }

    pub fn still_for(&self) -> Duration {
        self.clock.saturating_sub(self.still_since)
    }

    pub fn elapse(&mut self, time: Duration) {
        self.clock = self.clock.saturating_add(time);
    }

    /// The picture as a whole has just moved. A logo on it may not have.
    pub fn moved(&mut self) {
        self.still_since = self.clock;
        self.moving = true;
        self.window_changes = 0;
    }

    /// Starts the still time again, after a refresh or a long rest.
    pub fn reset(&mut self) {
        if let Last::Tiles(tiles) = &mut self.last {
            tiles.mark_all_changed(millis(self.clock));
        }
        // Step the clock, so that tiles that change later have a later time than these.
        self.elapse(Duration::from_millis(1));
        (self.still_since, self.polled_at) = (self.clock, self.clock);
        (self.window_changes, self.moving) = (0, false);
        self.logos.clear();
    }

    /// Whether quick polls are under way, to tell video from a clock.
    pub fn probing_for_video(&self) -> bool {
        self.window_changes > 0
    }

    /// Takes in a poll, and returns how long the picture can be taken to have been moving.
    pub fn saw(&mut self, sight: Sight, rules: &Rules) -> Duration {
        let previous = std::mem::replace(&mut self.polled_at, self.clock);
        let was_moving = std::mem::take(&mut self.moving);
        let window_changes = std::mem::take(&mut self.window_changes);
        self.has_evidence = sight != Sight::Nothing;
        self.compared = true;
        match (sight, &mut self.last) {
            (Sight::Nothing, _) => self.begin(Last::Nothing),
            (Sight::Motion, _) => self.moving = true,
            (Sight::Fingerprint(new), Last::Fingerprint { present, before }) => {
                if new != *present {
                    self.moving = new != *before;
                    *before = std::mem::replace(present, new);
                }
            }
            (Sight::Fingerprint(new), _) => {
                self.begin(Last::Fingerprint { present: new, before: new });
            }
            (Sight::Buffers(new), Last::Buffers(old)) => {
                self.moving = std::mem::replace(old, new) != new;
            }
            (Sight::Buffers(new), _) => self.begin(Last::Buffers(new)),
            (Sight::Tiles(frame), Last::Tiles(tiles)) if tiles.fits(&frame) => {
                self.moving = frame.video;
                if tiles.update(frame, millis(previous)) {
                    let since = tiles.still_since();
                    self.moving |= since >= millis(previous);
                    self.still_since = self.still_since.max(Duration::from_millis(since));
                    // Quick polls cost wake-ups, so they start only at a fifth of the limit.
                    let matters = self.clock - self.still_since >= rules.static_limit / 5;
                    if matters && !self.moving && tiles.window_changed() {
                        self.moving = window_changes == QUICK_POLLS;
                        self.window_changes = if self.moving { 0 } else { window_changes + 1 };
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
                    tiles.mark_all_changed(millis(previous));
                }
                self.begin(Last::Tiles(tiles));
                self.moving |= replaced;
            }
        }
        if !self.moving {
            return Duration::ZERO;
        }
        self.still_since = self.still_since.max(previous);
        if was_moving || window_changes == QUICK_POLLS {
            self.clock - previous
        } else {
            Duration::ZERO
        }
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
