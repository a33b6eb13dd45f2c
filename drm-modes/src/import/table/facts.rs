//! What a whole datasheet says outside its timing table. Whatever is doubtful is left out.

use paneld_panels::LinkKind;

use super::cells::Number;
use crate::import::draft::{Facts, Waits};

type Lines = [(usize, String)];

const VENDORS: [(&str, &[&str]); 10] = [
    ("AUO", &["AUO", "AU Optronics"]),
    ("BOE", &["BOE"]),
    ("CMI", &["CMI", "Chimei", "CHIMEI"]),
    ("CSOT", &["CSOT", "China Star"]),
    ("HKC", &["HKC"]),
    ("Innolux", &["Innolux", "INNOLUX"]),
    ("LG Display", &["LG Display", "LGD"]),
    ("Samsung", &["Samsung", "SAMSUNG"]),
    ("Sharp", &["Sharp", "SHARP"]),
    ("Tianma", &["Tianma", "TIANMA"]),
];

pub(super) fn find(lines: &Lines) -> Facts {
    let lower = lower_case(lines);
    let bits = bits(&lower);
    Facts {
        vendor: vendor(lines),
        model: model(lines),
        size_mm: size(&lower),
        colour: colour(&lower),
        kind: kind(&lower),
        bits,
        bit_period_ps: bits.and_then(|bits| bit_period(&lower, bits)),
        spread_spectrum_percent: spread_spectrum(&lower),
        ambient_c: ambient(&lower),
        surface_max_c: surface(&lower),
        waits: Waits { unplaced: power_rows(lines), ..Waits::default() },
        ..Facts::default()
    }
}

fn lower_case(lines: &Lines) -> Vec<String> {
    lines.iter().map(|(_, line)| line.to_lowercase()).collect()
}

/// What follows any of the labels, on each line that has one.
fn after<'a>(lines: &'a [String], labels: &'a [&str]) -> impl Iterator<Item = &'a str> {
    lines.iter().filter_map(|line| labels.iter().find_map(|l| Some(line.split_once(l)?.1)))
}

fn written_numbers(text: &str) -> impl Iterator<Item = Number> {
    let pieces = text.split(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    let trimmed = pieces.map(|piece| piece.trim_matches(['.', ',']));
    trimmed.filter(|piece| !piece.is_empty()).map(|piece| Number(piece.into()))
}

fn decimals(text: &str) -> Vec<f64> {
    written_numbers(text).filter_map(|number| number.decimal()).collect()
}

pub(super) fn resolution(lines: &Lines) -> Option<[u64; 2]> {
    let labels = ["number of pixels", "pixel number", "pixel format", "resolution", "pixels"];
    let lower = lower_case(lines);
    let labelled = lower.iter().filter(|line| {
        let line = line.trim_start_matches(|c: char| !c.is_alphabetic());
        labels.iter().any(|label| line.trim_start_matches("display ").starts_with(label))
    });
    labelled.filter(|line| line.contains(['x', '*']) || line.contains(" by ")).find_map(|line| {
        let counts = written_numbers(line).filter_map(|number| number.grouped());
        // The 3 of "3840 x 3 x 2160" and numbers of notes fall out here.
        match counts.filter(|count| (200.0..=65535.0).contains(count)).collect::<Vec<_>>()[..] {
            [width, height] => Some([width as u64, height as u64]),
            _ => None,
        }
    })
}

fn vendor(lines: &Lines) -> Option<String> {
    let mentions = |names: &[&str]| {
        let names_it = |line: &str, name: &str| {
            line.match_indices(name).any(|(at, _)| {
                !line[..at].ends_with(char::is_alphanumeric)
                    && !line[at + name.len()..].starts_with(char::is_alphanumeric)
            })
        };
        lines.iter().filter(|(_, line)| names.iter().any(|name| names_it(line, name))).count()
    };
    let counted = VENDORS.iter().map(|(vendor, names)| (mentions(names), *vendor));
    counted.max().filter(|(count, _)| *count > 0).map(|(_, vendor)| vendor.to_owned())
}

/// The first name after "model", in its longest form: a cover page often drops the suffix.
fn model(lines: &Lines) -> Option<String> {
    let mut best: Option<&str> = None;
    for (_, line) in lines {
        let Some(at) = line.to_ascii_lowercase().find("model") else { continue };
        let words =
            line[at + "model".len()..].split(|c: char| c.is_whitespace() || ":|,;\"".contains(c));
        let filler = ["", "name", "no", "number"];
        let mut words = words.map(|word| word.trim_end_matches('.'));
        let Some(name) = words.find(|word| !filler.contains(&&*word.to_ascii_lowercase())) else {
            continue;
        };
        let shaped = (5..=40).contains(&name.len())
            && name.starts_with(|c: char| c.is_ascii_uppercase())
            && name.contains(|c: char| c.is_ascii_digit());
        if shaped && best.is_none_or(|best| name.starts_with(best)) {
            best = Some(name);
        }
    }
    best.map(str::to_owned)
}

fn size(lines: &[String]) -> Option<[f64; 2]> {
    after(lines, &["display area", "active area"]).filter(|rest| rest.contains("mm")).find_map(
        |rest| match decimals(rest).into_iter().filter(|mm| *mm >= 20.0).collect::<Vec<_>>()[..] {
            [width, height] if width.max(height) < 5000.0 => Some([width, height]),
            _ => None,
        },
    )
}

fn colour(lines: &[String]) -> Option<[[f64; 2]; 4]> {
    let coordinate = |primary: char, axis: char| {
        let symbols = [format!("{primary}{axis}"), format!("{primary}c{axis}")];
        let named = |line: &&String| {
            line.split(|c: char| !c.is_alphanumeric()).any(|word| symbols.iter().any(|s| s == word))
        };
        lines
            .iter()
            .filter(|line| line.contains("0.") || line.contains("0,"))
            .filter(named)
            .find_map(|line| {
                // Coordinates have three decimals, and tolerances two.
                let precise =
                    written_numbers(line).filter(|n| n.0.len() >= 5 && n.0.starts_with('0'));
                match precise.filter_map(|n| n.decimal()).collect::<Vec<_>>()[..] {
                    [typ] | [_, typ, _] if typ < 1.0 => Some(typ),
                    _ => None,
                }
            })
    };
    let point = |primary| Some([coordinate(primary, 'x')?, coordinate(primary, 'y')?]);
    Some([point('r')?, point('g')?, point('b')?, point('w')?])
}

fn kind(lines: &[String]) -> Option<LinkKind> {
    let vbyone = after(lines, &["v-by-one", "v by one", "vbyone", "vx1", "v-by-1"]).count();
    let lvds = after(lines, &["lvds"]).count();
    // Sheets are copied from older ones, so a stray mention of the other link is common.
    (vbyone > 3 * lvds)
        .then_some(LinkKind::VByOne)
        .or((lvds > 3 * vbyone).then_some(LinkKind::Lvds))
}

fn bits(lines: &[String]) -> Option<u8> {
    let about_colours = lines.iter().filter(|line| {
        ["colors", "colours", "color depth", "colour depth"]
            .iter()
            .any(|label| line.contains(label))
    });
    about_colours.map(|line| line.replace([' ', '-'], "").replace(',', ".")).find_map(|line| {
        // The count comes first: "8 bit + FRC (1.07B)" takes ten bits on the link.
        let signs = [
            ("1.07b", 10),
            ("1.06b", 10),
            ("1.07g", 10),
            ("16.7m", 8),
            ("16.2m", 8),
            ("262k", 6),
            ("12bit", 12),
            ("10bit", 10),
            ("8bit+frc", 10),
            ("8bit", 8),
            ("6bit+frc", 8),
            ("6bit", 6),
        ];
        signs.into_iter().find(|(sign, _)| line.contains(sign)).map(|(_, bits)| bits)
    })
}

/// The row has one line for each colour depth.
fn bit_period(lines: &[String], bits: u8) -> Option<[f64; 2]> {
    let first = lines.iter().position(|line| line.contains("bit period"))?;
    lines[first..].iter().take(3).find_map(|line| {
        let (figures, note) = line.rsplit_once("ps")?;
        let applies =
            !note.contains("bit") || note.replace(' ', "").contains(&format!("{bits}bit"));
        match decimals(figures)[..] {
            [min, .., max] if applies && 100.0 <= min && min < max && max < 5000.0 => {
                Some([min, max])
            }
            _ => None,
        }
    })
}

fn spread_spectrum(lines: &[String]) -> Option<f64> {
    after(lines, &["modulation range"]).find_map(|rest| {
        let percent = *decimals(rest.split_once('%')?.0).last()?;
        (percent <= 10.0).then_some(percent)
    })
}

fn ambient(lines: &[String]) -> Option<[f64; 2]> {
    let labels = ["operating temperature", "operating ambient temperature"];
    after(lines, &labels).find_map(|rest| {
        let (figures, _) = rest.split_once(['°', '℃'])?;
        let [min, max] = decimals(figures)[..] else { return None };
        let lowest = figures.find(|c: char| c.is_ascii_digit())?;
        let min = if figures[..lowest].ends_with('-') { -min } else { min };
        (-60.0 <= min && min < max && max <= 120.0).then_some([min, max])
    })
}

fn surface(lines: &[String]) -> Option<f64> {
    let labels = ["panel surface temperature", "surface temperature of display area"];
    after(lines, &labels).find_map(|rest| {
        decimals(rest.split_once(['°', '℃'])?.0).pop().filter(|max| (30.0..=120.0).contains(max))
    })
}

/// Rows such as `t3 450 - - ms`.
fn power_rows(lines: &Lines) -> Vec<String> {
    const MOST_ROWS: usize = 30;
    let rows = lines.iter().filter_map(|(_, line)| {
        let cells: Vec<&str> = line.trim().trim_matches('|').split(['\t', '|', ';']).collect();
        let symbol = cells[0].trim().strip_prefix(['t', 'T'])?;
        let shaped = symbol.starts_with(|c: char| c.is_ascii_digit())
            && line.len() < 60
            && line.split(|c: char| !c.is_alphabetic()).any(|word| word == "ms");
        let shown = cells.iter().map(|cell| if cell.trim().is_empty() { "-" } else { cell.trim() });
        shaped.then(|| shown.collect::<Vec<_>>().join("  "))
    });
    rows.take(MOST_ROWS).collect()
}
