//! The far side of the wires: a back end that stands in for the board, the panel and the UI.

mod chips;
mod i2c;
mod panel;
mod parts;
mod picture;
mod remote;
mod screen;
mod simulator;
mod ui;

#[cfg(test)]
pub use chips::{Chips, Transfer};
pub use chips::{Fault, VcomChip};
pub use panel::{Panel, Target};
pub use parts::parts;
pub use picture::Picture;
pub use simulator::Simulator;
