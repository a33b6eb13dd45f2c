//! Reads the pixels of the planes that are on screen.

use std::io;

use paneld_care::Frame;
use paneld_care::sampling::{COLUMNS, Layer, Sample, Stack, UNKNOWN};

use super::memory::FrameMemory;
use crate::backend::linux::kms::Card;

#[derive(Default)]
pub struct Composer {
    /// For each plane of video: its id, and a value that changes with its content.
    videos: Vec<(u32, u32)>,
}

impl Composer {
    /// Gives the tiles and the overlays that could not be read, or else why the primary could not.
    pub fn compose(
        &mut self,
        card: &Card,
        layers: &[Layer],
        size: (u32, u32),
    ) -> io::Result<Result<(Frame, Vec<Layer>), String>> {
        let mut stack = Stack::new(size);
        let (mut videos, mut unreadable) = (Vec::new(), Vec::new());
        for layer in layers {
            let samples = stack.visible(layer);
            if samples.is_empty() {
                continue;
            }
            let places = samples.iter().map(|&Sample { place: (x, y), .. }| (x.into(), y.into()));
            let read = FrameMemory::open(card, layer.frame)?.and_then(|memory| {
                Ok((memory.read(places).map_err(|error| error.to_string())?, memory.format))
            });
            match read {
                Ok((pixels, format)) => {
                    let content = stack.add(layer, &samples, &pixels);
                    videos.extend(format.is_video().then_some((layer.plane, content)));
                }
                Err(why) if layer.primary => return Ok(Err(why)),
                Err(_) => {
                    stack.add(layer, &samples, &vec![UNKNOWN; samples.len()]);
                    videos.push((layer.plane, layer.frame));
                    unreadable.push(*layer);
                }
            }
        }
        let video = videos.iter().any(|now| !self.videos.contains(now));
        self.videos = videos;
        Ok(Ok((Frame { size, columns: COLUMNS, tiles: stack.tiles, video }, unreadable)))
    }
}
