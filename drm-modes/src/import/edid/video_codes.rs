//! The progressive HD and UHD formats that a CTA-861 block lists by their video codes.

use super::Block;
use super::timings::{CTA_861, Listed, mode, polarity};

const VIDEO_BLOCK: u8 = 2;
const EXTENDED_BLOCK: u8 = 7;
const ONLY_IN_4_2_0: u8 = 14;

/// Active, blanking, front porch and sync.
const LINES_720: [u32; 4] = [720, 30, 5, 5];
const LINES_1080: [u32; 4] = [1080, 45, 4, 5];
const LINES_2160: [u32; 4] = [2160, 90, 8, 10];

/// The code, the clock in kHz, and the line and frame.
const FORMATS: [(u8, u32, [u32; 4], [u32; 4]); 16] = [
    (4, 74_250, [1280, 370, 110, 40], LINES_720),
    (19, 74_250, [1280, 700, 440, 40], LINES_720),
    (16, 148_500, [1920, 280, 88, 44], LINES_1080),
    (31, 148_500, [1920, 720, 528, 44], LINES_1080),
    (63, 297_000, [1920, 280, 88, 44], LINES_1080),
    (64, 297_000, [1920, 720, 528, 44], LINES_1080),
    (93, 297_000, [3840, 1660, 1276, 88], LINES_2160),
    (94, 297_000, [3840, 1440, 1056, 88], LINES_2160),
    (95, 297_000, [3840, 560, 176, 88], LINES_2160),
    (96, 594_000, [3840, 1440, 1056, 88], LINES_2160),
    (97, 594_000, [3840, 560, 176, 88], LINES_2160),
    (101, 594_000, [4096, 1184, 968, 88], LINES_2160),
    (102, 594_000, [4096, 304, 88, 88], LINES_2160),
    (117, 1_188_000, [3840, 1440, 1056, 88], LINES_2160),
    (118, 1_188_000, [3840, 560, 176, 88], LINES_2160),
    (199, 2_376_000, [7680, 1320, 552, 176], [4320, 80, 16, 20]),
];

pub(super) fn all(extensions: &[Block]) -> Vec<Listed> {
    let mut codes: Vec<u8> = Vec::new();
    for block in extensions.iter().filter(|block| block[0] == CTA_861) {
        let mut rest = block.get(4..usize::from(block[2]).min(127)).unwrap_or_default();
        while let Some((head, after)) = rest.split_first()
            && let Some((payload, next)) = after.split_at_checked(usize::from(head & 31))
        {
            match (head >> 5, payload) {
                (VIDEO_BLOCK, listed) | (EXTENDED_BLOCK, [ONLY_IN_4_2_0, listed @ ..]) => {
                    codes.extend(listed.iter().map(|code| plain(*code)));
                }
                _ => {}
            }
            rest = next;
        }
    }
    let listed = FORMATS.into_iter().filter(|(code, ..)| codes.contains(code));
    let modes = listed.filter_map(|(_, clock_khz, h, v)| mode(clock_khz, h, v));
    let polarity = polarity([true; 2]);
    modes.map(|mode| Listed { mode, interlaced: false, size_mm: None, polarity }).collect()
}

/// The code of the same timing, without the mark for native and in the shape of 16:9.
fn plain(code: u8) -> u8 {
    match code {
        129..=192 => code - 128,
        103..=107 => code - 10,
        119 | 120 => code - 2,
        _ => code,
    }
}
