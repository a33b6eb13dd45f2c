//! When each tile last changed, and what that says of the picture. Times are in milliseconds.

use std::cmp::Reverse;

use super::patch::patches;
use super::{Area, Frame};

/// Limited-range black is 16.
const BLACK: u8 = 20;
const BRIGHT: u8 = 160;
/// The least that counts as a video window. A spinner is smaller, and a news ticker is thinner.
const VIDEO_SIDE: usize = 3;
const VIDEO_TILES: usize = 5;
const MAX_LOGOS: usize = 8;
const SAMPLE_TILES: usize = 32;

/// The places and hashes of a few lit tiles: enough to know a picture again after a restart.
pub(crate) type TileSample = Vec<(usize, u32)>;

#[derive(Debug)]
pub(super) struct Tiles {
    frame: Frame,
    changed_at: Vec<u64>,
    just_changed: Vec<bool>,
    before: Vec<Before>,
    updates: u32,
}

/// What a tile showed before its present content.
#[derive(Debug, Clone, Copy)]
struct Before {
    hash: u32,
    /// The number of the update that replaced it.
    until: u32,
}

impl Tiles {
    pub fn new(frame: Frame, still_since: u64) -> Self {
        let count = frame.tiles.len();
        let before = frame.tiles.iter().map(|tile| Before { hash: tile.hash, until: 0 }).collect();
        let (changed_at, just_changed) = (vec![still_since; count], vec![false; count]);
        Self { frame, changed_at, just_changed, before, updates: 0 }
    }

    pub fn fits(&self, frame: &Frame) -> bool {
        (self.frame.size, self.frame.columns, self.frame.tiles.len())
            == (frame.size, frame.columns, frame.tiles.len())
    }

    pub fn tile_sample(&self) -> TileSample {
        let lit = || self.frame.tiles.iter().enumerate().filter(|(_, tile)| tile.level > BLACK);
        let step = lit().count().div_ceil(SAMPLE_TILES).max(1);
        lit().step_by(step).map(|(place, tile)| (place, tile.hash)).collect()
    }

    pub fn resembles(&self, tile_sample: &TileSample) -> bool {
        let same = |(place, hash): &&(usize, u32)| {
            self.frame.tiles.get(*place).is_some_and(|tile| tile.hash == *hash)
        };
        2 * tile_sample.iter().filter(same).count() >= tile_sample.len()
    }

    pub fn mark_all_changed(&mut self, at: u64) {
        self.changed_at.fill(at);
    }

    /// Marks the tiles that differ as changed at `at`, and tells whether there are any. Those that
    /// only go back to the frame before are not marked.
    pub fn update(&mut self, frame: Frame, at: u64) -> bool {
        let undone = self.undone_update(&frame);
        self.updates = self.updates.wrapping_add(1);
        self.just_changed.fill(false);
        for place in differing(&self.frame, &frame) {
            let replaced = Before { hash: self.frame.tiles[place].hash, until: self.updates };
            let before = std::mem::replace(&mut self.before[place], replaced);
            if before.hash != frame.tiles[place].hash || Some(before.until) != undone {
                (self.just_changed[place], self.changed_at[place]) = (true, at);
            }
        }
        self.frame = frame;
        self.just_changed.contains(&true)
    }

    /// The update that `frame` takes back, if that accounts for over two thirds of its changes.
    ///
    /// Single tiles will not do. A shape that moves over a plain ground also gives tiles back their
    /// old content, but those that it leaves are only half of the changes.
    fn undone_update(&self, frame: &Frame) -> Option<u32> {
        let mut undone: Vec<u32> = differing(&self.frame, frame)
            .filter(|place| self.before[*place].hash == frame.tiles[*place].hash)
            .map(|place| self.before[place].until)
            .collect();
        undone.sort_unstable();
        let most = undone.chunk_by(u32::eq).max_by_key(|tiles| tiles.len())?;
        (3 * most.len() > 2 * differing(&self.frame, frame).count()).then(|| most[0])
    }

    /// When the picture became still: the earliest time after which the changed tiles do not
    /// outnumber the lit tiles that stayed the same.
    ///
    /// Tiles that stay black are not counted, so bars and night skies do not outweigh a film. If no
    /// tile is lit, all count, since thin text may lie between the samples.
    pub fn still_since(&self) -> u64 {
        let all_dark = self.frame.tiles.iter().all(|tile| tile.level <= BLACK);
        let counted = self.frame.tiles.iter().map(|tile| all_dark || tile.level > BLACK);
        let mut by_age: Vec<(u64, bool)> = self.changed_at.iter().copied().zip(counted).collect();
        by_age.sort_unstable_by_key(|(changed_at, _)| *changed_at);
        let mut stood = 0;
        for (older, (changed_at, counted)) in by_age.iter().enumerate() {
            stood += usize::from(*counted);
            if stood >= by_age.len() - older - 1 && stood > 0 {
                return *changed_at;
            }
        }
        0
    }

    /// Whether the last update changed something as large as a video window.
    pub fn window_changed(&self) -> bool {
        patches(self.just_changed.clone(), self.frame.columns).iter().any(|patch| {
            patch.columns.len().min(patch.rows.len()) >= VIDEO_SIDE && patch.tiles >= VIDEO_TILES
        })
    }

    /// The largest bright areas that have not changed after `since`.
    pub fn bright_areas(&self, since: u64) -> Vec<Area> {
        let Frame { size, columns, ref tiles, .. } = self.frame;
        let stood = |(tile, at): (&super::Tile, &u64)| tile.level >= BRIGHT && *at <= since;
        let mut found = patches(tiles.iter().zip(&self.changed_at).map(stood).collect(), columns);
        found.sort_unstable_by_key(|patch| Reverse(patch.tiles));
        let x = |column: usize| (column as u64 * u64::from(size.0) / columns as u64) as u32;
        let y =
            |row: usize| (row as u64 * u64::from(size.1) / (tiles.len() / columns) as u64) as u32;
        let areas = found.iter().take(MAX_LOGOS).map(|patch| Area {
            x: x(patch.columns.start),
            y: y(patch.rows.start),
            width: x(patch.columns.end) - x(patch.columns.start),
            height: y(patch.rows.end) - y(patch.rows.start),
        });
        areas.collect()
    }
}

fn differing(old: &Frame, new: &Frame) -> impl Iterator<Item = usize> {
    let pairs = old.tiles.iter().zip(&new.tiles).enumerate();
    pairs.filter(|(_, (old, new))| old.hash != new.hash).map(|(place, _)| place)
}
