//! Atomic KMS on one connector.

mod card;
mod commit;
mod framebuffer;
mod modeinfo;
mod pipe;
pub mod planes;
mod vblank;

pub use card::{Card, Properties};
pub use framebuffer::Framebuffer;
pub use modeinfo::Listed;
pub use pipe::Pipe;
pub use vblank::{Tripwire, latest_vblank};
