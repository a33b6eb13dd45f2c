//! The pixel formats that can be sampled. Of video, only the luma is read.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Format {
    pub bytes: usize,
    /// The bits of each colour, in a little-endian pixel.
    colours: &'static [u32],
    /// The bits of alpha, or 0.
    alpha: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pixel {
    /// Without padding bits, which may hold anything.
    pub value: u32,
    /// Of the brightest colour, from 0 to 255.
    pub level: u8,
    pub opaque: bool,
}

impl Format {
    pub fn from_fourcc(code: u32) -> Option<Self> {
        const RGB_8: &[u32] = &[0xff, 0xff00, 0x00ff_0000];
        const RGB_8_HIGH: &[u32] = &[0xff00, 0x00ff_0000, 0xff00_0000];
        const RGB_10: &[u32] = &[0x3ff, 0x000f_fc00, 0x3ff0_0000];
        let (bytes, colours, alpha): (_, &[_], _) = match &code.to_le_bytes() {
            b"XR24" | b"XB24" => (4, RGB_8, 0),
            b"AR24" | b"AB24" => (4, RGB_8, 0xff00_0000),
            b"RX24" | b"BX24" => (4, RGB_8_HIGH, 0),
            b"RA24" | b"BA24" => (4, RGB_8_HIGH, 0xff),
            b"XR30" | b"XB30" => (4, RGB_10, 0),
            b"AR30" | b"AB30" => (4, RGB_10, 0xc000_0000),
            b"RG24" | b"BG24" => (3, RGB_8, 0),
            b"RG16" | b"BG16" => (2, &[0x1f, 0x7e0, 0xf800], 0),
            b"NV12" | b"NV21" | b"NV16" | b"NV61" | b"NV24" | b"NV42" => (1, &[0xff], 0),
            b"YU12" | b"YV12" | b"YU16" | b"YV16" | b"YU24" | b"YV24" => (1, &[0xff], 0),
            b"YUYV" | b"YVYU" => (2, &[0xff], 0),
            b"UYVY" | b"VYUY" => (2, &[0xff00], 0),
            b"P010" | b"P012" | b"P016" | b"P210" => (2, &[0xffc0], 0),
            _ => return None,
        };
        Some(Self { bytes, colours, alpha })
    }

    pub fn is_video(&self) -> bool {
        self.colours.len() == 1
    }

    #[inline]
    pub fn decode(&self, bytes: &[u8]) -> Pixel {
        let bytewise = |_| bytes.iter().rev().fold(0, |word, byte| word << 8 | u32::from(*byte));
        let word = bytes.try_into().map_or_else(bytewise, u32::from_le_bytes);
        let (mut mask, mut brightest) = (self.alpha, 0);
        for colour in self.colours {
            mask |= colour;
            brightest = brightest.max((word & colour) << colour.leading_zeros());
        }
        let level = (brightest >> 24) as u8;
        Pixel { value: word & mask, level, opaque: word & self.alpha == self.alpha }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pixels_give_their_level_and_cover_without_their_padding() {
        let cases: [(&[u8; 4], &[u8], _); 7] = [
            (b"XR24", &[1, 200, 3, 0x55], (0x03_c801, 200, true)),
            (b"AR24", &[1, 2, 3, 0x80], (0x8003_0201, 3, false)),
            (b"XR30", &[0, 0, 0xf0, 0xff], (0x3ff0_0000, 255, true)),
            (b"RG16", &[0x00, 0x04], (0x0400, 128, true)),
            (b"NV12", &[16], (16, 16, true)),
            (b"UYVY", &[128, 235], (235 << 8, 235, true)),
            (b"P010", &[0x3f, 0x80], (0x8000, 128, true)),
        ];
        for (name, bytes, (value, level, opaque)) in cases {
            let format = Format::from_fourcc(u32::from_le_bytes(*name)).unwrap();
            assert_eq!(format.bytes, bytes.len());
            assert_eq!(format.decode(bytes), Pixel { value, level, opaque });
        }
    }
}
