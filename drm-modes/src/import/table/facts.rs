//! What a whole datasheet says outside its timing table. Whatever is doubtful is left out.

use paneld_panels::LinkKind;

use super::cells::Number;
use super::lines::Texts;
use super::{link, names};
use crate::import::draft::Facts;
use crate::import::report::Report;

pub(super) fn find(lines: &Texts, report: &mut Report) -> Facts {
    let lower = lower_case(lines);
    let (bits, kind) = (link::bits(&lower), link::kind(&lower, report));
    let is_lvds = kind == Some(LinkKind::Lvds);
    let facts = Facts {
        vendor: names::vendor(lines, report),
        model: names::model(lines, report),
        size_mm: size(&lower),
        colour: colour(&lower),
        kind,
        lanes: kind.and_then(|kind| link::lanes(&lower, kind)),
        mapping: is_lvds.then(|| link::mapping(&lower, report)).flatten(),
        polarity: link::polarity(&lower, report),
        bits,
        bit_period_ps: bits.and_then(|bits| bit_period(&lower, bits)),
        spread_spectrum_percent: spread_spectrum(&lower),
        ambient_c: ambient(&lower),
        surface_max_c: surface(&lower),
        ..Facts::default()
    };
    for (labels, is_missing, what) in [
        (SIZE, facts.size_mm.is_none(), "size"),
        (AMBIENT, facts.ambient_c.is_none(), "operating temperature"),
        (SURFACE, facts.surface_max_c.is_none(), "surface temperature"),
    ] {
        let is_row = |line: &String| {
            let rest = labels.iter().find_map(|label| unnumbered(line).strip_prefix(label));
            rest.is_some_and(|rest| decimals(rest).iter().any(|n| *n >= 20.0))
        };
        if let Some(at) = lower.iter().position(is_row).filter(|_| is_missing) {
            report
                .warn(Some(lines[at].0), format!("this {what} is not understood, and is not used"));
        }
    }
    facts
}

const SIZE: &[&str] = &["display area", "active area", "effective area", "active display area"];
const AMBIENT: &[&str] =
    &["operating temp", "operation temp", "operating ambient temp", "ambient operating temp"];
const SURFACE: &[&str] = &["panel surface temp", "surface temperature of display area"];

/// A line from its first word on.
pub(super) fn unnumbered(line: &str) -> &str {
    line.trim_start_matches(|c: char| !c.is_alphabetic())
}

fn lower_case(lines: &Texts) -> Vec<String> {
    lines.iter().map(|(_, line)| line.to_lowercase()).collect()
}

/// What follows any of the labels, on each line that has one.
pub(super) fn after<'a>(lines: &'a [String], labels: &'a [&str]) -> impl Iterator<Item = &'a str> {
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

pub(super) fn resolution(lines: &Texts) -> Option<[u64; 2]> {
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
            [first, second] => Some(across_first([first as u64, second as u64], line)),
            _ => None,
        }
    })
}

/// H means horizontal beside a V, and height beside a W.
fn across_first<T>([first, second]: [T; 2], text: &str) -> [T; 2] {
    let words = text.split(|c: char| !c.is_alphabetic()).flat_map(|word| word.split('x'));
    let tags = words.filter_map(|word| match word {
        "h" | "height" => Some('h'),
        "w" | "width" => Some('w'),
        "v" | "ver" | "vertical" => Some('v'),
        _ => None,
    });
    match tags.take(2).collect::<Vec<_>>()[..] {
        ['v', ..] | ['h', 'w'] => [second, first],
        _ => [first, second],
    }
}

fn size(lines: &[String]) -> Option<[f64; 2]> {
    after(lines, SIZE).filter(|rest| rest.contains("mm")).find_map(|rest| {
        // The diagonal may follow in inches.
        let figures = decimals(rest).into_iter().filter(|mm| *mm >= 20.0).collect::<Vec<_>>();
        let has_diagonal = rest.contains("diagonal") || rest.contains("inch");
        match figures[..] {
            [first, second] => Some([first, second]),
            [first, second, inches] if has_diagonal && inches < first.min(second) => {
                Some([first, second])
            }
            _ => None,
        }
        .filter(|size| size.iter().all(|mm| *mm < 5000.0))
        .map(|size| across_first(size, rest))
    })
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

/// The figures of a temperature row, with their signs and without the numbers of notes.
fn degrees(row: &str) -> Vec<f64> {
    let row = row.split("note").next().unwrap_or_default();
    // What follows the last unit is a remark, unless the unit's column comes first.
    let before_unit = row.rsplit_once(['°', '℃']).map(|(figures, _)| figures);
    let row = before_unit.filter(|figures| !decimals(figures).is_empty()).unwrap_or(row);
    let spaced = row.replace(['\t', ',', ';', '|', '~', '(', ')', '°', '℃', '"'], " ");
    let words = spaced.split_whitespace().flat_map(|word| match word.split_once('-') {
        Some((low, high)) if !low.is_empty() => [low, high],
        _ => [word, ""],
    });
    let figures = words.filter(|word| word.ends_with(|c: char| c.is_ascii_digit()));
    figures.filter_map(|word| word.parse().ok()).collect()
}

fn ambient(lines: &[String]) -> Option<[f64; 2]> {
    after(lines, AMBIENT).find_map(|rest| {
        let figures = degrees(rest);
        let (min, max) = (*figures.first()?, figures.iter().take(3).copied().fold(0.0, f64::max));
        ((-60.0..=25.0).contains(&min) && (30.0..=120.0).contains(&max)).then_some([min, max])
    })
}

fn surface(lines: &[String]) -> Option<f64> {
    after(lines, SURFACE).find_map(|rest| {
        degrees(rest)
            .into_iter()
            .take(3)
            .reduce(f64::max)
            .filter(|max| (30.0..=120.0).contains(max))
    })
}
