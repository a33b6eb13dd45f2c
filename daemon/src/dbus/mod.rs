//! The D-Bus service, with one file for each interface.

mod announcer;
mod backlight;
mod care;
mod care_clients;
mod display;
mod errors;
mod local_dimming;
mod panel;
mod patterns;
mod service;
mod simulator;
mod vcom;

pub use service::{Served, Service};
