//! Colours, independent of a buffer's depth.

/// A colour with 16 bits a channel. A shallower buffer takes the top bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rgb {
    pub red: u16,
    pub green: u16,
    pub blue: u16,
}

impl Rgb {
    pub const BLACK: Self = Self::new(0, 0, 0);
    pub const WHITE: Self = Self::new(u16::MAX, u16::MAX, u16::MAX);

    pub const fn new(red: u16, green: u16, blue: u16) -> Self {
        Self { red, green, blue }
    }

    /// The colour written `0xRRGGBB`.
    pub const fn from_hex(rgb: u32) -> Self {
        let [_, red, green, blue] = rgb.to_be_bytes();
        Self::new(red as u16 * 257, green as u16 * 257, blue as u16 * 257)
    }

    pub(crate) const fn grey(level: u16) -> Self {
        Self::new(level, level, level)
    }

    /// Only those channels that are lit in `mask`.
    pub(crate) const fn masked(self, mask: Self) -> Self {
        Self::new(self.red & mask.red, self.green & mask.green, self.blue & mask.blue)
    }
}

/// Widens a code of 6 to 16 bits by repeating it, so that full scale stays full scale.
pub(crate) fn widen(code: u32, bits: u8) -> u16 {
    let top = code << (16 - bits);
    (top | top >> bits | (top >> bits) >> bits) as u16
}
