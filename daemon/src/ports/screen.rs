//! The display.
//!
//! Only the DRM master can commit, and there is one at a time. Nobody can take master from its
//! holder, so a handover has to get the UI to drop it. A lease lets the UI commit while paneld
//! stays master, and paneld can revoke it. Reading the CRTC's state needs neither.

use std::collections::BTreeMap;
use std::os::fd::{AsFd, OwnedFd};
use std::time::Duration;

use drm_modes::Mode;
use paneld_patterns::Picture;
use paneld_sequencer::Vblank;
use serde::{Deserialize, Serialize};

use super::error::{DeviceResult, Error};

/// A DRM lease and the ids of what is in it.
pub struct Lease {
    pub fd: OwnedFd,
    pub connector: u32,
    pub crtc: u32,
    pub plane: u32,
}

/// The modes that the connector lists, the preferred one first.
#[derive(Clone, Default)]
pub struct ModeList {
    pub modes: Vec<Mode>,
    /// The driver sends its first mode, whichever is asked for.
    pub is_fixed: bool,
}

/// What one plane shows of the UI's picture.
#[derive(Clone, Serialize, Deserialize)]
pub struct PlaneState {
    pub plane: u32,
    pub frame: u32,
    /// The frame's width, height and format. They tell it from a later frame with the same id.
    pub layout: [u32; 3],
    /// Those that paneld's own commits change, by name.
    pub properties: BTreeMap<String, u64>,
}

pub struct CrtcPoll {
    /// The signal stopped since the last poll, even if it is back.
    pub interrupted: bool,
    /// When to poll again if the screen's descriptor stays quiet.
    pub again_in: Option<Duration>,
}

/// Calls may be slow. It is readable when another program may have changed the output.
pub trait Screen: AsFd + Send {
    /// True if paneld is master, or has now become it.
    fn acquire_master(&mut self) -> bool;
    fn drop_master(&mut self) -> DeviceResult;
    /// For the master. True if no other program can commit any longer.
    fn revoke_leases(&mut self) -> bool;
    /// For the master.
    fn lease(&mut self) -> Result<Lease, Error>;
    /// Makes the display ready for the UI, with no picture of paneld's left on it.
    fn offer(&mut self) -> DeviceResult;
    /// The ids of the UI's frames that are on screen. They change as it draws.
    fn ui_frames(&self) -> Vec<u32>;
    /// What the UI shows, for [`Self::restore_planes`]. Empty unless it has a frame on screen.
    fn save_planes(&mut self) -> Vec<PlaneState>;
    /// For the master. Frames that are gone by now are left out.
    fn restore_planes(&mut self, planes: &[PlaneState]) -> DeviceResult;

    /// Quick, unlike the rest.
    fn listed_modes(&self) -> ModeList;
    /// Gets a frame and has the driver check the mode.
    fn prepare(&mut self, mode: Mode) -> DeviceResult;
    /// Makes that frame black, unless it is already.
    fn clear(&mut self) -> DeviceResult;
    fn enable(&mut self, mode: Mode) -> DeviceResult;
    fn disable(&mut self) -> DeviceResult;

    /// Returns when the frame is on the wire.
    fn show(&mut self, picture: &dyn Picture, elapsed: Duration) -> DeviceResult;
    fn show_black(&mut self) -> DeviceResult;

    /// Quick, so that the backlight can be cut before the slower [`Self::mode_on_wire`].
    fn poll_crtc(&mut self) -> CrtcPoll;
    /// Also arms the descriptor again.
    fn mode_on_wire(&mut self) -> Option<Mode>;
    /// The latest, if the driver counts them.
    fn vblank(&mut self) -> Option<Vblank>;
}
