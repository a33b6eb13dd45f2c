//! A frame buffer that is only ever written, a whole row at a time.
//!
//! Scan-out memory is write-combined on most SoCs, where a read or a scattered write costs many
//! times a sequential one. So rows are built in ordinary memory and then copied.

use std::ops::Range;

use crate::Rgb;

const PIXEL_BYTES: usize = 4;

/// The DRM formats of the same names: one little-endian 32-bit word a pixel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PixelFormat {
    Xrgb8888,
    Xrgb2101010,
}

impl PixelFormat {
    /// Bits per colour.
    pub fn bits(self) -> u8 {
        match self {
            Self::Xrgb8888 => 8,
            Self::Xrgb2101010 => 10,
        }
    }

    fn pack(self, colour: Rgb) -> [u8; PIXEL_BYTES] {
        let bits = self.bits();
        let code = |level: u16| u32::from(level >> (16 - bits));
        ((code(colour.red) << bits | code(colour.green)) << bits | code(colour.blue)).to_le_bytes()
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{length} bytes in rows of {stride} cannot hold a picture of {width}×{height} pixels")]
pub struct CanvasError {
    length: usize,
    stride: usize,
    width: u32,
    height: u32,
}

pub struct Canvas<'a> {
    bytes: &'a mut [u8],
    width: u32,
    height: u32,
    stride: usize,
    format: PixelFormat,
}

impl<'a> Canvas<'a> {
    /// Wraps a buffer whose rows start `stride` bytes apart.
    pub fn new(
        bytes: &'a mut [u8],
        width: u32,
        height: u32,
        stride: usize,
        format: PixelFormat,
    ) -> Result<Self, CanvasError> {
        let row = u128::from(width) * PIXEL_BYTES as u128;
        let needed = stride as u128 * u128::from(height.saturating_sub(1)) + row;
        if width == 0 || height == 0 || row > stride as u128 || needed > bytes.len() as u128 {
            return Err(CanvasError { length: bytes.len(), stride, width, height });
        }
        Ok(Self { bytes, width, height, stride, format })
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    pub fn height(&self) -> u32 {
        self.height
    }

    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// A row of one colour, as wide as the canvas.
    pub fn row(&self, colour: Rgb) -> Row {
        Row { pixels: vec![self.format.pack(colour); self.width as usize], format: self.format }
    }

    pub fn fill(&mut self, colour: Rgb) {
        self.put(0..self.height, &self.row(colour));
    }

    /// Copies `row` to each of `lines`. Lines below the canvas are left out.
    pub fn put(&mut self, lines: Range<u32>, row: &Row) {
        for y in lines.start..lines.end.min(self.height) {
            self.put_scrolled(y, row, 0);
        }
    }

    /// Copies `row` to line `y`, moved left by `offset` pixels and wrapped around.
    pub fn put_scrolled(&mut self, y: u32, row: &Row, offset: u32) {
        if y >= self.height {
            return;
        }
        let mut line =
            &mut self.bytes[y as usize * self.stride..][..self.width as usize * PIXEL_BYTES];
        let (wrapped, first) = row.pixels.split_at(offset as usize % row.pixels.len());
        for part in [first.as_flattened(), wrapped.as_flattened()] {
            let (target, rest) = line.split_at_mut(part.len().min(line.len()));
            target.copy_from_slice(&part[..target.len()]);
            line = rest;
        }
    }
}

/// One line of pixels in ordinary memory, from [`Canvas::row`].
#[derive(Debug, Clone)]
pub struct Row {
    pixels: Vec<[u8; PIXEL_BYTES]>,
    format: PixelFormat,
}

impl Row {
    /// Colours `columns`. Those beyond the row's end are left out.
    pub fn fill(&mut self, columns: Range<u32>, colour: Rgb) {
        let pixel = self.format.pack(colour);
        self.span(columns).fill(pixel);
    }

    /// Colours the first of `columns` and every `step`th after it.
    pub(crate) fn comb(&mut self, columns: Range<u32>, step: u32, colour: Rgb) {
        if step <= 1 {
            return self.fill(columns, colour);
        }
        let pixel = self.format.pack(colour);
        self.span(columns).iter_mut().step_by(step as usize).for_each(|target| *target = pixel);
    }

    /// Gives each column the colour that `colour_at` returns for it.
    pub fn paint(&mut self, mut colour_at: impl FnMut(u32) -> Rgb) {
        for (x, pixel) in (0..).zip(&mut self.pixels) {
            *pixel = self.format.pack(colour_at(x));
        }
    }

    fn span(&mut self, columns: Range<u32>) -> &mut [[u8; PIXEL_BYTES]] {
        let end = self.pixels.len().min(columns.end as usize);
        &mut self.pixels[end.min(columns.start as usize)..end]
    }
}
