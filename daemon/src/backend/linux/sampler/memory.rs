//! Reads scattered pixels of another program's frame.
//!
//! The kernel does the reading, by way of a pipe. Memory that is protected, or whose device has
//! gone, then gives an error where a load of our own would end the daemon with SIGBUS.

use std::io::{self, Read};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use drm::control::Device;
use memmap2::{MmapOptions, MmapRaw};
use nix::libc;
use paneld_care::sampling::{Format, Pixel};

use crate::backend::linux::kms::Card;

/// The most that one `writev` takes. As many pixels fit the smallest pipe.
const BATCH: usize = 1024;

nix::ioctl_write_ptr!(dma_buf_sync, b'b', 0, u64);
const SYNC_START_READ: u64 = 1;
const SYNC_END_READ: u64 = 1 | 4;

pub struct FrameMemory {
    /// The buffer's exporter, where the mapping is made through it.
    dma_buf: Option<OwnedFd>,
    mapping: MmapRaw,
    offset: usize,
    pitch: usize,
    pub format: Format,
}

impl FrameMemory {
    /// The inner error says why a frame that exists cannot be read.
    pub fn open(card: &Card, frame: u32) -> io::Result<Result<Self, String>> {
        let info = drm_ffi::mode::get_framebuffer2(card.as_fd(), frame)?;
        let mapped = Self::map_frame(card, &info);
        // Planes of one buffer share a handle, and its number is free for reuse once it is closed.
        for (index, handle) in info.handles.iter().enumerate() {
            if *handle != 0 && !info.handles[..index].contains(handle) {
                let _ = drm_ffi::gem::close(card.as_fd(), *handle);
            }
        }
        Ok(mapped)
    }

    fn map_frame(card: &Card, info: &drm_ffi::drm_mode_fb_cmd2) -> Result<Self, String> {
        let name = info.pixel_format.to_le_bytes().escape_ascii().to_string();
        let format =
            Format::from_fourcc(info.pixel_format).ok_or(format!("the format is {name}"))?;
        if info.flags & drm_ffi::DRM_MODE_FB_MODIFIERS != 0 && info.modifier[0] != 0 {
            return Err("the frame is tiled or compressed".into());
        }
        let handle = std::num::NonZeroU32::new(info.handles[0]);
        let handle = handle.ok_or("reading the UI's frames needs CAP_SYS_ADMIN")?;
        let (offset, pitch) = (info.offsets[0] as usize, info.pitches[0] as usize);
        let length = offset
            + pitch * (info.height as usize).saturating_sub(1)
            + info.width as usize * format.bytes;
        let map = |fd: BorrowedFd<'_>, at| {
            MmapOptions::new().offset(at).len(length).map_raw_read_only(&fd)
        };
        let own = drm_ffi::mode::dumbbuffer::map(card.as_fd(), handle.get(), 0, 0)
            .and_then(|dumb| map(card.as_fd(), dumb.offset));
        // A buffer that came from a GPU or a decoder can only be mapped through its exporter.
        let mapped = own.map(|mapping| (mapping, None)).or_else(|_| {
            let dma_buf = card.buffer_to_prime_fd(handle.into(), libc::O_CLOEXEC as u32)?;
            io::Result::Ok((map(dma_buf.as_fd(), 0)?, Some(dma_buf)))
        });
        let (mapping, dma_buf) =
            mapped.map_err(|error| format!("the frame cannot be mapped ({error})"))?;
        let memory = Self { dma_buf, mapping, offset, pitch, format };
        memory
            .sync(SYNC_START_READ)
            .map_err(|error| format!("the frame is not ready ({error})"))?;
        Ok(memory)
    }

    /// A dma-buf may be mapped through the CPU's cache, which would show an old picture.
    fn sync(&self, flags: u64) -> nix::Result<()> {
        let Some(dma_buf) = &self.dma_buf else { return Ok(()) };
        // SAFETY: the ioctl only reads its argument, a structure of one 64-bit field.
        unsafe { dma_buf_sync(dma_buf.as_raw_fd(), &raw const flags) }.map(drop)
    }

    /// The pixels at these columns and rows.
    pub fn read(
        &self,
        mut places: impl ExactSizeIterator<Item = (usize, usize)>,
    ) -> io::Result<Vec<Pixel>> {
        let size = self.format.bytes;
        let piece = |(x, y): (usize, usize)| {
            let at = (self.offset + y * self.pitch + x * size).min(self.mapping.len() - size);
            libc::iovec {
                iov_base: self.mapping.as_mut_ptr().wrapping_add(at).cast(),
                iov_len: size,
            }
        };
        let (mut reader, writer) = io::pipe()?;
        let mut pixels = Vec::with_capacity(places.len());
        while places.len() > 0 {
            let pieces: Vec<_> = places.by_ref().take(BATCH).map(piece).collect();
            let mut bytes = vec![0; pieces.len() * size];
            // SAFETY: `pieces` has that many entries, and the kernel checks each address itself.
            let written =
                unsafe { libc::writev(writer.as_raw_fd(), pieces.as_ptr(), pieces.len() as _) };
            if usize::try_from(written) != Ok(bytes.len()) {
                return Err(io::Error::other("the frame's memory is protected"));
            }
            reader.read_exact(&mut bytes)?;
            pixels.extend(bytes.chunks(size).map(|pixel| self.format.decode(pixel)));
        }
        Ok(pixels)
    }
}

impl Drop for FrameMemory {
    fn drop(&mut self) {
        let _ = self.sync(SYNC_END_READ);
    }
}
