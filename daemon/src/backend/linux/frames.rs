//! The daemon's one frame of display memory: black, or with a picture drawn in it.
//!
//! Contiguous memory is scarce, so a picture is drawn in the frame that is on screen. The moving
//! ones change too little between two frames for the tearing to matter.

use std::io;
use std::time::Duration;

use drm::control::{Device as _, framebuffer};
use paneld_board::Board;
use paneld_patterns::{Picture, PixelFormat, Rgb};

use super::kms::{Framebuffer, Pipe};

#[derive(Default)]
pub struct Frames {
    /// In XRGB8888, which every driver can show.
    plain: Option<Framebuffer>,
    /// The same memory in the format of pictures, while it holds one.
    picture: Option<Framebuffer>,
    is_black: bool,
    /// Keeps the UI's cursor while its plane is off.
    pub cursor: Option<Framebuffer>,
}

fn picture_format(pipe: &Pipe, board: &Board) -> PixelFormat {
    let deep = board.profile.link.bits > 8 && pipe.supports(PixelFormat::Xrgb2101010);
    if deep { PixelFormat::Xrgb2101010 } else { PixelFormat::Xrgb8888 }
}

fn on_primary(pipe: &Pipe) -> Option<framebuffer::Handle> {
    pipe.card.get_plane(pipe.primary.object).ok()?.framebuffer()
}

/// The primary plane has a frame of this process or of an earlier one.
fn shows_ours(pipe: &Pipe) -> bool {
    on_primary(pipe).is_some_and(|shown| pipe.card.own_frames().contains(&shown))
}

impl Frames {
    /// The frame that [`Self::black`] will clear. It serves to have the driver check a mode.
    pub fn uncleared(&mut self, pipe: &Pipe, board: &Board) -> io::Result<&mut Framebuffer> {
        let size = (board.mode.hdisplay.into(), board.mode.vdisplay.into());
        let make = || {
            // The memory that an earlier process left on screen cannot be freed, so it is reused.
            let left = on_primary(pipe).filter(|_| shows_ours(pipe));
            let reused = left.map(|id| Framebuffer::alias(&pipe.card, id, PixelFormat::Xrgb8888));
            let reused = reused.and_then(Result::ok).filter(|frame| frame.size() == size);
            reused.map_or_else(|| Framebuffer::new(&pipe.card, size), Ok)
        };
        let frame = self.plain.take().map_or_else(make, Ok)?;
        Ok(self.plain.insert(frame))
    }

    pub fn black(&mut self, pipe: &Pipe, board: &Board) -> io::Result<&Framebuffer> {
        if !self.is_black {
            // Not every driver hands out cleared memory.
            let frame = self.uncleared(pipe, board)?;
            frame.canvas()?.fill(Rgb::BLACK);
            frame.unmap();
            self.is_black = true;
        }
        Ok(self.uncleared(pipe, board)?)
    }

    /// The primary plane has no frame, or one of ours that is not known to be black.
    pub fn needs_black(&self, pipe: &Pipe) -> bool {
        on_primary(pipe).is_none_or(|shown| Some(shown) != self.plain_id() && shows_ours(pipe))
    }

    pub fn show(
        &mut self,
        pipe: &Pipe,
        board: &Board,
        picture: &dyn Picture,
        elapsed: Duration,
    ) -> io::Result<()> {
        let frame = match self.picture.take() {
            Some(frame) => frame,
            None => {
                let plain = self.uncleared(pipe, board)?.id;
                let frame = Framebuffer::alias(&pipe.card, plain, picture_format(pipe, board))?;
                if shows_ours(pipe) {
                    // Black is the same in both formats, and the picture is not.
                    pipe.flip(&frame)?;
                }
                frame
            }
        };
        let frame = self.picture.insert(frame);
        self.is_black = false;
        picture.draw(&mut frame.canvas()?, elapsed);
        // It waits for the vblank, and makes a driver that shows a copy take a new one.
        pipe.flip(frame)
    }

    pub fn drop_picture(&mut self, pipe: &Pipe) {
        self.picture = None;
        let keep: Vec<_> = self.plain.iter().chain(&self.cursor).map(|frame| frame.id).collect();
        pipe.card.collect_frames(&keep);
    }

    fn plain_id(&self) -> Option<framebuffer::Handle> {
        self.plain.as_ref().map(|plain| plain.id)
    }
}
