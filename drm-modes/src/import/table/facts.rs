//! What a whole datasheet says outside its timing table. Whatever is doubtful is left out.

use paneld_panels::{LinkKind, LvdsFormat};

use super::cells::Number;
use super::lines::Texts;
use super::names;
use crate::import::draft::Facts;
use crate::import::report::Report;

pub(super) fn find(lines: &Texts, report: &mut Report) -> Facts {
    let lower = lower_case(lines);
    let (bits, kind) = (bits(&lower), kind(&lower, report));
    let is_lvds = kind == Some(LinkKind::Lvds);
    let facts = Facts {
        vendor: names::vendor(lines, report),
        model: names::model(lines, report),
        size_mm: size(&lower),
        colour: colour(&lower),
        kind,
        lanes: kind.and_then(|kind| lanes(&lower, kind)),
        mapping: is_lvds.then(|| mapping(&lower, report)).flatten(),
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

/// The links that a line names as whole words, so not within a part number.
fn links_in(line: &str) -> Vec<LinkKind> {
    let spellings = ["v-by-one", "v by one", "v-by-1", "v-by one", "v by-one"];
    let line =
        spellings.iter().fold(line.replace("mini-lvds", ""), |line, s| line.replace(s, "vx1"));
    let words: Vec<&str> = line.split(|c: char| !c.is_alphanumeric()).collect();
    let has = |names: &[&str]| names.iter().any(|name| words.contains(name));
    let links = [
        (LinkKind::VByOne, has(&["vx1", "vbyone", "vby1"])),
        (LinkKind::Lvds, has(&["lvds"])),
        (LinkKind::Edp, has(&["edp", "displayport"])),
        (LinkKind::Dsi, has(&["dsi", "mipi"])),
        (LinkKind::Dpi, has(&["rgb"]) && has(&["parallel", "interface", "ttl"])),
    ];
    let named: Vec<LinkKind> = links.into_iter().filter(|link| link.1).map(|link| link.0).collect();
    // Any link carries RGB.
    named.iter().copied().filter(|kind| *kind != LinkKind::Dpi || named.len() == 1).collect()
}

fn kind(lines: &[String], report: &mut Report) -> Option<LinkKind> {
    let labels = ["interface", "input signal", "input interface", "electrical interface"];
    let labels =
        labels.into_iter().chain(["signal interface", "data interface", "video interface"]);
    let mentions: Vec<(&String, Vec<LinkKind>)> = lines
        .iter()
        .map(|line| (line, links_in(line)))
        .filter(|(_, links)| !links.is_empty())
        .collect();
    let is_row = |line: &str| line.trim().contains(['\t', '|', ':']) || line.trim().contains("  ");
    let labelled = mentions.iter().find(|(line, links)| {
        links.len() == 1
            && line.len() < 200
            && labels.clone().any(|label| unnumbered(line).starts_with(label))
    });
    if let Some((_, links)) =
        labelled.filter(|(line, _)| is_row(line) || line.split_whitespace().count() <= 6)
    {
        return links.first().copied();
    }
    // Sheets are copied from older ones, so a stray mention of another link is common.
    let naming = |kind: LinkKind| mentions.iter().filter(move |(_, links)| links.contains(&kind));
    let kinds = [LinkKind::VByOne, LinkKind::Lvds, LinkKind::Edp, LinkKind::Dsi, LinkKind::Dpi];
    let kind = kinds.into_iter().find(|kind| 4 * naming(*kind).count() > 3 * mentions.len())?;
    if naming(kind).filter(|(line, _)| is_row(line)).count() < 2 {
        report.assume("link", format!("{kind}, as the text mentions it"));
    }
    Some(kind)
}

/// From "2ch LVDS" or "V-by-One, 8 lanes", if all such mentions agree.
fn lanes(lines: &[String], kind: LinkKind) -> Option<u64> {
    let (units, most): (&[&str], _) = match kind {
        // A "4 channel" LVDS panel has four pairs on one port.
        LinkKind::Lvds => (&["ch", "channel", "channels", "port", "ports", "link"], 2),
        LinkKind::VByOne => (&["lane", "lanes"], 64),
        _ => return None,
    };
    let mut counts = Vec::new();
    for line in lines.iter().filter(|line| links_in(line).contains(&kind)) {
        let words: Vec<&str> =
            line.split([' ', '-', '(', ')', ',', '.', ':']).filter(|w| !w.is_empty()).collect();
        for (at, word) in words.iter().enumerate() {
            let (count, unit) = match *word {
                "one" | "single" if at == 0 || words[at - 1] != "by" => ("1", ""),
                "two" | "dual" => ("2", ""),
                _ => word.split_at(word.find(|c: char| !c.is_ascii_digit()).unwrap_or(word.len())),
            };
            let mut following = [unit].into_iter().chain(words[at + 1..].iter().copied());
            if following
                .find(|word| !["", "lvds"].contains(word))
                .is_some_and(|w| units.contains(&w))
            {
                counts.extend(
                    count.parse::<u64>().ok().filter(|n| n.is_power_of_two() && *n <= most),
                );
            }
        }
    }
    counts.first().copied().filter(|first| counts.iter().all(|count| count == first))
}

/// Where both are named, a pin chooses.
fn mapping(lines: &[String], report: &mut Report) -> Option<LvdsFormat> {
    let has = |phrases: &[&str]| after(lines, phrases).next().is_some();
    // Some makers call VESA's mapping NS.
    let is_ns = |line: &String| line.split(|c: char| !c.is_alphanumeric()).any(|word| word == "ns");
    let has_other = has(&["vesa", "lvds_sel", "lvdssel", "sellvds"])
        || lines.iter().any(|line| line.contains("jeida") && is_ns(line));
    let (format, name) = match (has(&["jeida"]), has_other, has(&["vesa format", "vesa map"])) {
        (true, false, _) => (LvdsFormat::Jeida, "JEIDA"),
        (false, _, true) => (LvdsFormat::Vesa, "VESA"),
        _ => return None,
    };
    report.assume("link", format!("the {name} mapping, as the text names no other"));
    Some(format)
}

fn bits(lines: &[String]) -> Option<u8> {
    let about_colours = lines.iter().filter(|line| {
        ["colors", "colours", "color depth", "colour depth", "display color", "support color"]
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
