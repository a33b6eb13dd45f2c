//! The solver, the checker and their subcommands.

mod against_brute_force;
mod brute_force;
mod checking;
mod exchange;
mod parsing;
mod porches;
mod program;
mod refusals;
mod released;
mod soc;
mod solving;
mod wide_profiles;

use drm_modes::{Mode, Options, Refusal, Target, solve};
use paneld_panels::{Catalog, Document, Profile};

fn shipped(model: &str) -> Profile {
    Catalog::shipped().load(model).expect("a shipped model")
}

fn parsed(text: &str) -> Profile {
    Profile::parse(&Document::new("test.toml", text)).unwrap_or_else(|e| panic!("{e}\n{text}"))
}

/// A shipped profile's text, with each line that sets one of these keys replaced.
fn edited_text(model: &str, lines: &[&str]) -> String {
    let key = |line: &str| line.split_once(" = ").map(|(key, _)| key.to_owned());
    let document = Catalog::shipped().find(model).expect("a shipped model");
    let replaced = |old| lines.iter().copied().find(|new| key(new) == key(old)).unwrap_or(old);
    document.text().lines().map(replaced).collect::<Vec<_>>().join("\n")
}

fn edited(model: &str, lines: &[&str]) -> Profile {
    parsed(&edited_text(model, lines))
}

/// A one-lane LVDS panel with these rows in its timing table.
fn with_timing(rows: &str) -> Profile {
    parsed(&with_timing_text(rows))
}

fn with_timing_text(rows: &str) -> String {
    let link = "[link]\nkind = 'lvds'\nlanes = 1\nbits = 8";
    format!("format = 1\nvendor = 'Test'\nmodel = 'T1'\n{link}\n[timing]\n{rows}")
}

fn at(profile: &Profile, rate: &str, options: &Options) -> Result<Mode, Refusal> {
    solve(profile, Target::Rate(rate.parse().expect("a rate")), options)
}

fn fixed_clock() -> Options {
    Options { fixed_clock: true, ..Options::default() }
}
