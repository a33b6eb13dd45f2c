//! Drawing a 4K frame, against copying one.

use std::hint::black_box;
use std::time::Duration;

use paneld_patterns::{Canvas, Geometry, Pattern, Picture, PixelFormat, Wash, catalogue};

use crate::Result;
use crate::report::{self, Samples};

const WIDTH: u32 = 3840;
const HEIGHT: u32 = 2160;
const STRIDE: usize = WIDTH as usize * 4;

pub fn patterns() -> Result {
    let mut pictures: Vec<(&str, Box<dyn Picture>)> =
        vec![("refresh", Box::new(Wash::lasting(Duration::from_secs(10))))];
    for (name, _) in catalogue() {
        pictures.push((name, Box::new(Pattern::new(name, Geometry::new(8, 1, 10))?)));
    }
    let source = vec![1_u8; STRIDE * HEIGHT as usize];
    let mut frame = source.clone();
    let mut results = Vec::new();
    for (name, picture) in pictures {
        let (mut drawn, mut copied) = (Samples::default(), Samples::default());
        for count in 0..31 {
            let mut canvas =
                Canvas::new(&mut frame, WIDTH, HEIGHT, STRIDE, PixelFormat::Xrgb2101010)?;
            drawn.time(|| picture.draw(black_box(&mut canvas), Duration::from_millis(count * 100)));
            copied.time(|| black_box(&mut frame).copy_from_slice(black_box(&source)));
        }
        results.push((name, drawn.median(), copied.median()));
    }
    let count = results.len();
    let slowest = results.into_iter().max_by(|a, b| (a.1 / a.2).total_cmp(&(b.1 / b.2)));
    let (name, drawn, copied) = slowest.ok_or("no patterns")?;
    report::ratio(
        &format!("a 4K frame, the slowest of {count} pictures ({name})"),
        drawn,
        copied,
        1.25,
    );
    Ok(())
}
