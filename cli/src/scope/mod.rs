//! A scope without a scope: the daemon's edges as waveforms.
//!
//! Gaps run from microseconds to days, so the drawings are not to scale. As in a datasheet, each
//! edge has a column of its own and the intervals carry the figures. The VCD is to scale.

mod capture;
mod svg;
mod terminal;
#[cfg(test)]
mod tests;
mod vcd;
mod words;

pub use capture::Capture;
pub use svg::svg;
pub use terminal::terminal;
pub use vcd::vcd;
pub use words::{JsonEdge, describe_edge};
