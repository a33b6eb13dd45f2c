//! The profile format, as someone who writes a profile meets it.

mod auxiliaries;
mod encodings;
mod mistakes;
mod shipped;
mod typed;

use paneld_panels::{Diagnostic, Document, Profile};

const MINIMAL: &str = r#"format = 1
vendor = "Müller"
model = "X1"

[link]
kind = "vbyone"
lanes = 8
bits = 10

[timing]
h_active = 480
v_active = 2160
h_total = [530, 550, 600]
v_total = [2200, 2250, 2715]
clock_mhz = [66, 74.25, 77]
"#;

fn parse(text: &str) -> Result<Profile, Diagnostic> {
    Profile::parse(&Document::new("x.toml", text))
}
