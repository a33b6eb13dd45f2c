//! The sequencer's terms in plain words.

use paneld_sequencer::{Cause, Input, Output, Reason, State, Wire};

use super::run::Runner;

pub fn wire_name(wire: Wire) -> &'static str {
    match wire {
        Wire::Output(Output::Vdd) => "vdd",
        Wire::Output(Output::Pins) => "pins",
        Wire::Output(Output::Backlight) => "backlight",
        Wire::Output(Output::WriteProtect) => "write_protect",
        Wire::Output(Output::I2cEnable) => "i2c_enable",
        Wire::Input(Input::Htpdn) => "htpdn",
        Wire::Input(Input::Lockn) => "lockn",
        Wire::Signal => "signal",
    }
}

impl Runner {
    pub(super) fn describe_cause(&self, cause: Cause) -> String {
        let details = &self.details;
        match cause {
            Cause::NoHtpdn => "HTPDN stays high: the panel is not there, or has no power".into(),
            Cause::NoLock => "LOCKN stays high: the panel does not lock to the signal".into(),
            Cause::LockLost => "the panel lost lock".into(),
            Cause::MissedMaximum => format!("a datasheet limit was missed: {}", details.missed),
            Cause::UiBlanked => "another program blanked the output".into(),
            Cause::UiChangedMode => "another program stopped the signal or changed the mode".into(),
            Cause::UiSetIllegalMode => {
                format!("another program set an illegal mode: {}", details.illegal_mode)
            }
            Cause::IllegalRate => {
                format!("the display runs at an illegal rate: {}", details.illegal_rate)
            }
            Cause::SwitchFailed(output) => {
                format!(
                    "cannot switch {}: {}",
                    wire_name(Wire::Output(output)),
                    details.switch_error
                )
            }
            Cause::DisplayFailed => format!("the display driver failed: {}", details.display_error),
            Cause::CrashLoop => "paneld keeps crashing; see the journal".into(),
        }
    }

    pub(super) fn describe(&self, state: State, reason: Reason) -> String {
        let why = match reason {
            Reason::Wish => self.details.wish.to_owned(),
            Reason::Hold(hold) => self.holds.get(&hold).cloned().unwrap_or_default(),
            Reason::ChangingMode => "changing the refresh rate".into(),
            Reason::Blanked => self.describe_cause(Cause::UiBlanked),
            Reason::Trouble(cause) => self.describe_cause(cause),
            Reason::Stuck(cause) => format!("{}; still trying", self.describe_cause(cause)),
        };
        match &self.details.holder {
            Some(holder) if state != State::On => format!("{why}; waiting: {holder}"),
            _ => why,
        }
    }
}
