//! The manual's pictures are what the code draws. `PANELD_UPDATE_PICTURES=1` writes them anew.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;
use std::time::Duration;

use paneld_patterns::{Geometry, Pattern, PixelFormat, Wash};

use crate::{Frame, render, render_at};

const SIZE: (u32, u32) = (256, 144);

fn changed(mut frame: Frame, change: impl Fn(&mut Vec<[u32; 3]>)) -> Frame {
    frame.iter_mut().for_each(change);
    frame
}

/// The top left corner, with each pixel as a square.
fn magnified(name: &str) -> Frame {
    let corner = render(name, (8, 8), 8);
    (0..96).map(|y| (0..96).map(|x| corner[y / 12][x / 12]).collect()).collect()
}

fn pictures() -> Vec<(&'static str, Frame)> {
    let draw = |picture: &dyn paneld_patterns::Picture| {
        render_at(picture, SIZE, PixelFormat::Xrgb8888, Duration::ZERO)
    };
    let lanes =
        |count, sections| draw(&Pattern::new("lanes", Geometry::new(count, sections, 8)).unwrap());
    let swap_ports = |line: &mut Vec<_>| line.chunks_mut(2).for_each(<[_]>::reverse);
    // VESA's first six slots hold the low bits, and JEIDA takes them for the high ones.
    let read_as_jeida = |line: &mut Vec<[u32; 3]>| {
        line.as_flattened_mut()
            .iter_mut()
            .for_each(|code| *code = (*code as u8).rotate_left(2).into());
    };
    let plain = ["ramps", "bars", "grid", "highlights", "lvds-format"];
    let flicker = ["flicker-dot", "flicker-1+2dot", "flicker-2dot", "flicker-v-stripe"];
    let others = [
        ("lanes", lanes(2, 1)),
        ("lanes-swapped", changed(lanes(2, 1), swap_ports)),
        ("lanes-sections", lanes(8, 4)),
        ("lvds-format-wrong", changed(render("lvds-format", SIZE, 8), read_as_jeida)),
        ("refresh", draw(&Wash::default())),
    ];
    let plain = plain.map(|name| (name, render(name, SIZE, 8)));
    plain.into_iter().chain(flicker.map(|name| (name, magnified(name)))).chain(others).collect()
}

fn write(path: &Path, frame: &Frame, samples: &[u8]) {
    let (width, height) = (frame[0].len() as u32, frame.len() as u32);
    let mut encoder = png::Encoder::new(File::create(path).unwrap(), width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
}

fn read(path: &Path) -> Vec<u8> {
    let mut file =
        png::Decoder::new(BufReader::new(File::open(path).unwrap())).read_info().unwrap();
    let mut samples = vec![0; file.output_buffer_size().unwrap()];
    file.next_frame(&mut samples).unwrap();
    samples
}

#[test]
fn the_manuals_pictures_are_what_the_code_draws() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/pictures");
    let pictures = pictures();
    for (name, frame) in &pictures {
        let path = folder.join(format!("{}.png", name.replace('+', "-")));
        let samples: Vec<_> = frame.iter().flatten().flatten().map(|code| *code as u8).collect();
        if std::env::var_os("PANELD_UPDATE_PICTURES").is_some() {
            write(&path, frame, &samples);
        }
        // Another machine's sine may round the other way.
        let stored = read(&path);
        let is_alike = stored.iter().zip(&samples).all(|(a, b)| a.abs_diff(*b) <= 1);
        assert!(is_alike && stored.len() == samples.len(), "{name} is out of date");
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), pictures.len());
}
