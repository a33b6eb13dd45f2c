//! The root side of `systemd::helper`.

mod cgroup;
mod crc;
mod input;
mod loan;
mod perform;
mod server;
mod unit;

pub use perform::Root;
pub use server::serve;
