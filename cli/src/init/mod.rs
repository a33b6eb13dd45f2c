//! What `panelctl init` finds, and the files that it makes of it.

mod config;
mod files;
mod inventory;
mod listed_mode;
mod overlay;
mod profile;
mod stated;
mod takeover;

pub use config::starting_config;
pub use files::create_all;
pub use inventory::Inventory;
pub use overlay::how_to_install;
pub use profile::named_parts;
pub use stated::Stated;
pub use takeover::{Request, take_over};
