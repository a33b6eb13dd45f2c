//! Splits C or device-tree source into the preprocessor's tokens.

use std::borrow::Cow;

use crate::import::report::{Report, Result};

/// Bounds the memory. The largest real trees have a tenth of this.
const MOST_TOKENS: usize = 2_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::import) enum Dialect {
    C,
    /// Strings may span lines, and `#` may start a property's name.
    DeviceTree,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::import) enum Kind {
    Word,
    Number,
    String,
    Character,
    /// Always one character: `<<` is a shift in C, but `>>` may close a cell.
    Mark,
}

#[derive(Debug, Clone)]
pub(in crate::import) struct Token<'a> {
    pub kind: Kind,
    pub text: Cow<'a, str>,
    pub line: usize,
    /// Whether space or a comment comes before it.
    pub spaced: bool,
    pub(super) starts_line: bool,
    /// A macro's name within its own expansion, which is never expanded again.
    pub(super) frozen: bool,
}

impl Token<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    /// A string's content.
    pub fn unquoted(&self) -> Option<String> {
        let inner = self.text.strip_prefix('"')?;
        let mut chars = inner.strip_suffix('"').unwrap_or(inner).chars();
        let next = || match chars.next()? {
            '\\' => chars.next().map(|c| if matches!(c, 'n' | 't' | 'r') { ' ' } else { c }),
            c => Some(c),
        };
        Some(std::iter::from_fn(next).collect())
    }
}

/// The tokens as they were written, cut short if they run on.
pub(in crate::import) fn spelled(tokens: &[Token]) -> String {
    const LONGEST: usize = 400;
    let pieces = tokens.iter().enumerate().flat_map(|(at, token)| {
        (at > 0 && token.spaced).then_some(' ').into_iter().chain(token.text.chars())
    });
    pieces.take(LONGEST).collect()
}

/// A text in which each line that ends in a backslash is joined to the next.
pub(in crate::import) struct Source {
    text: String,
    /// Where line ends were taken out.
    joints: Vec<usize>,
}

impl Source {
    pub fn new(text: &str) -> Self {
        let mut source = Self { text: String::with_capacity(text.len()), joints: Vec::new() };
        for line in text.split_inclusive('\n') {
            match line.trim_end().strip_suffix('\\') {
                Some(start) => {
                    source.text.push_str(start);
                    source.joints.push(source.text.len());
                }
                None => source.text.push_str(line),
            }
        }
        source
    }

    pub fn tokens(&self, dialect: Dialect, report: &Report) -> Result<Vec<Token<'_>>> {
        let mut tokens: Vec<Token> = Vec::new();
        let (mut at, mut line, mut joints) = (0, 1, self.joints.iter().peekable());
        let (mut spaced, mut starts_line, mut in_directive) = (false, true, false);
        // A search for a closing quote that failed is not repeated over the same text.
        let mut searched = 0;
        while let Some(first) = self.text[at..].chars().next() {
            while joints.next_if(|joint| **joint <= at).is_some() {
                line += 1;
            }
            let rest = &self.text[at..];
            let run = |more: fn(char) -> bool| rest.find(|c| !more(c)).unwrap_or(rest.len());
            let (kind, length) = match first {
                _ if first.is_whitespace() => (None, first.len_utf8()),
                '/' if rest.starts_with("//") => (None, run(|c| c != '\n')),
                '/' if rest.starts_with("/*") => {
                    let end = rest[2..].find("*/").ok_or_else(|| {
                        report.error(Some(line), "this comment is never closed", "end it with */")
                    })?;
                    (None, end + 4)
                }
                '"' => {
                    let spans = dialect == Dialect::DeviceTree && !in_directive && at >= searched;
                    let length = string_length(rest, spans).unwrap_or_else(|reach| {
                        searched = searched.max(at + reach);
                        run(|c| c != '\n')
                    });
                    (Some(Kind::String), length)
                }
                '\'' => match rest.as_bytes() {
                    [_, b'\\', b' '..=b'~', b'\'', ..] => (Some(Kind::Character), 4),
                    [_, b' '..=b'~', b'\'', ..] => (Some(Kind::Character), 3),
                    _ => (Some(Kind::Mark), 1),
                },
                '0'..='9' => (Some(Kind::Number), run(|c| in_word(c) || c == '.')),
                _ if in_word(first) => (Some(Kind::Word), run(in_word)),
                _ => (Some(Kind::Mark), first.len_utf8()),
            };
            let text = &rest[..length];
            if let Some(kind) = kind {
                if tokens.len() == MOST_TOKENS {
                    let cause = format!("the source has more than {MOST_TOKENS} tokens");
                    return Err(report.error(Some(line), cause, "copy out the panel's part"));
                }
                in_directive |= starts_line && first == '#';
                let text = Cow::Borrowed(text);
                tokens.push(Token { kind, text, line, spaced, starts_line, frozen: false });
                starts_line = false;
            } else if first == '\n' {
                (starts_line, in_directive) = (true, false);
            }
            spaced = kind.is_none();
            line += text.bytes().filter(|byte| *byte == b'\n').count();
            at += length;
        }
        Ok(tokens)
    }
}

fn in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The length of the string that `text` starts with, or else how far it was sought.
fn string_length(text: &str, spans_lines: bool) -> std::result::Result<usize, usize> {
    let mut escaped = false;
    for (at, byte) in text.bytes().enumerate().skip(1) {
        match byte {
            b'"' if !escaped => return Ok(at + 1),
            // A stray quote in a skipped branch must not swallow its #else or #endif.
            b'\n' if !spans_lines || text[at..].starts_with("\n#e") => return Err(at),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    Err(text.len())
}
