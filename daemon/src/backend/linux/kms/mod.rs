//! Atomic KMS on one connector.

mod card;
mod framebuffer;
mod pipe;
mod vblank;

pub use card::{Card, Properties};
pub use framebuffer::Framebuffer;
pub use pipe::Pipe;
pub use vblank::{Tripwire, latest_vblank};
