//! Atomic KMS on one connector.

mod card;
mod frame;
mod pipe;
mod vblank;

pub use card::{Card, Properties};
pub use frame::Framebuffer;
pub use pipe::Pipe;
pub use vblank::{Tripwire, latest_vblank};
