//! DisplayID extension blocks, whose timings have room for any TV panel.

use super::{GAMMA, Panel, YEAR, checksum, fraction};
use crate::Mode;
use crate::export::{ExportError, parts};

const SECTION_ROOM: usize = 121;
const TIMING_BYTES: usize = 20;

/// What differs between the two versions of the standard.
struct Version {
    number: u8,
    product_type: u8,
    timings_tag: u8,
    clock_step_khz: u32,
    /// The data blocks that come before the timings.
    description: Vec<u8>,
}

pub(super) fn blocks(
    panel: &Panel,
    modes: &[Mode],
    notes: &mut Vec<String>,
) -> Result<Vec<Vec<u8>>, ExportError> {
    let version = version_1_3(panel, modes).unwrap_or_else(|why| {
        notes.push(format!("DisplayID 2.0 is used, which Linux reads from 5.18 on, as {why}"));
        version_2_0(panel, &modes[0])
    });
    let timings = modes
        .iter()
        .enumerate()
        .map(|(index, mode)| timing(panel, mode, version.clock_step_khz, index == 0));
    let timings = timings.collect::<Result<Vec<_>, _>>()?;
    let mut sections = Vec::new();
    let mut section = version.description;
    let mut rest = &timings[..];
    while !rest.is_empty() {
        let room = SECTION_ROOM.saturating_sub(section.len() + 3) / TIMING_BYTES;
        let here;
        (here, rest) = rest.split_at(room.min(rest.len()));
        if !here.is_empty() {
            section.extend(data_block(version.timings_tag, &here.concat()));
        }
        sections.push(std::mem::take(&mut section));
    }
    let following = u8::try_from(sections.len() - 1).unwrap_or(u8::MAX);
    let wrap = |(index, mut section): (usize, Vec<u8>)| {
        let [product_type, count] =
            if index == 0 { [version.product_type, following] } else { [0, 0] };
        section.resize(SECTION_ROOM, 0);
        let mut bytes =
            [&[0x70, version.number, SECTION_ROOM as u8, product_type, count], &*section].concat();
        bytes.push(checksum(&bytes[1..]));
        bytes.push(checksum(&bytes));
        bytes
    };
    Ok(sections.into_iter().enumerate().map(wrap).collect())
}

fn data_block(tag: u8, payload: &[u8]) -> Vec<u8> {
    [&[tag, 0, payload.len() as u8], payload].concat()
}

/// Old vendor kernels read only this version, so it is used wherever it can say the same.
fn version_1_3(panel: &Panel, modes: &[Mode]) -> Result<Version, &'static str> {
    const DISPLAY_PANEL: u8 = 2;
    const PROPRIETARY_DIGITAL_LINK: u8 = 0xB1;
    if modes.iter().any(|mode| !mode.clock_khz.is_multiple_of(10)) {
        return Err("a clock is no multiple of 10 kHz; --clock-step 10 avoids that");
    }
    let (width, height) = (u32::from(modes[0].hdisplay), u32::from(modes[0].vdisplay));
    let hundredths = (200 * width.max(height) / width.min(height)).div_ceil(2);
    let aspect = u8::try_from(hundredths - 100).map_err(|_| "the panel is wider than 3.55 to 1")?;
    let depths = (panel.bits - 1) << 4 | (panel.bits - 1);
    let parameters = [&*dimensions(panel, &modes[0]), &[0, GAMMA, aspect, depths]].concat();
    let interface = [PROPRIETARY_DIGITAL_LINK, 0, rgb_depth(panel), 0, 0, 0, 0, 0, 0, 0];
    let description = [
        data_block(0x00, &product(panel, *b"LNX")),
        data_block(0x01, &parameters),
        data_block(0x0F, &interface),
    ];
    Ok(Version {
        number: 0x13,
        product_type: DISPLAY_PANEL,
        timings_tag: 0x03,
        clock_step_khz: 10,
        description: description.concat(),
    })
}

fn version_2_0(panel: &Panel, mode: &Mode) -> Version {
    const TELEVISION: u8 = 3;
    const NO_OUI: [u8; 3] = [0; 3];
    const NO_SPEAKERS: u8 = 1 << 7;
    const LUMINANCE_UNKNOWN: [u8; 2] = [0x00, 0x80];
    const ACTIVE_MATRIX_LCD: u8 = 1 << 4;
    let mut parameters = dimensions(panel, mode);
    parameters.push(NO_SPEAKERS);
    for point in panel.colour {
        let [x, y] = point.map(|coordinate| u32::from(fraction(coordinate, 12)));
        parameters.extend(&(x | y << 12).to_le_bytes()[..3]);
    }
    parameters.extend(LUMINANCE_UNKNOWN.repeat(3));
    parameters.extend([ACTIVE_MATRIX_LCD, GAMMA]);
    let interface = [rgb_depth(panel), 0, 0, 0, 0, 0, 0, 0, 0];
    let description = [
        data_block(0x20, &product(panel, NO_OUI)),
        data_block(0x21, &parameters),
        data_block(0x26, &interface),
    ];
    Version {
        number: 0x20,
        product_type: TELEVISION,
        timings_tag: 0x22,
        clock_step_khz: 1,
        description: description.concat(),
    }
}

fn product(panel: &Panel, maker: [u8; 3]) -> Vec<u8> {
    let no_code_serial_or_week = [0; 7];
    let year_and_length = [(YEAR - 2000) as u8, panel.name.len() as u8];
    [&maker[..], &no_code_serial_or_week, &year_and_length, &panel.name].concat()
}

/// The size in tenths of a millimetre, then in pixels.
fn dimensions(panel: &Panel, mode: &Mode) -> Vec<u8> {
    let [width, height] = panel.size_mm.unwrap_or_default().map(|mm| (mm * 10.0).round() as u16);
    [width, height, mode.hdisplay, mode.vdisplay].map(u16::to_le_bytes).concat()
}

fn rgb_depth(panel: &Panel) -> u8 {
    1 << (panel.bits / 2 - 3)
}

fn timing(
    panel: &Panel,
    mode: &Mode,
    clock_step_khz: u32,
    preferred: bool,
) -> Result<Vec<u8>, ExportError> {
    const ASPECT_FROM_PIXELS: u8 = 8;
    // Every field holds one less than its value.
    let field = |name: &str, value: u32, bits: u32| {
        value.checked_sub(1).filter(|stored| *stored < 1 << bits).ok_or_else(|| ExportError {
            cause: format!(
                "an EDID cannot hold a {name} of {value}: its range is 1 to {}",
                1 << bits
            ),
            remedy: "choose another rate or format, or change the profile's porches",
        })
    };
    let mut bytes = field(
        &format!("clock in steps of {clock_step_khz} kHz"),
        mode.clock_khz / clock_step_khz,
        24,
    )?
    .to_le_bytes()
    .to_vec();
    bytes[3] = u8::from(preferred) << 7 | ASPECT_FROM_PIXELS;
    for (axis, positive) in parts(mode).into_iter().zip(panel.positive_sync) {
        let [active, front, sync, back] = axis.map(u32::from);
        for stored in [
            field("picture size", active, 16)?,
            field("blanking", front + sync + back, 16)?,
            field("front porch", front, 15)? | u32::from(positive) << 15,
            field("sync width", sync, 16)?,
        ] {
            bytes.extend(&stored.to_le_bytes()[..2]);
        }
    }
    Ok(bytes)
}
