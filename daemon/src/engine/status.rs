//! What the engine publishes about the panel.

use drm_modes::Mode;
use paneld_sequencer::{LinkState, State};

use crate::ports::Error;

#[derive(Debug, Clone, PartialEq)]
pub struct Status {
    pub state: State,
    pub reason: String,
    /// What to do about a fault. Empty in any other state.
    pub remedy: String,
    /// The mode on the wire, or else the one that the next power-on sets.
    pub mode: Mode,
    /// The display driver can send no other.
    pub is_mode_fixed: bool,
    pub measured_hz: Option<f64>,
    pub link: LinkState,
    /// VDD is up.
    pub powered: bool,
    /// The backlight is on.
    pub lit: bool,
    /// Every wire is off.
    pub down: bool,
    pub ui_has_display: bool,
    /// A picture of the daemon's own is up, or on its way.
    pub showing: bool,
    /// Nothing is under way that a restart would have to begin again.
    pub at_rest: bool,
    /// The sequencer is waiting for another program to let go of the display.
    pub blocked: bool,
    pub counters: Counters,
}

/// Since this process started.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counters {
    pub power_ups: u32,
    pub lock_losses: u32,
    pub lock_glitches: u32,
    pub retrains: u32,
    pub recovery_cycles: u32,
    pub missed_limits: u32,
}

/// For a request that needs a panel that is on, and stays as it is.
pub(super) fn not_powered(state: State, reason: &str) -> Error {
    Error::NotPowered(match state {
        // The state has not caught up with a change that is about to darken it, or has passed one.
        State::On => "the panel was changing its rate or its power; ask again".into(),
        _ => format!("the panel is not on, but {}: {reason}", state.name()),
    })
}

impl Status {
    pub fn not_powered(&self) -> Error {
        not_powered(self.state, &self.reason)
    }

    /// Before the engine has looked at the hardware.
    pub(super) fn initial(mode: Mode) -> Self {
        Self {
            state: State::Starting,
            reason: "paneld is starting".into(),
            remedy: String::new(),
            mode,
            is_mode_fixed: false,
            measured_hz: None,
            link: LinkState::Unwatched,
            powered: false,
            lit: false,
            down: false,
            ui_has_display: false,
            showing: false,
            at_rest: false,
            blocked: false,
            counters: Counters::default(),
        }
    }
}
