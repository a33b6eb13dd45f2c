//! The simulated UI. It is the kind of program that `display.handover` is meant for, and lets go of
//! the display only when that handover has done its part.

use std::time::Instant;

use super::picture::Picture;

pub const UI_VT: u8 = 1;

pub struct SimulatedUi {
    pub has_display: bool,
    /// It keeps the display whatever it is told.
    pub hung: bool,
    pub unit_runs: bool,
    /// Its master has been taken from it.
    pub is_borrowed_from: bool,
    /// The VT that was last switched to, which is active unless the UI hangs.
    pub vt: u8,
    /// The serial of the latest `ReleaseRequested` at the time when it got the display.
    pub serial: u32,
    /// When it noticed a later one.
    pub asked_at: Option<Instant>,
    pub picture: Picture,
}

impl Default for SimulatedUi {
    fn default() -> Self {
        let picture = Picture::Still;
        Self {
            has_display: false,
            hung: false,
            unit_runs: true,
            is_borrowed_from: false,
            vt: UI_VT,
            serial: 0,
            asked_at: None,
            picture,
        }
    }
}

impl SimulatedUi {
    /// Takes the free display, if it is running and in front.
    pub fn resume(&mut self) {
        self.has_display |= self.unit_runs && self.vt == UI_VT && !self.is_borrowed_from;
    }

    /// Lets go if it was `told` to, or has lost its unit or its VT. True if it has no display then.
    pub fn yields(&mut self, told: bool) -> bool {
        self.has_display &= self.hung || !told && self.unit_runs && self.vt == UI_VT;
        !self.has_display
    }
}
