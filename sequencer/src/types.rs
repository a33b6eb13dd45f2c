//! What goes into the sequencer, and what comes out.

use paneld_panels::{After, Auxiliary, Interval};
use strum::IntoStaticStr;

use crate::{Instant, LegalMode};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Output {
    Vdd,
    /// A further rail, a control line or the option pin, by its place in the plan.
    Auxiliary(usize),
    Backlight,
    WriteProtect,
    I2cEnable,
}

impl Output {
    /// Every output of a board with this many auxiliaries.
    pub fn all(auxiliaries: usize) -> impl Iterator<Item = Self> + Clone {
        let others = [Self::Backlight, Self::WriteProtect, Self::I2cEnable];
        [Self::Vdd].into_iter().chain((0..auxiliaries).map(Self::Auxiliary)).chain(others)
    }

    /// As the trace spells it.
    pub fn name(self, auxiliaries: &[Auxiliary]) -> &str {
        match self {
            Self::Vdd => "vdd",
            Self::Auxiliary(index) => auxiliaries.get(index).map_or("", |each| &each.name),
            Self::Backlight => "backlight",
            Self::WriteProtect => "write_protect",
            Self::I2cEnable => "i2c_enable",
        }
    }

    pub fn named(name: &str, auxiliaries: &[Auxiliary]) -> Option<Self> {
        Self::all(auxiliaries.len()).find(|output| output.name(auxiliaries) == name)
    }

    /// The output that an auxiliary follows, unless that is the signal.
    pub(crate) fn of(after: After) -> Option<Self> {
        match after {
            After::Vdd => Some(Self::Vdd),
            After::Signal => None,
            After::Auxiliary(index) => Some(Self::Auxiliary(index)),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Input {
    Htpdn,
    Lockn,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Signal {
    Off,
    Legal(LegalMode),
    Illegal,
    /// A modeset is under way or failed, or a bootloader may have left a signal running.
    Unsure,
}

/// Something that keeps the panel off whatever the user wants. The first listed ranks highest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hold {
    /// The daemon is ending.
    Exit,
    Shutdown,
    Suspend,
    MissingDevice,
    Heat,
    Rest,
}

/// The hardware as the daemon found it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Found {
    pub outputs_on: Vec<Output>,
    /// Lines whose level could not be read with certainty. They are switched off, in order.
    pub outputs_unsure: Vec<Output>,
    pub inputs_active: Vec<Input>,
    pub signal: Signal,
    /// No other program can change the signal.
    pub owns_display: bool,
    /// When VDD last fell, if that is known.
    pub off_since: Option<Instant>,
}

/// What goes in: a request, the result of an action, or a change that a device reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum SequencerCommand {
    /// The user's request for power, on or off. A request for on clears a fault.
    RequestPower(bool),
    Hold(Hold, bool),
    SetMode(LegalMode),
    /// Keep the display from the UI, to show a picture of our own.
    Borrow(bool),
    /// Keep the backlight off, and run the panel otherwise as if it were lit.
    KeepDark(bool),
    /// Asks for I2C access, with this pin high for as long as it lasts.
    OpenI2c(Option<Output>),
    CloseI2c,
    /// Power down into a fault, because the daemon keeps dying.
    CrashLoop,
    /// `at` is when the edge happened, which may be a little before it is handled.
    Input {
        input: Input,
        active: bool,
        at: Instant,
    },
    /// Answers [`Action::Switch`].
    Switched {
        output: Output,
        on: bool,
        ok: bool,
    },
    /// Answers [`Action::Display`].
    DisplayDone {
        ok: bool,
    },
    /// Another program changed the signal.
    SignalSeen(Signal),
    /// Whether the frame rate that was counted under `mode` lies within the panel's limits.
    RateMeasured {
        mode: LegalMode,
        legal: bool,
    },
    /// The line's chip is gone, so nothing drives it.
    OutputLost(Output),
    OutputFound {
        output: Output,
        on: bool,
    },
    DisplayLost,
    DisplayFound {
        signal: Signal,
        owned: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    Do(Action),
    /// Nothing is due before this time, or before the next command.
    Wait(Option<Instant>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Action {
    /// Quick. The caller must report the result before it asks for the next step.
    Switch(Output, bool),
    /// Slow, so the sequencer carries on meanwhile. One runs at a time.
    Display(DisplayOp),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum DisplayOp {
    /// Take the display from the UI.
    Claim,
    /// Check the mode with the driver and get a framebuffer. Nothing changes on the wire.
    Prepare(LegalMode),
    Enable(LegalMode),
    Disable,
    /// Give the display to the UI.
    Release,
}

/// What went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cause {
    NoHtpdn,
    NoLock,
    LockLost,
    MissedMaximum,
    UiBlanked,
    UiChangedMode,
    UiSetIllegalMode,
    /// The mode is legal, but the driver sends it at a rate that is not.
    IllegalRate,
    SwitchFailed(Output),
    DisplayFailed,
    CrashLoop,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Wire {
    Output(Output),
    Input(Input),
    Signal,
}

impl Wire {
    /// As the trace spells it.
    pub fn name(self, auxiliaries: &[Auxiliary]) -> &str {
        match self {
            Self::Output(output) => output.name(auxiliaries),
            Self::Input(input) => input.into(),
            Self::Signal => "signal",
        }
    }
}

/// One measured datasheet interval.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Measurement {
    /// Its key in the profile's `[power]` table, or for an auxiliary a name of the same form.
    pub name: String,
    /// Negative for an edge that came before VDD had risen. An unknown rise is taken to be the
    /// slowest, or the fastest if the interval is then over its maximum.
    pub nanos: i64,
    pub limits: Interval,
    pub verdict: Verdict,
}

/// How an interval stands to its limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// Inside them, however fast VDD rose.
    Pass,
    /// Inside them for some rise times, and outside for others.
    Unsure,
    /// Outside them, however fast VDD rose.
    Miss,
}

/// What comes out, for callers, the trace and the log.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum SequencerEvent {
    Edge {
        wire: Wire,
        active: bool,
        at: Instant,
        intervals: Vec<Measurement>,
    },
    Glitch(Input),
    LockLost,
    Retraining(Cause),
    PowerCycling(Cause),
    GaveUp(Cause),
    /// The pause after a fault is over, and the fault has been cleared.
    RetryingFault(Cause),
    /// The UI kept the display. A change of mode or a picture is cancelled; a power-off keeps trying.
    DisplayHeld,
    /// The driver refused a mode or sent it at an illegal rate, so the last good one is wanted again.
    ModeRefused,
    I2cOpen,
    /// I2C access was refused, or has been withdrawn.
    I2cDenied,
}
