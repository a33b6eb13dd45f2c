//! The result of one poll of the picture.

/// One poll of the picture.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Sight {
    /// There is no evidence.
    Nothing,
    /// A value that changes when any part of the picture does, and is the same for the same picture.
    Fingerprint(u64),
    /// A value that stands for the buffers on screen. A film flips between the same two.
    Buffers(u64),
    Tiles(Frame),
    /// Video is known to be playing, though it cannot be judged by tile.
    Motion,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tile {
    /// Changes when the tile's content does.
    pub hash: u32,
    /// Its brightest subpixel, from 0 to 255.
    pub level: u8,
}

/// A picture cut into equal tiles, row by row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frame {
    /// Width and height in pixels.
    pub size: (u32, u32),
    pub columns: usize,
    pub tiles: Vec<Tile>,
    /// A video plane has changed, however small it is.
    pub video: bool,
}

/// A rectangle of the picture, in pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Area {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}
