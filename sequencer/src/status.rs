//! The sequencer's state, as clients see it.

use strum::IntoStaticStr;

use crate::i2c::I2cState;
use crate::sequencer::Owner;
use crate::{Cause, Hold, Input, Instant, LegalMode, Output, Sequencer, Signal};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum State {
    Off,
    Starting,
    On,
    Stopping,
    Recovering,
    Fault,
}

impl State {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// Why the panel is in its state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reason {
    Requested,
    Hold(Hold),
    ChangingMode,
    /// The UI blanked the output, and the board is set to follow.
    Blanked,
    Error(Cause),
    /// Something that has to go off will not. It is tried again for as long as it takes.
    Stuck(Cause),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum LinkState {
    Locked,
    Unlocked,
    Absent,
    Unwatched,
}

impl LinkState {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl Sequencer {
    pub fn state(&self) -> (State, Reason) {
        let down = self.is_down();
        let halted = if down { State::Off } else { State::Stopping };
        if let Some(cause) = self.stuck() {
            (State::Fault, Reason::Stuck(cause))
        } else if let Some(cause) = self.fault {
            let winding_down = if self.requested_on { State::Recovering } else { State::Stopping };
            (if down { State::Fault } else { winding_down }, Reason::Error(cause))
        } else if let Some(hold) = self.holds.first() {
            (halted, Reason::Hold(*hold))
        } else if !self.requested_on {
            (halted, if self.blanked_off { Reason::Blanked } else { Reason::Requested })
        } else if let Some(cause) = self.recovery.cause {
            (State::Recovering, Reason::Error(cause))
        } else if self.is_running() {
            (State::On, Reason::Requested)
        } else if self.changing_mode && self.had_signal && self.is_powered() {
            (State::Starting, Reason::ChangingMode)
        } else {
            (State::Starting, Reason::Requested)
        }
    }

    fn stuck(&self) -> Option<Cause> {
        let output = self.plan.outputs().find(|o| self.switch_retries[*o].is_stuck());
        let display = self.disable_retry.is_stuck().then_some(Cause::DisplayFailed);
        output.map(Cause::SwitchFailed).or(display)
    }

    pub fn link(&self) -> LinkState {
        if !self.input(Input::Htpdn).active {
            LinkState::Absent
        } else if !self.plan.watches_lock {
            LinkState::Unwatched
        } else if self.input(Input::Lockn).active && self.carries_video() {
            LinkState::Locked
        } else {
            LinkState::Unlocked
        }
    }

    pub fn requested_on(&self) -> bool {
        self.requested_on
    }

    /// The UI's blank, and not the user, took back the request for power.
    pub fn is_blanked_off(&self) -> bool {
        self.blanked_off
    }

    /// Carries [`Self::is_blanked_off`] over a restart.
    pub fn set_blanked_off(&mut self, blanked: bool) {
        self.blanked_off = blanked && !self.requested_on;
    }

    pub fn is_powered(&self) -> bool {
        !self.outputs.is_off(Output::Vdd)
    }

    pub fn is_lit(&self) -> bool {
        self.outputs.is_on(Output::Backlight)
    }

    /// The backlight is on, or is off only because it is being kept dark.
    pub fn is_running(&self) -> bool {
        self.running_since().is_some()
    }

    pub(crate) fn running_since(&self) -> Option<Instant> {
        self.dark_since.or(self.is_lit().then_some(self.outputs[Output::Backlight].since))
    }

    /// While VDD is off: the time of its GPIO edge, or the latest that this can have been.
    pub fn off_since(&self) -> Option<Instant> {
        (!self.is_powered()).then_some(self.outputs[Output::Vdd].since)
    }

    /// The mode that the next modeset of ours will set.
    pub fn wanted_mode(&self) -> LegalMode {
        self.mode
    }

    pub fn signal(&self) -> Signal {
        self.signal.value
    }

    pub fn is_changing_mode(&self) -> bool {
        self.changing_mode
    }

    pub fn is_borrowed(&self) -> bool {
        self.borrowed
    }

    pub fn ui_has_display(&self) -> bool {
        self.owner == Owner::Ui && self.display_op.is_none()
    }

    /// The display is borrowed, and a picture of ours would reach the panel.
    pub fn can_show_picture(&self) -> bool {
        self.borrowed && self.owner == Owner::Paneld && self.is_running() && !self.changing_mode
    }

    /// No sequence, modeset or I2C access is running, so the daemon can restart without an edge.
    pub fn is_at_rest(&self) -> bool {
        matches!(self.state().0, State::On | State::Off | State::Fault)
            && self.display_op.is_none()
            && !matches!(self.i2c, I2cState::Open { .. })
    }
}
