//! The patterns, judged by their pixels.
#![allow(clippy::unwrap_used)]

mod buffers;
mod manual;
mod pictures;
mod wash;
mod wiring;

use std::time::Duration;

use paneld_patterns::{Canvas, Geometry, Pattern, Picture, PixelFormat};

/// Lines of red, green and blue codes.
type Frame = Vec<Vec<[u32; 3]>>;

fn render_at(
    pattern: &dyn Picture,
    size: (u32, u32),
    format: PixelFormat,
    time: Duration,
) -> Frame {
    let stride = size.0 as usize * 4;
    let mut bytes = vec![0xa5; stride * size.1 as usize];
    pattern.draw(&mut Canvas::new(&mut bytes, size.0, size.1, stride, format).unwrap(), time);
    let bits = format.bits();
    let codes = |&pixel: &[u8; 4]| {
        [2, 1, 0].map(|place| u32::from_le_bytes(pixel) >> (place * bits) & ((1 << bits) - 1))
    };
    bytes.chunks(stride).map(|line| line.as_chunks().0.iter().map(codes).collect()).collect()
}

/// The first frame for a two-port panel of `bits`, in the format that suits it.
fn render(name: &str, size: (u32, u32), bits: u8) -> Frame {
    let format = if bits > 8 { PixelFormat::Xrgb2101010 } else { PixelFormat::Xrgb8888 };
    render_at(&Pattern::new(name, Geometry::new(2, 1, bits)).unwrap(), size, format, Duration::ZERO)
}
