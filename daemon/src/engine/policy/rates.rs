//! Which mode is wanted: by a caller, by the connector's list, by the UI, and by what is measured.

use drm_modes::Mode;
use paneld_board::config::Handover;
use paneld_sequencer::{LegalMode, MeasuredRate, RateVerdict, SequencerCommand, Signal};

use super::{Hardware, Policy};
use crate::engine::callers::Goal;
use crate::engine::command::Reply;
use crate::engine::modes::Modes;
use crate::engine::plan;
use crate::ports::{Error, ModeList};

impl<H: Hardware> Policy<H> {
    pub(super) fn set_mode(&mut self, mode: Mode, reply: Reply) {
        match self.modes.choose(&self.board, mode) {
            Ok(mode) => {
                self.outbox.warn("UI's rate", None);
                self.send_command(SequencerCommand::SetMode(mode));
                if self.sequencer.is_changing_mode() && self.sequencer.is_running() {
                    self.details.note_request("another refresh rate was asked for");
                }
                self.callers.add(Goal::Mode(mode), reply);
            }
            Err(limits) => self.outbox.reply(reply, Err(Error::OutOfRange(limits))),
        }
    }

    /// Another program has changed what is on the wire.
    pub(super) fn seen(&mut self, mode: Option<Mode>) {
        self.note_foreign_mode(mode);
        self.send_command(SequencerCommand::SignalSeen(plan::signal(&self.board, mode)));
        // A frozen UI will expect to find the mode that it left.
        if let Signal::Legal(mode) = self.sequencer.signal()
            && self.board.config.display.handover == Handover::Freeze
            && !self.sequencer.is_changing_mode()
            && mode != self.sequencer.wanted_mode()
        {
            self.follow_ui("set a mode of its own", mode.mode());
        }
    }

    /// For a display that has come, or come back.
    pub(super) fn take_up_list(&mut self, listed: ModeList) {
        let Ok(modes) = Modes::new(&self.board, listed) else { return };
        let wanted = self.sequencer.wanted_mode();
        let requested = Some(wanted).filter(|wanted| *wanted != self.modes.usual);
        let mode = requested.and_then(|mode| modes.choose(&self.board, mode.mode()).ok());
        if let Some(mode) = mode.or(Some(modes.usual)).filter(|mode| *mode != wanted) {
            self.send_command(SequencerCommand::SetMode(mode));
        }
        self.modes = modes;
    }

    /// Goes to the mode that the UI can draw in, and tells why.
    pub(super) fn follow_ui(&mut self, what: &str, mode: Mode) {
        let wanted = self.sequencer.wanted_mode();
        let Ok(legal) = LegalMode::new(&self.board.profile, mode) else { return };
        if legal != wanted {
            let (from, to) = (wanted.mode().refresh_hz(), mode.refresh_hz());
            let why = format!("at {from:.3} Hz the UI {what}, so the rate is now {to:.3} Hz");
            let error = Error::ModeRefused(why.clone());
            self.callers.fail(&error, |goal| matches!(goal, Goal::Mode(_)), &mut self.outbox);
            self.outbox.warn("UI's rate", Some(why));
            self.details.note_request("the UI needs another refresh rate");
            self.send_command(SequencerCommand::SetMode(legal));
        }
    }

    pub(super) fn note_foreign_mode(&mut self, mode: Option<Mode>) {
        self.foreign_mode = mode;
        if let Some(mode) = mode
            && let Err(limits) = LegalMode::new(&self.board.profile, mode)
        {
            self.details.illegal_mode = format!("{mode} ({limits})");
            self.outbox.log(move || {
                tracing::error!(modeline = %mode, limits, "another program set an illegal mode");
            });
        }
    }

    pub(super) fn measured(&mut self, mode: Mode, rate: Option<MeasuredRate>) {
        let Signal::Legal(on_wire) = self.sequencer.signal() else { return };
        if on_wire.mode() == mode {
            self.measured_hz = rate.map(|rate| rate.hertz);
            let warning = rate.and_then(|rate| rate.warning(mode));
            let legal = rate.is_none_or(|rate| rate.verdict != RateVerdict::Illegal);
            if !legal {
                self.details.illegal_rate = warning.clone().unwrap_or_default();
            }
            self.send_command(SequencerCommand::RateMeasured { mode: on_wire, legal });
            self.outbox.warn("rate", warning);
        }
    }
}
