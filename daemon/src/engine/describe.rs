//! The sequencer's terms in plain words.

use std::collections::BTreeMap;

use paneld_sequencer::{Cause, Hold, Reason, Sequencer, State};

/// The facts behind the sequencer's reasons.
#[derive(Default)]
pub struct Details {
    pub request: &'static str,
    pub holds: BTreeMap<Hold, String>,
    pub missed: String,
    pub illegal_mode: String,
    pub illegal_rate: String,
    pub switch_error: String,
    pub display_error: String,
    /// Why the last claim failed, until the display is ours or no longer wanted.
    pub holder: Option<String>,
    /// It will shortly be known whether the UI can draw in a new mode.
    pub ui_on_trial: bool,
}

impl Details {
    pub fn cause(&self, cause: Cause) -> String {
        match cause {
            Cause::NoHtpdn => "HTPDN stays high: the panel is not there, or has no power".into(),
            Cause::NoLock => "LOCKN stays high: the panel does not lock to the signal".into(),
            Cause::LockLost => "the panel lost lock".into(),
            Cause::MissedMaximum => format!("a datasheet limit was missed: {}", self.missed),
            Cause::UiBlanked => "another program blanked the output".into(),
            Cause::UiChangedMode => "another program stopped the signal or changed the mode".into(),
            Cause::UiSetIllegalMode => {
                format!("another program set an illegal mode: {}", self.illegal_mode)
            }
            Cause::IllegalRate => self.illegal_rate.clone(),
            Cause::SwitchFailed(output) => {
                format!("cannot switch {}: {}", <&str>::from(output), self.switch_error)
            }
            Cause::DisplayFailed => format!("the display driver failed: {}", self.display_error),
            Cause::CrashLoop => "paneld keeps crashing; see the journal".into(),
        }
    }

    /// The `Reason` property.
    pub fn reason(&self, sequencer: &Sequencer) -> String {
        let (state, reason) = sequencer.state();
        let why = match reason {
            Reason::Requested => self.request.to_owned(),
            Reason::Hold(hold) => self.holds.get(&hold).cloned().unwrap_or_default(),
            Reason::ChangingMode => "changing the refresh rate".into(),
            Reason::Blanked => self.cause(Cause::UiBlanked),
            Reason::Error(cause) => self.cause(cause),
            Reason::Stuck(cause) => format!("{}; still trying", self.cause(cause)),
        };
        match &self.holder {
            Some(holder) if state != State::On => format!("{why}; waiting: {holder}"),
            _ => why,
        }
    }
}
