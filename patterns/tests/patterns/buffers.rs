use std::io::Cursor;
use std::time::Duration;

use paneld_patterns::{Canvas, Geometry, Pattern, Picture, PixelFormat, catalogue, write_png};

use crate::render;

#[test]
fn every_pattern_writes_every_pixel_and_no_padding_at_any_size() {
    let geometries = [Geometry::new(16, 4, 10), Geometry::new(64, 1, 6), Geometry::new(0, 9, 0)];
    for (name, _) in catalogue() {
        for (width, height) in [(1, 1), (2, 90), (91, 3), (67, 41)] {
            for geometry in geometries {
                let (row, stride) = (width as usize * 4, width as usize * 4 + 12);
                let mut bytes = vec![0xa5; stride * height as usize];
                let mut canvas =
                    Canvas::new(&mut bytes, width, height, stride, PixelFormat::Xrgb8888).unwrap();
                Pattern::new(name, geometry).unwrap().draw(&mut canvas, Duration::MAX);
                for line in bytes.chunks(stride) {
                    assert!(line[..row].chunks(4).all(|pixel| pixel[3] == 0), "{name}");
                    assert_eq!(line[row..], [0xa5; 12], "{name}");
                }
            }
        }
    }
}

#[test]
fn a_buffer_too_small_for_the_picture_is_refused() {
    let fits = |width, height, stride| {
        Canvas::new(&mut [0; 36], width, height, stride, PixelFormat::Xrgb8888).is_ok()
    };
    assert!(fits(4, 2, 20), "the last row needs no padding");
    assert!(!fits(4, 2, 21));
    assert!(!fits(4, 2, 15));
    assert!(!fits(0, 2, 16));
    assert!(!fits(4, 0, 16));
    assert!(!fits(u32::MAX, u32::MAX, usize::MAX));
}

#[test]
fn a_png_holds_the_same_codes_as_the_frame() {
    for (bits, sample_bytes) in [(8, 1), (10, 2)] {
        let mut file = Vec::new();
        let pattern = Pattern::new("ramps", Geometry::new(2, 1, bits)).unwrap();
        write_png(&pattern, 1024, 8, bits, &mut file).unwrap();

        let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
        let mut samples = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut samples).unwrap();
        let codes: Vec<u32> = samples
            .chunks(sample_bytes)
            .map(|sample| sample.iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte)))
            .map(|sample| sample >> (sample_bytes * 8 - usize::from(bits)))
            .collect();
        assert_eq!(codes, render("ramps", (1024, 8), bits).concat().concat());
    }
}

#[test]
fn an_absurd_png_size_is_refused() {
    let pattern = Pattern::new("red", Geometry::new(2, 1, 8)).unwrap();
    let error = write_png(&pattern, u32::MAX, u32::MAX, 8, Vec::new()).unwrap_err();
    assert!(error.to_string().contains("is not a size"), "{error}");
}
