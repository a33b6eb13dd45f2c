//! C as far as one file tells: tokens, the preprocessor, constant expressions and initialisers.
//!
//! Panel headers, drivers' tables and device-tree source all pass through here. No included file
//! is opened, so a name from one stays a name, and is an error only where its value is needed.

mod expression;
mod initialiser;
mod lexer;
mod macros;
mod preprocess;

pub(super) use self::expression::{integer, real};
pub(super) use self::initialiser::{Member, Table, Value, tables};
pub(super) use self::lexer::{Dialect, Kind, Source, Token, spelled};
pub(super) use self::preprocess::{Focus, Preprocessor, Undecided, Unit};

/// How far nodes, braces, brackets, conditions and macros may nest. Real files reach about ten.
pub(super) const DEEPEST: usize = 64;
