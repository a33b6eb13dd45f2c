//! The first 128 bytes, which are all that most boot loaders read.

use paneld_panels::{LinkKind, Profile};

use super::{GAMMA, Panel, SRGB, YEAR, checksum, fraction};
use crate::export::parts;
use crate::{Mode, check};

type Descriptor = [u8; 18];

/// "LNX", which Linux's own firmware EDIDs use. A maker's code could trigger a kernel quirk.
const MANUFACTURER: [u8; 2] = [0x31, 0xD8];
const SEPARATE_SYNC: u8 = 0x18;
const DISPLAYPORT: u8 = 5;
const FIELD_SEQUENTIAL_STEREO: u8 = 0x20;
const UNUSED: Descriptor = [0, 0, 0, 0x10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

pub(super) fn block(
    profile: &Profile,
    panel: &Panel,
    modes: &[Mode],
    extensions: u8,
    notes: &mut Vec<String>,
) -> Vec<u8> {
    let size_mm = panel.size_mm.filter(|size| size.iter().all(|mm| *mm <= 2550.0));
    if size_mm != panel.size_mm {
        notes.push("the size is above the base block's 255 cm, so only DisplayID gives it".into());
    }
    let timing_size = size_mm.unwrap_or_default().map(|mm| mm.round() as u16);
    let first = first_timing(profile, &modes[0], timing_size, notes);
    let native = first[17] & FIELD_SEQUENTIAL_STEREO == 0;
    // Linux would prefer whichever timing follows a placeholder.
    let others = modes[1..].iter().filter(|_| native).filter_map(|mode| timing(mode, timing_size));
    let mut descriptors: Vec<Descriptor> = [first].into_iter().chain(others).take(3).collect();
    let [h, v] = panel.positive_sync.map(u8::from);
    descriptors.iter_mut().for_each(|timing| timing[17] |= v << 2 | h << 1);
    descriptors.push(name(&panel.name));
    descriptors.resize(4, UNUSED);

    let mut bytes = vec![0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x00];
    bytes.extend(MANUFACTURER);
    // No product code, serial number or week.
    bytes.extend([0; 7]);
    bytes.extend([(YEAR - 1990) as u8, 1, 4]);
    let interface = if profile.link.kind == LinkKind::Edp { DISPLAYPORT } else { 0 };
    bytes.push(0x80 | (panel.bits / 2 - 2) << 4 | interface);
    bytes.extend(size_mm.unwrap_or_default().map(|mm| (mm / 10.0).round() as u8));
    // "Continuous frequency" stays clear: the kernel would invent modes from it.
    let srgb = chromaticity(panel.colour) == chromaticity(SRGB);
    bytes.extend([GAMMA, u8::from(srgb) << 2 | u8::from(native) << 1]);
    bytes.extend(chromaticity(panel.colour));
    // No established or standard timings.
    bytes.extend([0; 3]);
    bytes.extend([1; 16]);
    bytes.extend(descriptors.as_flattened());
    bytes.push(extensions);
    bytes.push(checksum(&bytes));
    bytes
}

/// EDID 1.4 demands a first timing, and it must not be one that could harm the panel.
fn first_timing(
    profile: &Profile,
    mode: &Mode,
    size_mm: [u16; 2],
    notes: &mut Vec<String>,
) -> Descriptor {
    let mut clocks = [mode.clock_khz / 10, mode.clock_khz.div_ceil(10)].map(|steps| steps * 10);
    clocks.sort_by_key(|khz| khz.abs_diff(mode.clock_khz));
    for rounded in clocks.map(|clock_khz| Mode { clock_khz, ..*mode }) {
        let legal = check(profile, &rounded).is_legal();
        if let Some(descriptor) = timing(&rounded, size_mm).filter(|_| legal) {
            if rounded != *mode {
                let khz = rounded.clock_khz;
                notes.push(format!(
                    "the base block rounds the clock to {khz} kHz, and Linux may prefer that to \
                     DisplayID's exact one; --clock-step 10 finds a mode that needs no rounding"
                ));
            }
            return descriptor;
        }
    }
    notes.push(format!(
        "the base block cannot hold {mode}, so only DisplayID has it; the first timing \
         is a placeholder marked as stereo, which Linux skips"
    ));
    // 1920×1080 at 60 Hz.
    let mut placeholder =
        [0x02, 0x3A, 0x80, 0x18, 0x71, 0x38, 0x2D, 0x40, 0x58, 0x2C, 0x45, 0, 0, 0, 0, 0, 0, 0];
    placeholder[12..15].copy_from_slice(&twelve_bit_pair(size_mm));
    placeholder[17] = SEPARATE_SYNC | FIELD_SEQUENTIAL_STEREO;
    placeholder
}

fn twelve_bit_pair([first, second]: [u16; 2]) -> [u8; 3] {
    [first as u8, second as u8, (first >> 8 << 4 | second >> 8) as u8]
}

/// `None` if any field would overflow or the clock is no multiple of 10 kHz.
fn timing(mode: &Mode, size_mm: [u16; 2]) -> Option<Descriptor> {
    let [[width, h_front, h_sync, _], [height, v_front, v_sync, _]] = parts(mode);
    let (h_blank, v_blank) = (mode.htotal - width, mode.vtotal - height);
    let clock =
        u16::try_from(mode.clock_khz / 10).ok().filter(|_| mode.clock_khz.is_multiple_of(10))?;
    let fits = width.max(h_blank).max(height).max(v_blank) < 1 << 12
        && h_front.max(h_sync) < 1 << 10
        && v_front.max(v_sync) < 1 << 6;
    let mut bytes = clock.to_le_bytes().to_vec();
    bytes.extend(twelve_bit_pair([width, h_blank]));
    bytes.extend(twelve_bit_pair([height, v_blank]));
    bytes.extend([h_front as u8, h_sync as u8, ((v_front & 15) << 4 | v_sync & 15) as u8]);
    bytes.push((h_front >> 8 << 6 | h_sync >> 8 << 4 | v_front >> 4 << 2 | v_sync >> 4) as u8);
    bytes.extend(twelve_bit_pair(size_mm));
    bytes.extend([0, 0, SEPARATE_SYNC]);
    bytes.try_into().ok().filter(|_| fits)
}

/// The first 13 characters. DisplayID has the whole name.
fn name(name: &[u8]) -> Descriptor {
    let mut descriptor = [b' '; 18];
    descriptor[..5].copy_from_slice(&[0, 0, 0, 0xFC, 0]);
    let text = name[..name.len().min(13)].trim_ascii_end().iter().chain(b"\n");
    descriptor[5..].iter_mut().zip(text).for_each(|(place, byte)| *place = *byte);
    descriptor
}

fn chromaticity(colour: [[f64; 2]; 4]) -> Vec<u8> {
    let steps: Vec<u16> = colour.as_flattened().iter().map(|c| fraction(*c, 10)).collect();
    let low_bits = steps.chunks(4).map(|four| four.iter().fold(0, |all, n| all << 2 | n & 3));
    low_bits.chain(steps.iter().map(|n| n >> 2)).map(|byte| byte as u8).collect()
}
