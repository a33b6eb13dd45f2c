//! The moving picture of a refresh.

use std::time::Duration;

use paneld_patterns::{Canvas, Picture, PixelFormat, Wash};

const SIZE: (u32, u32) = (96, 16);

/// Every subpixel of every frame, at 60 Hz.
fn frames(seconds: u32) -> Vec<Vec<u8>> {
    let wash = Wash::lasting(Duration::from_secs(seconds.into()));
    let frame = |number| {
        let stride = SIZE.0 as usize * 4;
        let mut bytes = vec![0; stride * SIZE.1 as usize];
        let canvas = Canvas::new(&mut bytes, SIZE.0, SIZE.1, stride, PixelFormat::Xrgb8888);
        wash.draw(&mut canvas.unwrap(), Duration::from_secs(1) * number / 60);
        bytes.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect()
    };
    (0..seconds * 60).map(frame).collect()
}

fn mean(levels: impl ExactSizeIterator<Item = u8>) -> f64 {
    let count = levels.len() as f64;
    levels.map(f64::from).sum::<f64>() / count
}

#[test]
fn every_subpixel_gets_the_whole_range_and_the_same_mean() {
    for seconds in [2, 7, 10] {
        let frames = frames(seconds);
        for subpixel in 0..frames[0].len() {
            let levels = || frames.iter().map(|frame| frame[subpixel]);
            assert_eq!((levels().min(), levels().max()), (Some(0), Some(255)));
            assert!((mean(levels()) - 127.5).abs() < 0.5);
        }
    }
}

#[test]
fn the_wash_never_flashes_however_short_the_refresh() {
    for pair in frames(1).windows(2) {
        assert!(pair[0].iter().zip(&pair[1]).all(|(old, new)| old.abs_diff(*new) <= 7));
        for colour in 0..3 {
            assert!((mean(pair[0].iter().copied().skip(colour).step_by(3)) - 127.5).abs() < 0.5);
        }
    }
}
