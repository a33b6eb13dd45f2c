//! Undoes what PDF converters, OCR and word processors do to a line.

/// Far longer than any row of a table.
const LONGEST_LINE: usize = 600;

/// The line in plain Latin letters, without markup or raised footnote marks.
pub(super) fn plain(line: &str) -> String {
    let letters: String = line.chars().take(LONGEST_LINE).filter_map(latin).collect();
    without_latex(&without_html(&letters)).replace("**", "").replace("+/-", "±")
}

pub(in crate::import) fn latin(c: char) -> Option<char> {
    // Greek, then Cyrillic.
    const LOOK_ALIKES: &str = "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧνορτυκχιαμµАВЕКМНОРСТУХаеорсухкт";
    const MEANT: &str = "ABEZHIKMNOPTYXvoptukxiauuABEKMHOPCTYXaeopcyxkt";
    Some(match c {
        _ if c.is_ascii() => c,
        '⁰' | '¹' | '²' | '³' | '⁴'..='⁾' | '①'..='⑳' | '†' | '‡' | '※' => {
            return None;
        }
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => return None,
        '‐'..='―' | '−' | '─' => '-',
        '×' => 'x',
        // The Symbol font, whose letters a PDF leaves in the private area.
        '\u{F0B1}' => '±',
        '\u{F0B0}' | 'º' | '˚' => '°',
        '\u{F0B4}' => 'x',
        '\u{F06D}' => 'u',
        '\u{F02D}' => '-',
        '\u{F0A3}' | '≦' | '⩽' => '≤',
        '\u{F0B3}' | '≧' | '⩾' => '≥',
        '│' => '|',
        '〜' | '∼' => '~',
        '’' => '\'',
        '“' | '”' => '"',
        // Full-width forms.
        '！'..='～' => char::from_u32(u32::from(c) - 0xFEE0)?,
        _ if c.is_whitespace() => ' ',
        _ => LOOK_ALIKES.chars().zip(MEANT.chars()).find(|pair| pair.0 == c).map_or(c, |p| p.1),
    })
}

fn without_html(line: &str) -> String {
    let mut kept = String::new();
    let mut rest = line;
    while let Some((before, after)) = rest.split_once('<') {
        // In 0<t1<10 and 0<t2, t3>5 it is no tag.
        let name = after.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '/');
        let is_tag = name.len() < after.len()
            && (!name.starts_with(|c: char| c.is_ascii_digit()) || after.starts_with('h'));
        kept.push_str(before);
        rest = match after.split_once('>').filter(|_| is_tag) {
            Some(("sup", raised)) => raised.split_once("</sup>").map_or("", |(_, after)| after),
            Some((tag, after)) => {
                match tag {
                    "/td" | "/th" => kept.push('\t'),
                    "br" | "br/" | "br /" => kept.push(' '),
                    _ => {}
                }
                after
            }
            None => {
                kept.push('<');
                after
            }
        };
    }
    (kept + rest).replace("&nbsp;", " ")
}

fn without_latex(line: &str) -> String {
    let mut kept = String::new();
    let mut chars = line.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '$' | '{' | '}' => {}
            '^' if chars.next_if_eq(&'{').is_some() => _ = chars.find(|c| *c == '}'),
            '^' => while chars.next_if(|c| c.is_ascii_digit() || *c == '*').is_some() {},
            // A subscript belongs to its symbol, even across the space that converters leave.
            '_' => kept.truncate(kept.trim_end_matches(' ').len()),
            '\\' => {
                let name = std::iter::from_fn(|| chars.next_if(char::is_ascii_alphabetic));
                kept.push_str(match &*name.collect::<String>() {
                    "times" => "x",
                    "mu" => "u",
                    "sim" => "~",
                    "pm" => "±",
                    "le" | "leq" | "leqq" => "≤",
                    "ge" | "geq" | "geqq" => "≥",
                    "" if chars.next_if(|c| matches!(c, ',' | ';' | '!')).is_some() => " ",
                    _ => "",
                });
            }
            _ => kept.push(c),
        }
    }
    kept
}
