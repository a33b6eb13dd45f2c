//! The board config, and finding the devices that it names. Nothing here drives hardware.

mod auxiliaries;
mod board;
mod changes;
pub mod config;
pub mod devices;
mod supply;
mod warnings;

pub use auxiliaries::MOST_AUXILIARIES;
pub use board::Board;
pub use config::Config;

/// Where the daemon looks unless told otherwise.
pub const DEFAULT_CONFIG: &str = "/etc/paneld/paneld.toml";
