//! Samples the planes at the same places on the screen, and stacks them into tiles.
//!
//! Each tile is sampled along one line, since the cost is in the pages touched.

mod format;

pub use format::{Format, Pixel};

use crate::Tile;

/// The grid of tiles: 60 pixels square at 4K.
pub const COLUMNS: usize = 64;
pub const ROWS: usize = 36;
const PER_TILE: usize = 4;
const ACROSS: usize = COLUMNS * PER_TILE;
/// Stands in for what cannot be read, which may be anything but must count as lit.
pub const UNKNOWN: Pixel = Pixel { value: 0, level: 128, opaque: false };

/// One direction of a plane: `source` pixels of the frame fill `target` pixels of the screen.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub source_start: i64,
    pub source: i64,
    pub target_start: i64,
    pub target: i64,
}

impl Span {
    /// The frame's pixel that is shown at this place on the screen.
    pub fn pixel_at(&self, place: i64) -> Option<usize> {
        let inside = Some(place - self.target_start).filter(|at| (0..self.target).contains(at))?;
        usize::try_from(self.source_start + inside * self.source / self.target).ok()
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Layer {
    pub plane: u32,
    pub frame: u32,
    pub primary: bool,
    /// The plane's own alpha lets something through.
    pub translucent: bool,
    pub across: Span,
    pub down: Span,
}

/// Small, since the thousands of them are most of what sampling adds to the heap.
#[derive(Clone, Copy)]
pub struct Sample {
    /// Counted along the lines of the screen.
    index: u16,
    /// The column and row in the plane's frame.
    pub place: (u16, u16),
}

pub struct Stack {
    size: (u32, u32),
    pub tiles: Vec<Tile>,
    /// The samples that a higher plane hides.
    covered: Vec<bool>,
}

impl Stack {
    pub fn new(size: (u32, u32)) -> Self {
        Self {
            size,
            tiles: vec![Tile::default(); COLUMNS * ROWS],
            covered: vec![false; ACROSS * ROWS],
        }
    }

    /// The samples at which `layer` shows.
    pub fn visible(&self, layer: &Layer) -> Vec<Sample> {
        let middle = |span: Span, index: usize, count: usize, length: u32| {
            let place = (2 * index as i64 + 1) * i64::from(length) / (2 * count as i64);
            u16::try_from(span.pixel_at(place)?).ok()
        };
        let columns: Vec<_> =
            (0..ACROSS).map(|x| middle(layer.across, x, ACROSS, self.size.0)).collect();
        let mut found = Vec::with_capacity(ACROSS * ROWS);
        for row in 0..ROWS {
            let Some(y) = middle(layer.down, row, ROWS, self.size.1) else { continue };
            for (index, x) in (row * ACROSS..).zip(&columns) {
                let x = x.filter(|_| !self.covered[index]);
                found.extend(x.map(|x| Sample { index: index as u16, place: (x, y) }));
            }
        }
        found
    }

    /// Puts a plane under those so far, and returns a hash of what shows of it.
    pub fn add(&mut self, layer: &Layer, samples: &[Sample], pixels: &[Pixel]) -> u32 {
        let mut whole = 0;
        for (sample, pixel) in samples.iter().zip(pixels) {
            let index = usize::from(sample.index);
            let tile = &mut self.tiles[index / PER_TILE];
            *tile = Tile { hash: mix(tile.hash, pixel.value), level: tile.level.max(pixel.level) };
            self.covered[index] = pixel.opaque && !layer.translucent;
            whole = mix(whole, pixel.value);
        }
        whole
    }
}

fn mix(hash: u32, value: u32) -> u32 {
    (hash.rotate_left(13) ^ value).wrapping_mul(0x9e37_79b1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layer(target_start: i64, target: i64, source: i64) -> Layer {
        let span = Span { source_start: 0, source, target_start, target };
        Layer { plane: 1, frame: 1, primary: false, translucent: false, across: span, down: span }
    }

    #[test]
    fn a_scaled_plane_that_hangs_off_the_screen_is_sampled_where_it_shows() {
        let samples = Stack::new((3840, 2160)).visible(&layer(-120, 240, 480));
        assert_eq!((samples.len(), samples[8].index.into()), (16, ACROSS));
        assert_eq!((samples[0].place, samples[15].place), ((254, 300), (464, 420)));
    }

    #[test]
    fn only_opaque_pixels_hide_the_plane_below() {
        for (opaque, left) in [(true, ACROSS * ROWS - 16), (false, ACROSS * ROWS)] {
            let (mut stack, top) = (Stack::new((3840, 2160)), layer(0, 120, 120));
            let samples = stack.visible(&top);
            stack.add(&top, &samples, &[Pixel { value: 7, level: 7, opaque }; 16]);
            assert_eq!(stack.visible(&layer(0, 3840, 3840)).len(), left);
        }
    }
}
