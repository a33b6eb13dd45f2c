//! Which frames the CRTC scans out, and where.

use std::io;
use std::os::fd::AsFd;
use std::sync::{Arc, Weak};
use std::time::Duration;

use drm::control::{Device, PlaneType, plane};
use paneld_care::sampling::{Layer, Span};

use crate::backend::linux::host::Scanout;
use crate::backend::linux::kms::{Card, Properties};

/// Long enough for five frames a second, and out of step with every usual rate.
const FLIP_WATCH_MS: [u64; 8] = [7, 13, 19, 29, 37, 43, 53, 61];

#[derive(Default)]
pub struct Planes {
    card: Weak<Card>,
    known: Vec<Properties<plane::Handle>>,
}

impl Planes {
    /// From the top down. The cursor is left out: it moves over a picture that stands.
    pub fn layers(&mut self, scanout: &Scanout) -> io::Result<Vec<Layer>> {
        let card = &scanout.card;
        if !self.card.ptr_eq(&Arc::downgrade(card)) {
            let planes = card.plane_handles()?.into_iter();
            self.known =
                planes.map(|plane| Properties::of(card, plane)).collect::<io::Result<_>>()?;
            self.card = Arc::downgrade(card);
        }
        let mut layers = Vec::new();
        for plane in &self.known {
            let id = u32::from(plane.object);
            if drm_ffi::mode::get_plane(card.as_fd(), id, None)?.crtc_id != u32::from(scanout.crtc)
            {
                continue;
            }
            let values = card.get_properties(plane.object)?;
            let optional = |name| {
                let handle = plane.info(name).ok()?.handle();
                values.iter().find(|(known, _)| **known == handle).map(|(_, value)| *value)
            };
            let value = |name| optional(name).unwrap_or(0);
            // Source coordinates are 16.16 fixed point, and the target's start is signed.
            let span = |[source_start, source, target_start, target]: [_; 4]| Span {
                source_start: (value(source_start) >> 16) as i64,
                source: (value(source) >> 16) as i64,
                target_start: (value(target_start) as i32).into(),
                target: (value(target) as u32).into(),
            };
            let layer = Layer {
                plane: id,
                frame: value("FB_ID") as u32,
                primary: value("type") == PlaneType::Primary as u64,
                translucent: optional("alpha").is_some_and(|alpha| alpha < 0xffff),
                across: span(["SRC_X", "SRC_W", "CRTC_X", "CRTC_W"]),
                down: span(["SRC_Y", "SRC_H", "CRTC_Y", "CRTC_H"]),
            };
            if layer.frame != 0 && value("type") != PlaneType::Cursor as u64 {
                layers.push(((value("zpos"), !layer.primary, id), layer));
            }
        }
        layers.sort_unstable_by_key(|(height, _)| std::cmp::Reverse(*height));
        Ok(layers.into_iter().map(|(_, layer)| layer).collect())
    }
}

/// Watches for a quarter of a second. Two buffers that take turns look the same at every other glance.
pub fn flips_soon(card: &Card, layers: &[Layer]) -> io::Result<bool> {
    for pause in FLIP_WATCH_MS.into_iter().filter(|_| !layers.is_empty()) {
        std::thread::sleep(Duration::from_millis(pause));
        for layer in layers {
            if drm_ffi::mode::get_plane(card.as_fd(), layer.plane, None)?.fb_id != layer.frame {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
