//! Saves what another program shows on the planes, and shows it again.
//!
//! A frame lives for as long as the file that made it, so its id is enough.

use std::io;
use std::num::NonZeroU32;
use std::os::fd::AsFd;

use drm::control::{AtomicCommitFlags, Device, PlaneType, framebuffer, plane};

use super::card::{Card, Properties};
use super::commit::Commit;
use super::framebuffer::Framebuffer;
use super::pipe::Pipe;
use crate::ports::PlaneState;

const GEOMETRY: [&str; 8] =
    ["SRC_X", "SRC_Y", "SRC_W", "SRC_H", "CRTC_X", "CRTC_Y", "CRTC_W", "CRTC_H"];

fn shown(pipe: &Pipe) -> impl Iterator<Item = (&Properties<plane::Handle>, framebuffer::Handle)> {
    pipe.all_planes().filter_map(|plane| {
        let info = pipe.card.get_plane(plane.object).ok()?;
        Some((plane, info.framebuffer().filter(|_| info.crtc() == Some(pipe.crtc.object))?))
    })
}

/// The frames on screen that another program made.
pub fn foreign_frames(pipe: &Pipe) -> Vec<u32> {
    let own = pipe.card.own_frames();
    shown(pipe)
        .map(|(_, frame)| frame)
        .filter(|frame| !own.contains(frame))
        .map(u32::from)
        .collect()
}

fn layout(card: &Card, frame: u32) -> Option<[u32; 3]> {
    let info = drm_ffi::mode::get_framebuffer2(card.as_fd(), frame).ok()?;
    for handle in info.handles.into_iter().filter(|handle| *handle != 0) {
        let _ = drm_ffi::gem::close(card.as_fd(), handle);
    }
    Some([info.width, info.height, info.pixel_format])
}

/// Also returns the frame of ours that stands in for the cursor's.
///
/// The legacy cursor call makes a frame that no file owns, and that ends as it leaves its plane.
pub fn save(pipe: &Pipe) -> (Vec<PlaneState>, Option<Framebuffer>) {
    let (card, mut cursor) = (&pipe.card, None);
    if foreign_frames(pipe).is_empty() {
        return (Vec::new(), None);
    }
    let state = |(plane, mut frame): (&Properties<plane::Handle>, framebuffer::Handle)| {
        if plane.read(card, ["type"]).ok()? == [PlaneType::Cursor as u64]
            && let Ok(alias) = Framebuffer::cursor_alias(card, frame)
        {
            frame = cursor.insert(alias).id;
        }
        let geometry = GEOMETRY.into_iter().zip(plane.read(card, GEOMETRY).ok()?);
        let rotation = plane.read(card, ["rotation"]).ok().map(|[value]| ("rotation", value));
        Some(PlaneState {
            plane: plane.object.into(),
            frame: frame.into(),
            layout: layout(card, frame.into())?,
            properties: geometry.chain(rotation).map(|(key, value)| (key.into(), value)).collect(),
        })
    };
    (shown(pipe).filter_map(state).collect(), cursor)
}

/// Returns when the frames are on the wire. `cursor` is the one frame of ours that may be among them.
pub fn restore(
    pipe: &Pipe,
    saved: &[PlaneState],
    cursor: Option<framebuffer::Handle>,
) -> io::Result<()> {
    let own = pipe.card.own_frames();
    let is_there = |state: &&PlaneState| {
        let frame = NonZeroU32::new(state.frame).map(framebuffer::Handle::from);
        frame.is_some_and(|frame| Some(frame) == cursor || !own.contains(&frame))
            && layout(&pipe.card, state.frame) == Some(state.layout)
    };
    let saved: Vec<_> = saved.iter().filter(is_there).collect();
    if saved.iter().all(|state| Some(state.frame) == cursor.map(u32::from)) {
        return Ok(());
    }
    let mut commit = pipe.without_other_planes(Commit::default())?;
    for plane in pipe.all_planes() {
        let Some(state) = saved.iter().find(|state| state.plane == u32::from(plane.object)) else {
            continue;
        };
        commit.set(plane, "FB_ID", state.frame.into())?;
        commit.set(plane, "CRTC_ID", u32::from(pipe.crtc.object).into())?;
        state.properties.iter().try_for_each(|(name, value)| commit.set(plane, name, *value))?;
    }
    pipe.card.atomic_commit(AtomicCommitFlags::empty(), commit.0)
}
