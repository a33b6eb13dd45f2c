//! What a datasheet's text says of the link. Its lines are in lower case.

use paneld_panels::{Edge, Level, LinkKind, LvdsFormat};

use super::facts::{after, unnumbered};
use crate::import::draft::Polarity;
use crate::import::report::Report;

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

pub(super) fn kind(lines: &[String], report: &mut Report) -> Option<LinkKind> {
    let labels = ["interface", "input signal", "input interface", "electrical interface"];
    let labels =
        labels.into_iter().chain(["signal interface", "data interface", "video interface"]);
    let mentions: Vec<(&String, Vec<LinkKind>)> = lines
        .iter()
        .filter(|line| !["model", "part n"].iter().any(|label| unnumbered(line).starts_with(label)))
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
pub(super) fn lanes(lines: &[String], kind: LinkKind) -> Option<u64> {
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
pub(super) fn mapping(lines: &[String], report: &mut Report) -> Option<LvdsFormat> {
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

pub(super) fn bits(lines: &[String]) -> Option<u8> {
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

/// From remarks such as "hsync, active low", mostly in the table of pins.
pub(super) fn polarity(lines: &[String], report: &mut Report) -> Polarity {
    let telling = ["polarity", "active", "edge"];
    let spaced = |line: &String| {
        let words: Vec<&str> =
            line.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
        format!(" {} ", words.join(" "))
    };
    let lines: Vec<String> = lines
        .iter()
        .filter(|line| telling.iter().any(|word| line.contains(word)))
        .map(spaced)
        .collect();
    let level = |signal: &[&str]| {
        let low = [
            "active low",
            "low active",
            "negative polarity",
            "polarity negative",
            "polarity is negative",
        ];
        let high = [
            "active high",
            "high active",
            "positive polarity",
            "polarity positive",
            "polarity is positive",
        ];
        agreed(&lines, signal, [(&low, Level::Low), (&high, Level::High)])
    };
    // "Latch" and "sample" are the panel's side of the clock.
    let edges = [(&["rising edge"][..], Edge::Rising), (&["falling edge"], Edge::Falling)];
    let clocked: Vec<String> = lines
        .iter()
        .filter(|line| line.contains("clk") || line.contains("clock"))
        .cloned()
        .collect();
    let polarity = Polarity {
        hsync: level(&["hsync", "hs", "horizontal sync"]),
        vsync: level(&["vsync", "vs", "vertical sync"]),
        de: level(&["de", "den", "data enable"]),
        sample_edge: agreed(&clocked, &["latch", "latched", "latching", "sampled"], edges),
    };
    if polarity != Polarity::default() {
        report.assume("link", "the polarities, from remarks in the text");
    }
    polarity
}

/// The one of two meanings that the lines about `subject` give, if none gives the other.
fn agreed<T: Copy>(lines: &[String], subject: &[&str], meanings: [(&[&str], T); 2]) -> Option<T> {
    let has =
        |line: &str, phrases: &[&str]| phrases.iter().any(|p| line.contains(&format!(" {p} ")));
    let said = meanings.map(|(phrases, meaning)| {
        lines.iter().any(|line| has(line, subject) && has(line, phrases)).then_some(meaning)
    });
    said[0].xor(said[1])
}
