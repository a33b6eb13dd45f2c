//! paneld drives a bare TV panel from a Linux SoC. `docs/architecture.md` has a map.
//!
//! The modules are layers. Each imports only those that are declared before it.

#![doc(hidden)]

mod sys;

mod systemd;

mod ports;

mod backend;

mod handover;

mod engine;

mod features;

mod dbus;

mod helper;

mod app;

pub use app::main;
