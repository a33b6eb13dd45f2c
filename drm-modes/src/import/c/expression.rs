//! Constant expressions, as in a condition, an initialiser or a device-tree cell.

use super::DEEPEST;
use super::lexer::{Dialect, Kind, Token, spelled};

/// Binary operators and how tightly they bind. Those of two characters come first.
const OPERATORS: [(&str, u8); 18] = [
    ("||", 1),
    ("&&", 2),
    ("==", 6),
    ("!=", 6),
    ("<=", 7),
    (">=", 7),
    ("<<", 8),
    (">>", 8),
    ("|", 3),
    ("^", 4),
    ("&", 5),
    ("<", 7),
    (">", 7),
    ("+", 9),
    ("-", 9),
    ("*", 10),
    ("/", 10),
    ("%", 10),
];

#[derive(Debug, Clone, Copy)]
pub(super) struct Value<'t> {
    /// With each unknown name taken as 0.
    pub number: i64,
    /// A name from another file that the result depends on.
    pub unknown: Option<&'t str>,
    /// Whether it is that name and nothing else.
    bare: bool,
}

impl<'t> Value<'t> {
    fn new(number: i64, unknown: Option<&'t str>) -> Self {
        Self { number, unknown, bare: false }
    }
}

/// The value, or else the name or text that stands in its way.
pub(in crate::import) fn integer(tokens: &[Token]) -> Result<i64, String> {
    match evaluate(tokens, Dialect::C) {
        Some(Value { number, unknown: None, .. }) => Ok(number),
        Some(Value { unknown: Some(name), .. }) => Err(name.chars().take(100).collect()),
        None => Err(spelled(tokens)),
    }
}

/// As [`integer`], but a lone figure such as `148.5` may have a fraction.
pub(in crate::import) fn real(tokens: &[Token]) -> Result<f64, String> {
    integer(tokens).map(|number| number as f64).or_else(|obstacle| {
        let text = spelled(tokens);
        let figure = text.trim_matches(['(', ')', ' ', 'f']);
        let is_decimal = figure.contains('.') && figure.starts_with(|c: char| c.is_ascii_digit());
        figure.parse().ok().filter(|_| is_decimal).ok_or(obstacle)
    })
}

/// `None` if it is malformed, overflows or is nested too deep.
pub(super) fn evaluate<'t>(tokens: &'t [Token], dialect: Dialect) -> Option<Value<'t>> {
    let mut evaluator = Evaluator { rest: tokens, dialect };
    evaluator.conditional(0).filter(|_| evaluator.rest.is_empty())
}

struct Evaluator<'t> {
    rest: &'t [Token<'t>],
    dialect: Dialect,
}

impl<'t> Evaluator<'t> {
    fn sees(&self, marks: &str) -> bool {
        let is = |at: usize| self.rest.get(at).is_some_and(|token| token.is(&marks[at..=at]));
        (0..marks.len()).all(is)
    }

    fn eat(&mut self, marks: &str) -> bool {
        let seen = self.sees(marks);
        if seen {
            self.rest = &self.rest[marks.len()..];
        }
        seen
    }

    fn conditional(&mut self, depth: usize) -> Option<Value<'t>> {
        let test = self.binary(0, depth)?;
        if !self.eat("?") {
            return Some(test);
        }
        let yes = self.conditional(depth + 1).filter(|_| self.eat(":"))?;
        let no = self.conditional(depth + 1)?;
        let taken = if test.number != 0 { yes } else { no };
        Some(Value::new(taken.number, test.unknown.or(taken.unknown)))
    }

    fn binary(&mut self, looser: u8, depth: usize) -> Option<Value<'t>> {
        let mut left = self.term(depth)?;
        while let Some((operator, binding)) =
            OPERATORS.into_iter().find(|(marks, _)| self.sees(marks)).filter(|(_, b)| *b > looser)
        {
            self.eat(operator);
            let right = self.binary(binding, depth)?;
            left = self.apply(operator, left, right)?;
        }
        Some(left)
    }

    fn apply(&self, operator: &str, left: Value<'t>, right: Value<'t>) -> Option<Value<'t>> {
        let (a, b, unknown) = (left.number, right.number, left.unknown.or(right.unknown));
        let known_as =
            |truth| [left, right].iter().any(|v| v.unknown.is_none() && (v.number != 0) == truth);
        let number = match operator {
            "||" if known_as(true) => return Some(Value::new(1, None)),
            "&&" if known_as(false) => return Some(Value::new(0, None)),
            // Headers compare names from a list of options, such as _ON and _OFF.
            "==" | "!=" if left.bare && right.bare && self.dialect == Dialect::C => {
                let same = left.unknown == right.unknown;
                let holds = same == (operator == "==");
                return Some(Value::new(holds.into(), unknown.filter(|_| !same)));
            }
            "||" => Some((a != 0 || b != 0).into()),
            "&&" => Some((a != 0 && b != 0).into()),
            "==" => Some((a == b).into()),
            "!=" => Some((a != b).into()),
            "<=" => Some((a <= b).into()),
            ">=" => Some((a >= b).into()),
            "<" => Some((a < b).into()),
            ">" => Some((a > b).into()),
            "<<" => u8::try_from(b).ok().filter(|b| *b < 63).and_then(|b| a.checked_mul(1 << b)),
            ">>" => b.try_into().ok().and_then(|b| a.checked_shr(b)),
            "|" => Some(a | b),
            "^" => Some(a ^ b),
            "&" => Some(a & b),
            "+" => a.checked_add(b),
            "-" => a.checked_sub(b),
            "*" => a.checked_mul(b),
            "/" => a.checked_div(b),
            _ => a.checked_rem(b),
        };
        Some(Value::new(number.or(unknown.map(|_| 0))?, unknown))
    }

    fn term(&mut self, depth: usize) -> Option<Value<'t>> {
        let token;
        (token, self.rest) = self.rest.split_first().filter(|_| depth <= DEEPEST)?;
        let mut unary = |apply: fn(i64) -> i64| {
            self.term(depth + 1).map(|value| Value::new(apply(value.number), value.unknown))
        };
        match (token.kind, &*token.text) {
            (Kind::Number, text) => Some(Value::new(literal(text)?, None)),
            (Kind::Character, text) => match text.as_bytes() {
                [_, letter, _] => Some(Value::new((*letter).into(), None)),
                _ => None,
            },
            (Kind::Word, name) => {
                let bare = !self.sees("(");
                if !bare {
                    self.skip_brackets()?;
                }
                Some(Value { number: 0, unknown: Some(name), bare })
            }
            (_, "+") => unary(|n| n),
            (_, "-") => unary(i64::wrapping_neg),
            (_, "~") => unary(|n| !n),
            (_, "!") => unary(|n| (n == 0).into()),
            (_, "(") if self.skip_cast() => self.term(depth + 1),
            (_, "(") => self.conditional(depth + 1).filter(|_| self.eat(")")),
            _ => None,
        }
    }

    /// Passes the rest of `(unsigned int)`, where an operand follows it.
    fn skip_cast(&mut self) -> bool {
        let words = self.rest.iter().take_while(|token| token.kind == Kind::Word).count();
        let is_cast = matches!(&self.rest[words..], [close, next, ..]
            if words > 0 && close.is(")") && (next.kind != Kind::Mark || next.is("(")));
        if is_cast {
            self.rest = &self.rest[words + 1..];
        }
        is_cast
    }

    fn skip_brackets(&mut self) -> Option<()> {
        let mut open = 0;
        let close = self.rest.iter().position(|token| {
            open += i64::from(token.is("(")) - i64::from(token.is(")"));
            open == 0
        })?;
        self.rest = &self.rest[close + 1..];
        Some(())
    }
}

fn literal(text: &str) -> Option<i64> {
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', b'b' | b'B', ..] => (&digits[2..], 2),
        [b'0', ..] => (digits, 8),
        _ => (digits, 10),
    };
    i64::from_str_radix(digits, radix).ok()
}
