//! The sequencer's terms in plain words.

use std::collections::BTreeMap;

use paneld_panels::Auxiliary;
use paneld_sequencer::{Cause, Hold, Reason, Sequencer, State};

enum Interruption {
    Hold(Hold),
    Error(String),
}

/// The facts behind the sequencer's reasons.
#[derive(Default)]
pub struct Details {
    /// The last request that changed anything.
    request: &'static str,
    /// What has overruled that request since, and so says more about a panel that is on again.
    interruption: Option<Interruption>,
    auxiliaries: Vec<Auxiliary>,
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
    pub fn new(request: &'static str, auxiliaries: Vec<Auxiliary>) -> Self {
        Self { request, auxiliaries, ..Self::default() }
    }

    pub fn note_request(&mut self, request: &'static str) {
        (self.request, self.interruption) = (request, None);
    }

    /// Remembers a hold or an error, to name it once it is over.
    pub fn note_interruption(&mut self, sequencer: &Sequencer) {
        self.interruption = Some(match sequencer.state().1 {
            Reason::Hold(hold) => Interruption::Hold(hold),
            Reason::Error(cause) | Reason::Stuck(cause) => Interruption::Error(self.cause(cause)),
            Reason::Requested | Reason::ChangingMode | Reason::Blanked => return,
        });
    }

    fn requested(&self, state: State) -> String {
        match &self.interruption {
            _ if matches!(state, State::Off | State::Stopping) => self.request.into(),
            None | Some(Interruption::Hold(Hold::Exit)) => self.request.into(),
            Some(Interruption::Hold(Hold::Shutdown)) => "the shutdown was cancelled".into(),
            Some(Interruption::Hold(Hold::Suspend)) => "the system has resumed".into(),
            Some(Interruption::Hold(Hold::MissingDevice)) => "the missing device is there".into(),
            Some(Interruption::Hold(Hold::Heat)) => "the temperature is back within limits".into(),
            Some(Interruption::Hold(Hold::Rest)) => "the rest is over".into(),
            Some(Interruption::Error(why)) if state == State::On => {
                format!("recovered from: {why}")
            }
            Some(Interruption::Error(why)) => format!("trying again after: {why}"),
        }
    }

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
                format!("cannot switch {}: {}", output.name(&self.auxiliaries), self.switch_error)
            }
            Cause::DisplayFailed => format!("the display driver failed: {}", self.display_error),
            Cause::CrashLoop => "paneld keeps crashing; see the journal".into(),
        }
    }

    /// The `Reason` property.
    pub fn reason(&self, sequencer: &Sequencer) -> String {
        let (state, reason) = sequencer.state();
        let why = match reason {
            Reason::Requested => self.requested(state),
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

/// The `Remedy` property.
pub fn remedy(sequencer: &Sequencer) -> String {
    let cause = match sequencer.state() {
        (State::Fault, Reason::Error(cause)) => cause,
        (_, Reason::Stuck(cause)) => return format!("{}; paneld keeps trying", advice(cause)),
        _ => return String::new(),
    };
    let pause = sequencer.pause_before_retry().map(|pause| match pause.as_secs() {
        seconds @ ..120 => format!("{seconds}s"),
        seconds => format!("{}min", seconds.div_ceil(60)),
    });
    let retry = pause.map(|pause| format!("; paneld also tries again after a pause of {pause}"));
    format!("{}, then run `panelctl on`{}", advice(cause), retry.unwrap_or_default())
}

fn advice(cause: Cause) -> &'static str {
    match cause {
        Cause::NoHtpdn => "check the panel's cable and its supply",
        Cause::NoLock | Cause::LockLost => {
            "check the panel's cable, and that the SoC sends the profile's lanes and bits"
        }
        Cause::MissedMaximum => {
            "see `panelctl trace`, and set power.vdd_rise or take load off the system"
        }
        Cause::UiBlanked => "switch off the UI's screen blanking, or set display.on_blank",
        Cause::UiChangedMode | Cause::UiSetIllegalMode => "have the UI keep the mode that it finds",
        Cause::IllegalRate => "set display.rate to a rate that the display driver can make",
        Cause::SwitchFailed(_) => "check that line's chip or regulator, and see the kernel's log",
        Cause::DisplayFailed => "see the kernel's log, and run `panelctl doctor`",
        Cause::CrashLoop => "see `journalctl -u paneld`",
    }
}
