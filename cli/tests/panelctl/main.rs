//! `panelctl`, run as a user runs it, against the simulator on a private bus.

mod care;
mod control;
mod diagnosing;
mod errors;
mod harness;
mod manual;
mod missing_properties;
mod pictures;
mod released;
mod signs;
mod simulating;
mod typing;
mod vcom;
mod watching;
