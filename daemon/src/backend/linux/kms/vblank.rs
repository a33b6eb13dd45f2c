//! Counting vblanks, and using one to learn that the CRTC has stopped. Neither needs DRM master.

use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::time::Duration;

use drm::control::crtc;
use drm_ffi::{drm_crtc_get_sequence, drm_crtc_queue_sequence};
use paneld_sequencer::Vblank;

use super::card::Card;
use crate::sys::threads;

nix::ioctl_readwrite!(get_sequence, b'd', 0x3b, drm_crtc_get_sequence);
nix::ioctl_readwrite!(queue_sequence, b'd', 0x3c, drm_crtc_queue_sequence);

/// It fails unless the CRTC runs.
pub fn latest_vblank(card: &Card, crtc: crtc::Handle) -> io::Result<Vblank> {
    let mut request = drm_crtc_get_sequence { crtc_id: crtc.into(), ..Default::default() };
    // SAFETY: the argument has the type that the ioctl takes, and outlives the call.
    unsafe { get_sequence(card.as_fd().as_raw_fd(), &raw mut request) }?;
    Ok(Vblank { count: request.sequence, nanos: request.sequence_ns })
}

/// Makes the card readable the moment the CRTC stops, at no cost in wake-ups.
///
/// It asks for a vblank that is hours away. The kernel sends every waiting event when a CRTC is
/// switched off, which any change of mode also does.
#[derive(Default)]
pub struct Tripwire {
    awaited: Option<u64>,
    has_worked: bool,
}

impl Tripwire {
    pub fn is_set(&self) -> bool {
        self.awaited.is_some()
    }

    /// It cannot be set now, though this driver does count vblanks.
    pub fn finds_crtc_stopped(&self) -> bool {
        self.has_worked && !self.is_set()
    }

    pub fn set(&mut self, card: &Card, crtc: crtc::Handle) -> io::Result<()> {
        const FRAMES_AHEAD: u64 = 1 << 22;
        if self.awaited.is_none() {
            let sequence = latest_vblank(card, crtc)?.count + FRAMES_AHEAD;
            let mut request = drm_crtc_queue_sequence {
                crtc_id: crtc.into(),
                flags: 0,
                sequence,
                user_data: sequence,
            };
            // SAFETY: the argument has the type that the ioctl takes, and outlives the call.
            unsafe { queue_sequence(card.as_fd().as_raw_fd(), &raw mut request) }?;
            (self.awaited, self.has_worked) = (Some(sequence), true);
        }
        Ok(())
    }

    /// Reads the waiting events. True if ours came early.
    pub fn has_tripped(&mut self, card: &Card) -> bool {
        let mut tripped = false;
        // Each is a `drm_event_crtc_sequence`: a header, the user data, a time and the sequence.
        let mut event = [[0; 8]; 4];
        while threads::wait(&[card.as_fd()], Some(Duration::ZERO)) == [true]
            && nix::unistd::read(card, event.as_flattened_mut()).is_ok_and(|length| length > 0)
        {
            let [_, awaited, _, reached] = event.map(u64::from_ne_bytes);
            // An earlier process may have left events of its own on this file.
            if self.awaited.take_if(|ours| *ours == awaited).is_some() {
                tripped = reached < awaited;
            }
        }
        tripped
    }
}
