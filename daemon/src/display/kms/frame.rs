//! A framebuffer that the CPU draws in.

use std::ffi::c_void;
use std::io;
use std::num::{NonZeroU32, NonZeroUsize};
use std::os::fd::AsFd;
use std::ptr::NonNull;
use std::sync::Arc;

use drm::buffer::DrmFourcc;
use drm::control::{Device, framebuffer};
use nix::sys::mman::{MapFlags, ProtFlags, mmap, munmap};
use paneld_patterns::{Canvas, PixelFormat};

use super::Card;

struct Mapping {
    start: NonNull<c_void>,
    length: usize,
}

// SAFETY: the mapping is plain memory that this value alone refers to.
unsafe impl Send for Mapping {}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the whole of a mapping of ours, and no borrow of it is left.
        let _ = unsafe { munmap(self.start, self.length) };
    }
}

pub struct Frame {
    card: Arc<Card>,
    pub id: framebuffer::Handle,
    size: (u32, u32),
    stride: usize,
    format: PixelFormat,
    mapping: Option<Mapping>,
}

impl Frame {
    pub fn new(card: &Arc<Card>, size: (u32, u32), format: PixelFormat) -> io::Result<Self> {
        let fd = card.as_fd();
        let dumb = drm_ffi::mode::dumbbuffer::create(fd, size.0, size.1, 32, 0)?;
        let map_and_add = || -> io::Result<_> {
            let offset = drm_ffi::mode::dumbbuffer::map(fd, dumb.handle, 0, 0)?.offset;
            let length = usize::try_from(dumb.size).ok().and_then(NonZeroUsize::new);
            let length = length.ok_or_else(|| io::Error::other("the buffer has no usable size"))?;
            let access = ProtFlags::PROT_READ | ProtFlags::PROT_WRITE;
            // SAFETY: a new mapping at an address that the kernel picks aliases nothing.
            let start =
                unsafe { mmap(None, length, access, MapFlags::MAP_SHARED, fd, offset as _) }?;
            let mapping = Mapping { start, length: length.get() };
            let (handles, pitches) = ([dumb.handle, 0, 0, 0], [dumb.pitch, 0, 0, 0]);
            let code = fourcc(format) as u32;
            let added = drm_ffi::mode::add_fb2(
                fd, size.0, size.1, code, &handles, &pitches, &[0; 4], &[0; 4], 0,
            )?;
            Ok((mapping, NonZeroU32::new(added.fb_id).ok_or(io::ErrorKind::InvalidData)?))
        };
        let result = map_and_add();
        // The card outlives a crash in the fd store, and a handle left on it could never be found.
        let _ = drm_ffi::mode::dumbbuffer::destroy(fd, dumb.handle);
        let (mapping, id) = result?;
        let stride = dumb.pitch as usize;
        Ok(Self { card: card.clone(), id: id.into(), size, stride, format, mapping: Some(mapping) })
    }

    pub fn size(&self) -> (u32, u32) {
        self.size
    }

    pub fn canvas(&mut self) -> io::Result<Canvas<'_>> {
        let mapping =
            self.mapping.as_mut().ok_or_else(|| io::Error::other("the frame is sealed"))?;
        // SAFETY: the mapping is that long, and stays mapped and unshared while `self` is borrowed.
        let bytes = unsafe {
            std::slice::from_raw_parts_mut(mapping.start.as_ptr().cast(), mapping.length)
        };
        Canvas::new(bytes, self.size.0, self.size.1, self.stride, self.format)
            .map_err(io::Error::other)
    }

    /// Makes the frame black for good, and gives up the mapping. A second call does nothing.
    pub fn seal_black(&mut self) -> io::Result<()> {
        if self.mapping.is_some() {
            // Not every driver hands out cleared memory.
            self.canvas()?.fill(paneld_patterns::Rgb::BLACK);
        }
        self.mapping = None;
        Ok(())
    }
}

pub fn fourcc(format: PixelFormat) -> DrmFourcc {
    if format == PixelFormat::Xrgb2101010 { DrmFourcc::Xrgb2101010 } else { DrmFourcc::Xrgb8888 }
}

impl Drop for Frame {
    fn drop(&mut self) {
        // Removing a frame that is on screen can stop the signal. It is collected later.
        if !self.card.frames_on_screen().contains(&self.id) {
            let _ = self.card.destroy_framebuffer(self.id);
        }
    }
}

impl Card {
    pub fn frames_on_screen(&self) -> Vec<framebuffer::Handle> {
        let planes = self.plane_handles().unwrap_or_default().into_iter();
        planes.filter_map(|plane| self.get_plane(plane).ok()?.framebuffer()).collect()
    }

    /// The frames that were made on this file, by this process or an earlier one.
    pub fn own_frames(&self) -> Vec<framebuffer::Handle> {
        self.resource_handles().map(|own| own.framebuffers().to_vec()).unwrap_or_default()
    }

    /// Removes our frames that are neither on screen nor in `keep`.
    pub fn collect_frames(&self, keep: &[framebuffer::Handle]) {
        let on_screen = self.frames_on_screen();
        for id in
            self.own_frames().into_iter().filter(|id| !keep.contains(id) && !on_screen.contains(id))
        {
            let _ = self.destroy_framebuffer(id);
        }
    }
}
