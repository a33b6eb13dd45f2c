//! The root side of `systemd::helper`.

mod crc;
mod input;
mod perform;
mod server;

pub use perform::perform;
pub use server::serve;
