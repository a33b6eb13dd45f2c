//! `panelctl`, run as a user runs it, against the simulator on a private bus.

mod bring_up;
mod care;
mod control;
mod diagnosing;
mod errors;
mod harness;
mod missing_properties;
mod pictures;
mod released;
mod signs;
mod simulating;
mod typing;
mod vcom;
mod watching;
