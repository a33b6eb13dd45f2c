//! Test patterns for TV panels, drawn into a scan-out buffer or written as a PNG.

mod blocks;
mod canvas;
mod colour;
mod font;
mod kind;
mod link;
mod pattern;
mod png_file;
mod wash;

use std::time::Duration;

pub use canvas::{Canvas, CanvasError, PixelFormat, Row};
pub use colour::Rgb;
pub use kind::{UnknownPattern, catalogue};
pub use pattern::{Geometry, Pattern};
pub use png_file::write_png;
pub use wash::Wash;

/// Something to put on the panel.
pub trait Picture: Send + Sync {
    /// Writes every pixel of the frame that is due `elapsed` after the first.
    fn draw(&self, canvas: &mut Canvas<'_>, elapsed: Duration);

    /// Whether later frames differ from the first.
    fn moves(&self) -> bool;
}
