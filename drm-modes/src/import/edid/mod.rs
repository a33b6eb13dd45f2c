//! An EDID's preferred timing, with the panel's name, size and colours.

mod hex;
mod timings;
mod video_codes;

use paneld_panels::{Bounds, LinkKind};

pub(super) use self::hex::from_hex;
use self::timings::{Listed, displayid_blocks};
use super::draft::{Band, Draft, Facts};
use super::modeline::draft_of;
use super::report::{Report, Result};
use crate::Mode;

type Block = [u8; 128];

const DISPLAYPORT: u8 = 5;
const HEADER: [u8; 8] = [0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x00];

pub(super) fn is_edid(bytes: &[u8]) -> bool {
    bytes.starts_with(&HEADER)
}

pub(super) fn read(bytes: &[u8], wanted: Option<&str>, report: &mut Report) -> Result<Draft> {
    let (base, extensions) = blocks(bytes, report)?;
    let mut listed = timings::all(base, extensions);
    let coded = video_codes::all(extensions);
    let is_wanted = |timing: &Listed| Some(&*label(&timing.mode)) == wanted;
    if !listed.iter().any(|timing| is_wanted(timing) && !timing.interlaced) {
        listed.extend(coded.iter().copied().find(is_wanted));
    }
    let chosen = choose(&listed, wanted, report)?;
    if wanted.is_none() {
        report_better(&chosen.mode, &listed, &coded, report);
    }
    let mut draft = draft_of(&chosen.mode, "EDID", None, report)?;
    widen(&mut draft, &chosen.mode, &listed, report);
    let same_mode = listed.iter().filter(|other| other.mode.hdisplay == chosen.mode.hdisplay);
    let detailed_size = displayid_size(extensions).or(same_mode.filter_map(|t| t.size_mm).next());
    let digital_1_4 = base[19] >= 4 && base[20] & 0x80 != 0;
    draft.facts = Facts {
        vendor: vendor(base),
        model: model(base, extensions),
        size_mm: size(base, detailed_size, report),
        colour: colour(base),
        bits: Some(4 + 2 * (base[20] >> 4 & 7)).filter(|n| digital_1_4 && (6..=12).contains(n)),
        polarity: chosen.polarity,
        ..Facts::default()
    };
    if digital_1_4 && base[20] & 15 == DISPLAYPORT {
        draft.facts.kind = Some(LinkKind::Edp);
        report.assume("link", "eDP, as the EDID's input is DisplayPort");
    }
    Ok(draft)
}

fn blocks<'a>(bytes: &'a [u8], report: &mut Report) -> Result<(&'a Block, &'a [Block])> {
    let again = "read the EDID again, as from /sys/class/drm/*/edid";
    let Some((base, rest)) = bytes.as_chunks::<128>().0.split_first() else {
        let cause = format!("the EDID is cut short: it has {} bytes of 128", bytes.len());
        return Err(report.error(None, cause, again));
    };
    let announced = usize::from(base[126]);
    let extensions = &rest[..announced.min(rest.len())];
    for (number, block) in std::iter::once(base).chain(extensions).enumerate() {
        if block.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte)) != 0 {
            let cause = format!("the checksum of the EDID's block {number} is wrong");
            return Err(report.error(None, cause, again));
        }
    }
    if extensions.len() < announced {
        let lost = announced - extensions.len();
        report.warn(None, format!("the EDID is cut short: {lost} extension block(s) are missing"));
    }
    Ok((base, extensions))
}

fn label(mode: &Mode) -> String {
    let hertz = (mode.refresh_hz() * 100.0).round() / 100.0;
    format!("{}x{}@{hertz}", mode.hdisplay, mode.vdisplay)
}

fn choose<'a>(
    listed: &'a [Listed],
    wanted: Option<&str>,
    report: &mut Report,
) -> Result<&'a Listed> {
    let progressive = || listed.iter().filter(|timing| !timing.interlaced);
    let Some(first) = progressive().next() else {
        let cause = "the EDID has no progressive detailed timing";
        return Err(report.error(None, cause, "import the panel's datasheet or a modeline"));
    };
    if let Some(wanted) = wanted {
        return progressive().find(|timing| label(&timing.mode) == wanted).ok_or_else(|| {
            let labels = progressive().map(|timing| label(&timing.mode));
            report.choose(format!("no timing is named {wanted}"), labels)
        });
    }
    if listed[0].interlaced {
        let text = format!(
            "the preferred timing is interlaced, so the first progressive one, {}, stands in; it \
             may not be the panel's own size",
            label(&first.mode)
        );
        report.assume("timing", text);
    }
    Ok(first)
}

/// A TV often prefers a mode that any source can send, and not its panel's own.
fn report_better(chosen: &Mode, listed: &[Listed], coded: &[Listed], report: &mut Report) {
    const MOST_NAMED: usize = 6;
    let size = |mode: &Mode| (mode.hdisplay, mode.vdisplay);
    let modes = listed.iter().chain(coded).filter(|t| !t.interlaced).map(|timing| timing.mode);
    let own =
        listed.iter().filter(|timing| !timing.interlaced && size(&timing.mode) == size(chosen));
    let fastest = own.map(|timing| timing.mode.refresh_hz()).fold(0.0, f64::max);
    let is_better = |mode: &Mode| match size(mode) == size(chosen) {
        true => mode.refresh_hz() > fastest * 1.02,
        false => mode.hdisplay >= chosen.hdisplay && mode.vdisplay > chosen.vdisplay,
    };
    let mut better: Vec<Mode> = modes.filter(is_better).collect();
    better.sort_by_key(|mode| {
        std::cmp::Reverse((mode.vdisplay, mode.refresh_hz() as u32, u16::MAX - mode.hdisplay))
    });
    better.dedup_by_key(|mode| label(mode));
    let name =
        |mode: &Mode| format!("{}p{:.0} ({})", mode.vdisplay, mode.refresh_hz(), label(mode));
    let names: Vec<String> = better.iter().take(MOST_NAMED).map(name).collect();
    if let Some(best) = better.first() {
        let (own, names, best) = (label(chosen), names.join(", "), label(best));
        report.warn(
            None,
            format!(
                "{own} is used, but the EDID also lists {names}; if that is the panel's own mode, \
             give --node {best}"
            ),
        );
    }
}

/// Stretches the limits over the other timings of the same size.
fn widen(draft: &mut Draft, chosen: &Mode, listed: &[Listed], report: &mut Report) {
    const MOST_BANDS: usize = 16;
    let size = |mode: &Mode| (mode.hdisplay, mode.vdisplay);
    let others = listed.iter().filter(|t| !t.interlaced && size(&t.mode) == size(chosen));
    for mode in std::iter::once(chosen).chain(others.map(|timing| &timing.mode)) {
        let Ok(other) = draft_of(mode, "", None, report) else { continue };
        let millihertz = mode.refresh_hz() * 1e3;
        // A little slack lets a rate such as 60000/1001 fall inside its band.
        let limits =
            Bounds { min: (millihertz - 0.5).max(1.0) as u64, max: (millihertz + 1.5) as u64 };
        let band = Band { limits: Some(limits), typ: Some((millihertz as u64).max(1)), line: None };
        if draft.refresh_millihertz.len() < MOST_BANDS && !draft.refresh_millihertz.contains(&band)
        {
            draft.refresh_millihertz.push(band);
            draft.h.total.widen(other.h.total);
            draft.v.total.widen(other.v.total);
            draft.clock_hz.widen(other.clock_hz);
        }
    }
    draft.refresh_millihertz.sort_by_key(|band| band.typ);
    report.assume("timing", "the limits only span the EDID's detailed timings of this size");
}

fn vendor(base: &Block) -> Option<String> {
    let packed = u16::from_be_bytes([base[8], base[9]]);
    let letter = |shift: u16| Some((b'@' + (packed >> shift & 31) as u8) as char);
    [10, 5, 0].into_iter().map(|shift| letter(shift).filter(char::is_ascii_uppercase)).collect()
}

fn model(base: &Block, extensions: &[Block]) -> Option<String> {
    const PRODUCT_BLOCKS: [u8; 2] = [0x00, 0x20];
    let long = displayid_blocks(extensions).filter(|(tag, _)| PRODUCT_BLOCKS.contains(tag));
    let long = long.filter_map(|(_, payload)| payload.get(12..));
    let descriptors = base[54..126].as_chunks::<18>().0;
    let text =
        |tag: u8| descriptors.iter().filter(move |d| d[..4] == [0, 0, 0, tag]).map(|d| &d[5..]);
    // Laptop panels put their model in the last free-text descriptor.
    let name = long.chain(text(0xFC)).chain(text(0xFE).rev()).find(|name| !name.is_empty())?;
    let name = name.iter().take_while(|byte| (b' '..=b'~').contains(byte));
    Some(name.map(|byte| char::from(*byte)).collect())
}

fn displayid_size(extensions: &[Block]) -> Option<[f64; 2]> {
    const PARAMETER_BLOCKS: [u8; 2] = [0x01, 0x21];
    let (_, payload) =
        displayid_blocks(extensions).find(|(tag, _)| PARAMETER_BLOCKS.contains(tag))?;
    let [a, b, c, d] = *payload.first_chunk()?;
    let size = [[a, b], [c, d]].map(|tenths| f64::from(u16::from_le_bytes(tenths)) / 10.0);
    (!size.contains(&0.0)).then_some(size)
}

/// TVs often copy a timing, size and all, from another model. Then only the coarse size is true.
fn size(base: &Block, detailed: Option<[f64; 2]>, report: &mut Report) -> Option<[f64; 2]> {
    let coarse = [base[21], base[22]].map(|cm| f64::from(cm) * 10.0);
    match detailed {
        _ if coarse.contains(&0.0) => detailed,
        Some([w, h]) if (w - coarse[0]).abs() <= 10.0 && (h - coarse[1]).abs() <= 10.0 => detailed,
        Some([w, h]) => {
            let [width, height] = coarse;
            let text = format!("the timing says {w}×{h} mm, but the header {width}×{height} mm");
            report.warn(None, format!("{text}; the header's size is used"));
            Some(coarse)
        }
        None => Some(coarse),
    }
}

fn colour(base: &Block) -> Option<[[f64; 2]; 4]> {
    let coordinate = |index: usize| {
        let low = base[25 + index / 4] >> (6 - 2 * (index % 4)) & 3;
        let steps = u16::from(base[27 + index]) << 2 | u16::from(low);
        (f64::from(steps) / 1.024).round() / 1e3
    };
    let points = [0, 2, 4, 6].map(|index| [coordinate(index), coordinate(index + 1)]);
    points.iter().all(|point| *point != [0.0; 2]).then_some(points)
}
