//! The daemon's own frames: the black one, and the two that pictures take turns in.

use std::io;
use std::time::Duration;

use drm::control::{Device as _, framebuffer};
use paneld_board::Board;
use paneld_patterns::{Picture, PixelFormat};

use super::kms::{Frame, Pipe};

#[derive(Default)]
pub struct Frames {
    black: Option<Frame>,
    /// The last is on screen.
    pictures: Vec<Frame>,
}

fn new_frame(pipe: &Pipe, board: &Board, format: PixelFormat) -> io::Result<Frame> {
    Frame::new(&pipe.card, (board.mode.hdisplay.into(), board.mode.vdisplay.into()), format)
}

fn picture_format(pipe: &Pipe, board: &Board) -> PixelFormat {
    let deep = board.profile.link.bits > 8 && pipe.supports(PixelFormat::Xrgb2101010);
    if deep { PixelFormat::Xrgb2101010 } else { PixelFormat::Xrgb8888 }
}

fn on_primary(pipe: &Pipe) -> Option<framebuffer::Handle> {
    pipe.card.get_plane(pipe.primary.object).ok()?.framebuffer()
}

/// The primary plane has a frame of this process or of an earlier one.
pub fn shows_ours(pipe: &Pipe) -> bool {
    on_primary(pipe).is_some_and(|shown| pipe.card.own_frames().contains(&shown))
}

impl Frames {
    /// The frame that [`Self::black`] will clear. It serves to have the driver check a mode.
    pub fn uncleared(&mut self, pipe: &Pipe, board: &Board) -> io::Result<&mut Frame> {
        let make = || new_frame(pipe, board, PixelFormat::Xrgb8888);
        let frame = self.black.take().map_or_else(make, Ok)?;
        Ok(self.black.insert(frame))
    }

    pub fn black(&mut self, pipe: &Pipe, board: &Board) -> io::Result<&Frame> {
        let frame = self.uncleared(pipe, board)?;
        frame.seal_black()?;
        Ok(frame)
    }

    /// The primary plane has no frame, or one of ours that is not known to be black.
    pub fn needs_black(&self, pipe: &Pipe) -> bool {
        on_primary(pipe).is_none_or(|shown| Some(shown) != self.black_id() && shows_ours(pipe))
    }

    pub fn show(
        &mut self,
        pipe: &Pipe,
        board: &Board,
        picture: &dyn Picture,
        elapsed: Duration,
    ) -> io::Result<()> {
        let mut frame = match self.pictures.len() {
            0 | 1 => new_frame(pipe, board, picture_format(pipe, board))?,
            _ => self.pictures.remove(0),
        };
        picture.draw(&mut frame.canvas()?, elapsed);
        pipe.flip(&frame)?;
        self.pictures.push(frame);
        Ok(())
    }

    pub fn drop_pictures(&mut self, pipe: &Pipe) {
        self.pictures.clear();
        pipe.card.collect_frames(self.black_id().as_slice());
    }

    fn black_id(&self) -> Option<framebuffer::Handle> {
        self.black.as_ref().map(|black| black.id)
    }
}
