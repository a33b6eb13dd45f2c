//! Everything that can happen to the sequencer from outside.

use super::setup::ms;
use super::world::{Mishap, Unreadable, World};
use crate::i2c::I2cState;
use crate::{DisplayOp, Hold, Output, SequencerCommand, Signal, State};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Disturbance {
    RequestPower(bool),
    Suspend(bool),
    Rate(usize),
    Borrow(bool),
    KeepDark(bool),
    OpenI2c,
    CloseI2c,
    CanLock(bool),
    Present(bool),
    /// LOCKN is high for this many milliseconds.
    Pulse(u64),
    /// Until the signal is cycled.
    LoseLock,
    UiHung(bool),
    UiBlanks,
    UiSetsLegalMode,
    UiSetsIllegalMode,
    /// The verdict on the rate of the signal that is running.
    RateIsLegal(bool),
    SlowDriver,
    Next(Mishap),
    Crash,
    /// A crash after which the new process cannot read this.
    BlindRestart(Unreadable),
    ReplugLines,
    /// The first auxiliary alone, as if it had a chip of its own.
    ReplugRail,
    ReplugDisplay,
}

use Disturbance::*;

pub const ALL: [Disturbance; 41] = [
    RequestPower(true),
    RequestPower(false),
    Suspend(true),
    Suspend(false),
    Rate(0),
    Rate(1),
    Borrow(true),
    Borrow(false),
    KeepDark(true),
    KeepDark(false),
    OpenI2c,
    CloseI2c,
    CanLock(false),
    CanLock(true),
    Present(false),
    Present(true),
    Pulse(2),
    Pulse(50),
    LoseLock,
    UiHung(true),
    UiHung(false),
    UiBlanks,
    UiSetsLegalMode,
    UiSetsIllegalMode,
    RateIsLegal(true),
    RateIsLegal(false),
    SlowDriver,
    Next(Mishap::Fails),
    Next(Mishap::FailsAfterEffect),
    Next(Mishap::Crashes),
    Crash,
    BlindRestart(Unreadable::Line(Output::Vdd)),
    BlindRestart(Unreadable::Line(Output::Auxiliary(0))),
    BlindRestart(Unreadable::Line(Output::Auxiliary(3))),
    BlindRestart(Unreadable::Line(Output::Backlight)),
    BlindRestart(Unreadable::AllLines),
    BlindRestart(Unreadable::Signal),
    BlindRestart(Unreadable::Everything),
    ReplugLines,
    ReplugRail,
    ReplugDisplay,
];

impl World<'_> {
    pub fn disturb(&mut self, disturbance: Disturbance) {
        match disturbance {
            RequestPower(on) => self.send_command(SequencerCommand::RequestPower(on)),
            Suspend(on) => self.send_command(SequencerCommand::Hold(Hold::Suspend, on)),
            Rate(index) => self.send_command(SequencerCommand::SetMode(self.setup.modes[index])),
            Borrow(on) => self.send_command(SequencerCommand::Borrow(on)),
            KeepDark(on) => self.send_command(SequencerCommand::KeepDark(on)),
            OpenI2c if self.sequencer.i2c == I2cState::Closed => {
                self.send_command(SequencerCommand::OpenI2c(Some(Output::WriteProtect)))
            }
            OpenI2c => {}
            CloseI2c => self.send_command(SequencerCommand::CloseI2c),
            CanLock(can) => self.facts.cannot_lock = !can,
            Present(present) => self.facts.absent = !present,
            Pulse(length) => self.times.pulse_ends = self.now + ms(length),
            LoseLock => self.facts.needs_retraining = true,
            UiHung(hung) => self.facts.ui_hung = hung,
            UiBlanks => self.ui_sets(Signal::Off),
            UiSetsLegalMode => self.ui_sets(Signal::Legal(self.setup.modes[1])),
            UiSetsIllegalMode => self.ui_sets(Signal::Illegal),
            SlowDriver => (self.facts.slow, self.facts.lateness_excused) = (!self.facts.slow, true),
            Next(mishap) => self.facts.mishap = Some(mishap),
            RateIsLegal(legal) => self.measure_rate(legal),
            Crash => self.restart(None),
            BlindRestart(unreadable) => self.restart(Some(unreadable)),
            ReplugLines => self.replug_lines(),
            ReplugRail => self.replug_rail(),
            ReplugDisplay => self.replug_display(),
        }
        self.react();
    }

    pub fn disturb_all(&mut self, disturbances: &[Disturbance]) {
        disturbances.iter().for_each(|disturbance| self.disturb(*disturbance));
    }

    fn measure_rate(&mut self, legal: bool) {
        if let Signal::Legal(mode) = self.signal {
            self.facts.rate_is_illegal |= !legal;
            self.send_command(SequencerCommand::RateMeasured { mode, legal });
        }
    }

    fn ui_sets(&mut self, signal: Signal) {
        if self.facts.ui_has_display && self.is_on(Output::Vdd) {
            self.facts.lateness_excused = true;
            for signal in [Signal::Off, signal] {
                self.set_signal(signal, false);
                self.send_command(SequencerCommand::SignalSeen(signal));
            }
        }
    }

    /// Takes the chip away, or brings it back.
    fn replug_lines(&mut self) {
        // A modeset under way would land on a panel that has lost power, through no fault of ours.
        if matches!(self.op, Some(DisplayOp::Enable(_))) && self.facts.lines_gone {
            return;
        }
        (self.facts.lines_gone, self.facts.rail_gone) = (!self.facts.lines_gone, false);
        self.facts.off_time_recorded = false;
        for output in self.setup.plan.outputs() {
            self.set_output(output, false, false);
            self.send_command(match self.facts.lines_gone {
                true => SequencerCommand::OutputLost(output),
                false => SequencerCommand::OutputFound { output, on: false },
            });
        }
        self.devices_changed();
    }

    fn replug_rail(&mut self) {
        let lands_unpowered = matches!(self.op, Some(DisplayOp::Enable(_))) && self.facts.rail_gone;
        if self.setup.plan.auxiliaries.is_empty() || self.facts.lines_gone || lands_unpowered {
            return;
        }
        let output = Output::Auxiliary(0);
        self.facts.rail_gone ^= true;
        self.set_output(output, false, false);
        self.send_command(match self.facts.rail_gone {
            true => SequencerCommand::OutputLost(output),
            false => SequencerCommand::OutputFound { output, on: false },
        });
        self.devices_changed();
    }

    fn replug_display(&mut self) {
        self.facts.display_gone ^= true;
        (self.op, self.facts.ui_has_display) = (None, false);
        if self.signal != Signal::Off {
            self.set_signal(Signal::Off, false);
        }
        self.send_command(match self.facts.display_gone {
            true => SequencerCommand::DisplayLost,
            false => SequencerCommand::DisplayFound { signal: Signal::Off, owned: true },
        });
        self.devices_changed();
    }

    fn devices_changed(&mut self) {
        self.facts.lateness_excused = true;
        self.send_command(SequencerCommand::Hold(Hold::MissingDevice, self.lacks_a_device()));
    }

    /// It has to settle as things are, and to light once all is well again.
    pub fn prove_recoverable(&mut self) {
        self.disturb(UiHung(false));
        self.settle();
        if self.facts.lines_gone {
            self.replug_lines();
        }
        if self.facts.rail_gone {
            self.replug_rail();
        }
        if self.facts.display_gone {
            self.replug_display();
        }
        (self.facts.slow, self.facts.mishap) = (false, None);
        self.disturb_all(&[CanLock(true), Present(true), Suspend(false), CloseI2c, Borrow(false)]);
        self.settle();
        if let Some(retry_at) = self.next_event().filter(|_| self.awaits_retry()) {
            self.run_until(retry_at);
            assert_eq!(self.settle(), State::On, "the fault did not heal");
        }
        self.disturb(RequestPower(true));
        assert_eq!(self.settle(), State::On);
        if self.sequencer.keeps_dark {
            self.disturb(KeepDark(false));
            assert_eq!(self.settle(), State::On);
        }
        assert!(
            self.facts.ui_has_display || self.sequencer.ui_has_display(),
            "the display was kept"
        );
    }
}
