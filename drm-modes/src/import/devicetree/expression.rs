//! The integer arithmetic that a cell may hold.

use std::collections::HashMap;

/// Binary operators, loosest first.
const LEVELS: [&[&str]; 6] = [&["|"], &["^"], &["&"], &["<<", ">>"], &["+", "-"], &["*", "/", "%"]];

/// `None` if it uses an unknown name, overflows, or is beyond any real expression in size.
pub(super) fn evaluate(text: &str, macros: &HashMap<String, String>) -> Option<u64> {
    const MOST_TERMS: u32 = 40;
    Evaluator { macros, terms_left: MOST_TERMS }.whole(text)
}

struct Evaluator<'a> {
    macros: &'a HashMap<String, String>,
    /// Bounds the work and the depth, also for macros that refer to each other.
    terms_left: u32,
}

impl Evaluator<'_> {
    fn whole(&mut self, mut text: &str) -> Option<u64> {
        const LONGEST: usize = 200;
        if text.len() > LONGEST {
            return None;
        }
        self.binary(&mut text, 0).filter(|_| text.trim().is_empty())
    }

    fn binary(&mut self, text: &mut &str, level: usize) -> Option<u64> {
        let Some(operators) = LEVELS.get(level) else { return self.term(text) };
        let mut left = self.binary(text, level + 1)?;
        while let Some((operator, rest)) =
            operators.iter().find_map(|op| Some((*op, text.trim_start().strip_prefix(op)?)))
        {
            *text = rest;
            let right = self.binary(text, level + 1)?;
            left = match operator {
                "|" => left | right,
                "^" => left ^ right,
                "&" => left & right,
                "<<" => left.checked_mul(1u64.checked_shl(right.try_into().ok()?)?)?,
                ">>" => left.checked_shr(right.try_into().ok()?)?,
                "+" => left.checked_add(right)?,
                "-" => left.checked_sub(right)?,
                "*" => left.checked_mul(right)?,
                "/" => left.checked_div(right)?,
                _ => left.checked_rem(right)?,
            };
        }
        Some(left)
    }

    fn term(&mut self, text: &mut &str) -> Option<u64> {
        self.terms_left = self.terms_left.checked_sub(1)?;
        *text = text.trim_start();
        if let Some(inner) = text.strip_prefix('(') {
            *text = inner;
            let value = self.binary(text, 0)?;
            *text = text.trim_start().strip_prefix(')')?;
            return Some(value);
        }
        let end = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len());
        let word;
        (word, *text) = text.split_at(end);
        if !word.starts_with(|c: char| c.is_ascii_digit()) {
            return self.whole(self.macros.get(word)?);
        }
        let digits = word.trim_end_matches(['u', 'U', 'l', 'L']);
        match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
            Some(hex) => u64::from_str_radix(hex, 16).ok(),
            None => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
        }
    }
}
