//! A framebuffer that the CPU draws in.

use std::io;
use std::num::NonZeroU32;
use std::os::fd::AsFd;
use std::sync::Arc;

use drm::buffer::DrmFourcc;
use drm::control::{Device, framebuffer};
use memmap2::{MmapMut, MmapOptions};
use paneld_patterns::{Canvas, PixelFormat};

use super::card::Card;

pub struct Framebuffer {
    card: Arc<Card>,
    pub id: framebuffer::Handle,
    size: (u32, u32),
    pitch: u32,
    format: PixelFormat,
    mapping: Option<MmapMut>,
}

/// A handle to a buffer. The card outlives a crash in the fd store, and a handle that was left on
/// it could never be found, so none is kept for longer than a call.
struct Buffer<'a> {
    card: &'a Arc<Card>,
    handle: u32,
    size: (u32, u32),
    pitch: u32,
}

impl<'a> Buffer<'a> {
    /// It needs DRM master or `CAP_SYS_ADMIN`.
    fn behind(card: &'a Arc<Card>, id: framebuffer::Handle) -> io::Result<Self> {
        let info = drm_ffi::mode::get_framebuffer2(card.as_fd(), id.into())?;
        let size = (info.width, info.height);
        Ok(Self { card, handle: info.handles[0], size, pitch: info.pitches[0] })
    }

    /// `code` is how the display reads it, and `format` how it is drawn in.
    fn add_framebuffer(&self, code: DrmFourcc, format: PixelFormat) -> io::Result<Framebuffer> {
        let Self { card, handle, size, pitch } = *self;
        let (fd, code) = (card.as_fd(), code as u32);
        let (handles, pitches) = ([handle, 0, 0, 0], [pitch, 0, 0, 0]);
        let added = drm_ffi::mode::add_fb2(
            fd, size.0, size.1, code, &handles, &pitches, &[0; 4], &[0; 4], 0,
        )?;
        let id = NonZeroU32::new(added.fb_id).ok_or(io::ErrorKind::InvalidData)?.into();
        Ok(Framebuffer { card: card.clone(), id, size, pitch, format, mapping: None })
    }

    fn map(&self) -> io::Result<MmapMut> {
        let fd = self.card.as_fd();
        let offset = drm_ffi::mode::dumbbuffer::map(fd, self.handle, 0, 0)?.offset;
        let length = self.pitch as usize * self.size.1 as usize;
        // SAFETY: the buffer cannot shrink, and what is mapped of it is written and never read.
        unsafe { MmapOptions::new().offset(offset).len(length).map_mut(&fd) }
    }
}

impl Drop for Buffer<'_> {
    fn drop(&mut self) {
        let _ = drm_ffi::gem::close(self.card.as_fd(), self.handle);
    }
}

impl Framebuffer {
    /// In new memory, as XRGB8888.
    pub fn new(card: &Arc<Card>, size: (u32, u32)) -> io::Result<Self> {
        let dumb = drm_ffi::mode::dumbbuffer::create(card.as_fd(), size.0, size.1, 32, 0)?;
        let buffer = Buffer { card, handle: dumb.handle, size, pitch: dumb.pitch };
        buffer.add_framebuffer(DrmFourcc::Xrgb8888, PixelFormat::Xrgb8888)
    }

    /// On the memory of another framebuffer of ours.
    pub fn alias(
        card: &Arc<Card>,
        other: framebuffer::Handle,
        format: PixelFormat,
    ) -> io::Result<Self> {
        Buffer::behind(card, other)?.add_framebuffer(fourcc(format), format)
    }

    /// On the memory of another program's cursor, which is always ARGB8888.
    pub fn cursor_alias(card: &Arc<Card>, cursor: framebuffer::Handle) -> io::Result<Self> {
        Buffer::behind(card, cursor)?.add_framebuffer(DrmFourcc::Argb8888, PixelFormat::Xrgb8888)
    }

    pub fn size(&self) -> (u32, u32) {
        self.size
    }

    pub fn canvas(&mut self) -> io::Result<Canvas<'_>> {
        let map = || Buffer::behind(&self.card, self.id)?.map();
        let mapping = self.mapping.take().map_or_else(map, Ok)?;
        let bytes = self.mapping.insert(mapping);
        Canvas::new(bytes, self.size.0, self.size.1, self.pitch as usize, self.format)
            .map_err(io::Error::other)
    }

    /// Keeps the frame out of the daemon's resident memory until it is next drawn in.
    pub fn unmap(&mut self) {
        self.mapping = None;
    }
}

pub fn fourcc(format: PixelFormat) -> DrmFourcc {
    if format == PixelFormat::Xrgb2101010 { DrmFourcc::Xrgb2101010 } else { DrmFourcc::Xrgb8888 }
}

impl Drop for Framebuffer {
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
