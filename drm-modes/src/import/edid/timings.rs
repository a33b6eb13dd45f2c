//! The detailed timings of an EDID's base, CTA-861 and DisplayID blocks.

use paneld_panels::Level;

use super::Block;
use crate::Mode;
use crate::import::draft::Polarity;

pub(super) const CTA_861: u8 = 0x02;
const DISPLAYID: u8 = 0x70;
const TYPE_I_TIMINGS: u8 = 0x03;
const TYPE_VII_TIMINGS: u8 = 0x22;

#[derive(Clone, Copy)]
pub(super) struct Listed {
    pub mode: Mode,
    pub interlaced: bool,
    pub size_mm: Option<[f64; 2]>,
    pub polarity: Polarity,
}

/// From whether hsync and vsync are positive.
pub(super) fn polarity(positive: [bool; 2]) -> Polarity {
    let [hsync, vsync] = positive.map(|high| Some(if high { Level::High } else { Level::Low }));
    Polarity { hsync, vsync, ..Polarity::default() }
}

/// Every timing that is not stereo, the preferred one first.
pub(super) fn all(base: &Block, extensions: &[Block]) -> Vec<Listed> {
    let mut listed: Vec<Listed> =
        base[54..126].as_chunks().0.iter().filter_map(descriptor).collect();
    let mut preferred = None;
    for block in extensions.iter().filter(|block| block[0] == CTA_861 && block[2] >= 4) {
        let descriptors = block.get(usize::from(block[2])..127).unwrap_or_default();
        listed.extend(descriptors.as_chunks().0.iter().filter_map(descriptor));
    }
    for (tag, payload) in displayid_blocks(extensions) {
        let clock_step = match tag {
            TYPE_I_TIMINGS => 10,
            TYPE_VII_TIMINGS => 1,
            _ => continue,
        };
        for bytes in payload.as_chunks().0 {
            let Some(timing) = displayid_timing(bytes, clock_step) else { continue };
            // It outranks the base block's, whose fields are too small for many panels.
            match &preferred {
                None if bytes[3] & 0x80 != 0 => preferred = Some(timing),
                _ => listed.push(timing),
            }
        }
    }
    preferred.into_iter().chain(listed).collect()
}

/// The tag and payload of each data block.
pub(super) fn displayid_blocks(extensions: &[Block]) -> impl Iterator<Item = (u8, &[u8])> {
    extensions.iter().filter(|block| block[0] == DISPLAYID).flat_map(|block| {
        let mut rest = &block[5..5 + usize::from(block[2]).min(121)];
        std::iter::from_fn(move || {
            let ([tag, _revision, length], after) = rest.split_first_chunk()?;
            let payload;
            (payload, rest) = after.split_at_checked(usize::from(*length))?;
            Some((*tag, payload))
        })
    })
}

/// Each axis is active, blanking, front porch and sync.
pub(super) fn mode(clock_khz: u32, h: [u32; 4], v: [u32; 4]) -> Option<Mode> {
    let edges = |[active, blank, front, sync]: [u32; 4]| {
        let edges = [active, active + front, active + front + sync, active + blank];
        let [a, b, c, d] = edges.map(|edge| u16::try_from(edge).ok());
        Some([a?, b?, c?, d?])
    };
    let [hdisplay, hsync_start, hsync_end, htotal] = edges(h)?;
    let [vdisplay, vsync_start, vsync_end, vtotal] = edges(v)?;
    Some(Mode {
        clock_khz,
        hdisplay,
        hsync_start,
        hsync_end,
        htotal,
        vdisplay,
        vsync_start,
        vsync_end,
        vtotal,
    })
}

fn descriptor(bytes: &[u8; 18]) -> Option<Listed> {
    let b = bytes.map(u32::from);
    let (clock_khz, stereo) = ((b[0] | b[1] << 8) * 10, b[17] & 0x60 != 0);
    if clock_khz == 0 || stereo {
        return None;
    }
    let pair = |at: usize| [b[at] | b[at + 2] >> 4 << 8, b[at + 1] | (b[at + 2] & 15) << 8];
    let high = |shift: u32| b[11] >> shift & 3;
    let ([width, h_blank], [height, v_blank]) = (pair(2), pair(5));
    let h = [width, h_blank, b[8] | high(6) << 8, b[9] | high(4) << 8];
    let v = [height, v_blank, b[10] >> 4 | high(2) << 4, b[10] & 15 | high(0) << 4];
    let size_mm = Some(pair(12).map(f64::from)).filter(|size| !size.contains(&0.0));
    // Only separate digital syncs have a polarity each.
    let separate = (b[17] & 0x18 == 0x18).then(|| polarity([b[17] & 2 != 0, b[17] & 4 != 0]));
    let (interlaced, polarity) = (b[17] & 0x80 != 0, separate.unwrap_or_default());
    Some(Listed { mode: mode(clock_khz, h, v)?, interlaced, size_mm, polarity })
}

fn displayid_timing(bytes: &[u8; 20], clock_step_khz: u32) -> Option<Listed> {
    let b = bytes.map(u32::from);
    let field = |at: usize, mask: u32| ((b[at] | b[at + 1] << 8) & mask) + 1;
    let axis = |at| [field(at, !0), field(at + 2, !0), field(at + 4, 0x7FFF), field(at + 6, !0)];
    let clock_khz = ((b[0] | b[1] << 8 | b[2] << 16) + 1) * clock_step_khz;
    let (mode, always_stereo) = (mode(clock_khz, axis(4), axis(12))?, b[3] & 0x60 == 0x20);
    let polarity = polarity([b[9] & 0x80 != 0, b[17] & 0x80 != 0]);
    (!always_stereo).then_some(Listed {
        mode,
        interlaced: b[3] & 0x10 != 0,
        size_mm: None,
        polarity,
    })
}
