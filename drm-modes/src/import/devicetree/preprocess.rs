//! The part of the C preprocessor that works without the included files.

use std::collections::HashMap;

use crate::import::report::{Report, Result};

pub(super) struct Preprocessed {
    /// Without comments and directives, and with every line still in its place.
    pub text: String,
    pub macros: HashMap<String, String>,
    /// Lines of conditions that depend on other files.
    pub undecided: Vec<usize>,
}

struct Condition {
    active: bool,
    /// Whether an earlier branch, or an outer condition, rules out those that follow.
    settled: bool,
}

pub(super) fn run(source: &str, report: &Report) -> Result<Preprocessed> {
    let mut output =
        Preprocessed { text: String::new(), macros: HashMap::new(), undecided: Vec::new() };
    let mut conditions: Vec<Condition> = Vec::new();
    let mut continued = false;
    for (line, number) in without_comments(source, report)?.lines().zip(1..) {
        let active = conditions.last().is_none_or(|condition| condition.active);
        let directive = line.trim_start().strip_prefix('#').map(first_word).filter(|_| !continued);
        let mut is_directive = true;
        match directive {
            Some((word @ ("if" | "ifdef" | "ifndef"), test)) => {
                let taken = active && output.holds(word, test, number);
                conditions.push(Condition { active: taken, settled: taken || !active });
            }
            Some((word @ ("elif" | "else"), test)) => {
                if let Some(condition) = conditions.last_mut() {
                    condition.active =
                        !condition.settled && (word == "else" || output.holds(word, test, number));
                    condition.settled |= condition.active;
                }
            }
            Some(("endif", _)) => _ = conditions.pop(),
            Some(("define", definition)) if active => {
                let (name, body) = first_word(definition);
                output.macros.insert(name.to_owned(), body.to_owned());
            }
            Some(("undef", name)) if active => _ = output.macros.remove(name),
            Some(("include" | "pragma" | "error" | "warning" | "line", _)) => {}
            // The line markers of preprocessed source.
            Some((word, _)) if word.parse::<u32>().is_ok() => {}
            // What remains are properties such as #address-cells.
            _ => is_directive = continued,
        }
        if active && !is_directive {
            output.text.push_str(line);
        }
        output.text.push('\n');
        continued = is_directive && line.ends_with('\\');
    }
    Ok(output)
}

impl Preprocessed {
    fn holds(&mut self, directive: &str, test: &str, line: usize) -> bool {
        let body = self.macros.get(test).map(String::as_str);
        let known = match directive {
            "ifdef" | "ifndef" => body.map(|_| true),
            _ => body.unwrap_or(test).parse::<u32>().ok().map(|number| number != 0),
        };
        if known.is_none() {
            self.undecided.push(line);
        }
        known.unwrap_or(false) != (directive == "ifndef")
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let end = text.find(|c: char| c.is_whitespace() || c == '<' || c == '"').unwrap_or(text.len());
    (&text[..end], text[end..].trim_start())
}

fn without_comments(source: &str, report: &Report) -> Result<String> {
    let mut kept = String::with_capacity(source.len());
    let mut rest = source;
    while let Some(at) = rest.find(['/', '"']) {
        kept.push_str(&rest[..at]);
        rest = &rest[at..];
        let length = if let Some(comment) = rest.strip_prefix("/*") {
            let Some(end) = comment.find("*/") else {
                let line = Some(kept.matches('\n').count() + 1);
                return Err(report.error(line, "this comment is never closed", "end it with */"));
            };
            kept.push(' ');
            kept.extend(comment[..end].matches('\n'));
            end + 4
        } else if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            let length = if rest.starts_with('"') { string_length(rest) } else { 1 };
            kept.push_str(&rest[..length]);
            length
        };
        rest = &rest[length..];
    }
    Ok(kept + rest)
}

/// The length of the string that `text` starts with, quotes included. A line end also ends it.
pub(super) fn string_length(text: &str) -> usize {
    let mut escaped = false;
    let end = text.char_indices().skip(1).find(|(_, c)| {
        let ends = *c == '\n' || (*c == '"' && !escaped);
        escaped = *c == '\\' && !escaped;
        ends
    });
    end.map_or(text.len(), |(at, _)| at + 1)
}
