//! A datasheet's maker and model.

use super::facts::unnumbered;
use super::lines::Texts;
use crate::import::report::Report;

const VENDORS: [(&str, &[&str]); 10] = [
    ("AUO", &["AUO", "AU Optronics"]),
    ("BOE", &["BOE"]),
    ("CMI", &["CMI", "Chimei", "CHIMEI"]),
    ("CSOT", &["CSOT", "China Star"]),
    ("HKC", &["HKC"]),
    ("Innolux", &["Innolux", "INNOLUX", "InnoLux"]),
    ("LG Display", &["LG Display", "LGD"]),
    ("Samsung", &["Samsung", "SAMSUNG"]),
    ("Sharp", &["Sharp", "SHARP"]),
    ("Tianma", &["Tianma", "TIANMA"]),
];

pub(super) fn vendor(lines: &Texts, report: &mut Report) -> Option<String> {
    let is_in = |line: &str, names: &[&str]| {
        let whole_word = |(at, name): (usize, &str)| {
            !line[..at].ends_with(char::is_alphanumeric)
                && !line[at + name.len()..].starts_with(char::is_alphanumeric)
        };
        names.iter().any(|name| line.match_indices(name).any(whole_word))
    };
    let labelled = lines.iter().filter(|(_, line)| {
        let line = unnumbered(line).to_ascii_lowercase();
        ["supplier", "manufacturer", "vendor", "maker"].iter().any(|label| line.starts_with(label))
    });
    let mut stated =
        labelled.filter_map(|(_, line)| VENDORS.iter().find(|(_, names)| is_in(line, names)));
    if let Some((vendor, _)) = stated.next() {
        return Some((*vendor).to_owned());
    }
    let mentions = |names| lines.iter().filter(|(_, line)| is_in(line, names)).count();
    let counted = VENDORS.iter().map(|(vendor, names)| (mentions(names), *vendor));
    let (_, vendor) = counted.max().filter(|(count, _)| *count > 0)?;
    report.assume("vendor", "it is the maker that the text names most");
    Some(vendor.to_owned())
}

fn is_model(word: &str) -> bool {
    (5..=40).contains(&word.len())
        && word.starts_with(|c: char| c.is_ascii_uppercase())
        && word.contains(|c: char| c.is_ascii_digit())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| c.is_whitespace() || ":|,;\"".contains(c));
    words.map(|word| word.trim_end_matches('.')).filter(|word| !word.is_empty())
}

/// Each name after a word such as "model", and whether that word is a label or part of a sentence.
fn models_in(line: &str) -> Vec<(&str, bool)> {
    let lower = line.to_ascii_lowercase();
    let labels = ["model", "part n", "module n", "product n", "p/n"];
    let found = labels.iter().flat_map(|label| lower.match_indices(label)).take(8);
    let filler = ["name", "no", "number", "n", "o", "umber", "ame", "#"];
    let named = found.filter_map(|(at, label)| {
        let mut following = words(&line[at + label.len()..]);
        let name = following.find(|word| !filler.contains(&&*word.to_ascii_lowercase()))?;
        let before = line[..at].trim_end_matches('*');
        let starts_cell = !before.contains(char::is_alphabetic)
            || before.ends_with(['\t', '|', ',', ';'])
            || before.ends_with("  ");
        // A connector or a chip has a part number too.
        let is_label = starts_cell && (label == "model" || !before.contains(char::is_alphabetic));
        (is_model(name) && (is_label || label == "model")).then_some((name, is_label, at))
    });
    let mut named: Vec<_> = named.collect();
    named.sort_by_key(|(_, _, at)| *at);
    named.into_iter().map(|(name, is_label, _)| (name, is_label)).collect()
}

/// The first labelled name, in its longest form: a cover page often drops the suffix.
pub(super) fn model(lines: &Texts, report: &mut Report) -> Option<String> {
    let named: Vec<(&str, bool)> = lines.iter().flat_map(|(_, line)| models_in(line)).collect();
    let labelled = named.iter().find(|(_, is_label)| *is_label).map(|(name, _)| *name);
    let titles = lines.iter().take(5).map(|(_, line)| line.trim());
    let title = titles.into_iter().find(|line| is_model(line) && words(line).count() == 1);
    let first = labelled.or_else(|| {
        let loose = title.or(named.first().map(|(name, _)| *name))?;
        report.assume("model", "no label gives it, so it is taken from the text; --model sets it");
        Some(loose)
    })?;
    let names = named.iter().map(|(name, _)| *name);
    Some(
        names.fold(first, |best, name| if name.starts_with(best) { name } else { best }).to_owned(),
    )
}
