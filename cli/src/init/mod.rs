//! What `panelctl init` finds, and the config that it makes of it.

mod config;
mod inventory;

pub use config::starting_config;
pub use inventory::Inventory;
