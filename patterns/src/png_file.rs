//! A picture's first frame as a PNG.

use std::io::{self, Write};
use std::time::Duration;

use crate::colour::widen;
use crate::{Canvas, Picture, PixelFormat};

/// Twice the pixels of 8K. A profile may claim any size, and the frame is held in memory.
const MOST_PIXELS: u64 = 1 << 26;

/// Writes 8 bits a colour, or 16 for a panel of more than 8 `bits`, with its code in the top bits.
pub fn write_png(
    picture: &dyn Picture,
    width: u32,
    height: u32,
    bits: u8,
    output: impl Write,
) -> io::Result<()> {
    if u64::from(width) * u64::from(height) > MOST_PIXELS || width == 0 || height == 0 {
        let cause = format!("{width}×{height} is not a size from 1 to {MOST_PIXELS} pixels");
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    let (format, depth) = match bits {
        ..=8 => (PixelFormat::Xrgb8888, png::BitDepth::Eight),
        _ => (PixelFormat::Xrgb2101010, png::BitDepth::Sixteen),
    };
    let stride = width as usize * 4;
    let mut frame = vec![0; stride * height as usize];
    let mut canvas =
        Canvas::new(&mut frame, width, height, stride, format).map_err(io::Error::other)?;
    picture.draw(&mut canvas, Duration::ZERO);

    let mut encoder = png::Encoder::new(output, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_depth(depth);
    encoder.set_filter(png::Filter::Up);
    let mut file = encoder.write_header()?;
    let mut image = file.stream_writer()?;
    let (mut previous, mut samples): (&[u8], _) = (&[], Vec::new());
    for line in frame.chunks_exact(stride) {
        if line != previous {
            (previous, samples) = (line, unpack(line, format));
        }
        image.write_all(&samples)?;
    }
    image.finish()?;
    Ok(file.finish()?)
}

fn unpack(line: &[u8], format: PixelFormat) -> Vec<u8> {
    let mut samples = Vec::with_capacity(line.len() / 4 * 6);
    for &pixel in line.as_chunks().0 {
        match format {
            PixelFormat::Xrgb8888 => samples.extend([pixel[2], pixel[1], pixel[0]]),
            PixelFormat::Xrgb2101010 => {
                let word = u32::from_le_bytes(pixel);
                for shift in [20, 10, 0] {
                    samples.extend(widen(word >> shift & 0x3ff, 10).to_be_bytes());
                }
            }
        }
    }
    samples
}
