//! Turns commands and device events into the sequencer's events, and its steps into actions.

mod events;
mod rates;

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use drm_modes::Mode;
use paneld_board::Board;
use paneld_sequencer::{
    Action, DisplayOp, Hold, Input, Instant, LegalMode, Output, Reason, Sequencer,
    SequencerCommand, SequencerEvent, Signal, State, Step,
};

use super::callers::{Callers, Goal};
use super::command::{Command, Reply};
use super::describe::{self, Details};
use super::display::{DisplayCommand, DisplayEvent};
use super::modes::Modes;
use super::picture::OwnPicture;
use super::plan;
use super::publish::{EngineEvent, Outbox};
use super::status::{Counters, Status};
use crate::ports::{DeviceResult, Error, HotplugEvent, InputEvent, Part, PartId};
use crate::sys::Store;
use crate::systemd::{FaultRetries, OffSince, Requested};

/// The clock and the devices, as the policy uses them.
pub trait Hardware {
    fn now(&self) -> Instant;
    fn attach(&mut self, part: Part) -> io::Result<()>;
    fn detach(&mut self, id: PartId);
    fn has(&self, id: PartId) -> bool;
    /// Returns when the line has, or will have, its new level.
    fn switch(&mut self, output: Output, on: bool) -> DeviceResult<Instant>;
    fn send_to_display(&mut self, command: DisplayCommand);
    fn set_powered(&mut self, powered: bool);
}

/// How the engine begins.
#[derive(Default)]
pub struct Start {
    pub parts: Vec<Part>,
    /// Those that could not be opened, and why.
    pub missing: Vec<(PartId, String)>,
    /// What stands for the last power-off where the session has no record.
    pub off_since: Option<Instant>,
    pub crash_loop: bool,
}

pub struct Policy<H> {
    pub hardware: H,
    pub quit: bool,
    board: Arc<Board>,
    sequencer: Sequencer,
    session: Store,
    outbox: Outbox,
    /// The parts that the board has, whether or not they are there just now.
    wired: Vec<PartId>,
    missing: BTreeMap<PartId, String>,
    callers: Callers,
    picture: OwnPicture,
    i2c_caller: Option<Reply>,
    details: Details,
    counters: Counters,
    modes: Modes,
    /// The mode that another program set, while it is on the wire.
    foreign_mode: Option<Mode>,
    measured_hz: Option<f64>,
    saved: Requested,
    restarting: bool,
}

impl<H: Hardware> Policy<H> {
    pub fn new(
        hardware: H,
        board: Arc<Board>,
        session: Store,
        outbox: Outbox,
        start: Start,
    ) -> io::Result<Self> {
        let Start { parts, missing, off_since, crash_loop } = start;
        let listed = parts.iter().find_map(Part::listed_modes);
        let modes = Modes::new(&board, listed.unwrap_or_default()).map_err(io::Error::other)?;
        let saved: Requested = session.get().unwrap_or_default();
        let mode = saved.mode.and_then(|mode| modes.choose(&board, mode).ok());
        let mode = mode.unwrap_or(modes.usual);
        let on = saved.on.unwrap_or(board.config.power.on_at_start);
        let off_since = session.get().map(|OffSince(at)| Instant(at)).or(off_since);
        let request = match (saved.on, on) {
            (_, true) if parts.iter().any(Part::is_vdd_on) => "found powered at start",
            (_, true) => "powering on at start",
            (Some(_), false) => "off before the restart",
            (None, false) => "power.on_at_start is false",
        };
        let wired: Vec<_> = parts.iter().map(Part::id).chain(missing.iter().map(|m| m.0)).collect();
        let found = plan::found(&board, &parts, off_since);
        let details = Details::new(request, board.auxiliaries());
        let FaultRetries(retries) = session.get().unwrap_or_default();
        let mut policy = Self {
            sequencer: Sequencer::new(plan::plan(&board, &wired), mode, on, &found, hardware.now()),
            hardware,
            quit: false,
            board,
            session,
            outbox,
            wired,
            missing: BTreeMap::new(),
            callers: Callers::default(),
            picture: OwnPicture::default(),
            i2c_caller: None,
            details,
            counters: Counters::default(),
            modes,
            foreign_mode: None,
            measured_hz: None,
            saved,
            restarting: false,
        };
        policy.sequencer.set_fault_retries(retries.into_iter().map(Instant).collect());
        policy.sequencer.set_blanked_off(policy.saved.blanked);
        if crash_loop {
            policy.send_command(SequencerCommand::CrashLoop);
        }
        parts.into_iter().try_for_each(|part| policy.attach(part))?;
        missing
            .into_iter()
            .for_each(|(id, why)| policy.handle_hotplug(HotplugEvent::Detached(id, why)));
        policy.power_changed();
        Ok(policy)
    }

    fn send_command(&mut self, command: SequencerCommand) {
        self.sequencer.handle_command(self.hardware.now(), command);
    }

    pub fn handle_command(&mut self, command: Command) {
        match command {
            Command::Power(on, reply) => {
                if self.sequencer.requested_on() != on || self.sequencer.state().0 == State::Fault {
                    self.details.note_request(if on {
                        "PowerOn was called"
                    } else {
                        "PowerOff was called"
                    });
                }
                self.send_command(SequencerCommand::RequestPower(on));
                // Before the first edge, so that a crash after it still ends where the user wanted.
                self.save_requested();
                self.callers.add(if on { Goal::On } else { Goal::Off }, reply);
            }
            Command::RemotePower(on) => {
                self.details.note_request("the remote control was used");
                self.send_command(SequencerCommand::RequestPower(on));
                self.save_requested();
            }
            Command::Unblank if self.sequencer.state().1 == Reason::Blanked => {
                self.handle_command(Command::RemotePower(true));
            }
            Command::Unblank => {}
            Command::SetMode(mode, reply) => self.set_mode(mode, reply),
            Command::Lease(reply) if self.sequencer.ui_has_display() => {
                self.hardware.send_to_display(DisplayCommand::Lease(reply));
            }
            Command::Lease(reply) if self.sequencer.wants_power() => {
                let why = "paneld is using the display: ask again on the Returned signal";
                self.outbox.reply(reply, Err(Error::Busy(why.into())));
            }
            Command::Lease(reply) => self.outbox.reply(reply, Err(self.status().not_powered())),
            Command::Show(show) => {
                self.picture.replace(show, &mut self.outbox);
                self.send_command(SequencerCommand::Borrow(true));
            }
            Command::EndShow(id) => self.picture.cancel(id),
            Command::OpenI2c(_, reply) if self.restarting => {
                self.outbox.reply(reply, Err(Error::exiting()))
            }
            Command::OpenI2c(pin, reply) => {
                self.i2c_caller = Some(reply);
                self.send_command(SequencerCommand::OpenI2c(
                    pin.filter(|pin| self.hardware.has(PartId::Output(*pin))),
                ));
            }
            Command::CloseI2c => {
                // It also calls off a request that is still waiting for the panel.
                self.answer_i2c_caller(Err(self.status().not_powered()));
                self.send_command(SequencerCommand::CloseI2c);
            }
            Command::Dim(reply) => {
                let dimmed =
                    self.sequencer.is_lit().then(|| self.hardware.switch(Output::Backlight, true));
                self.outbox.reply(reply, dimmed.transpose().map(drop).map_err(Error::from));
            }
            Command::Hold(hold, reason) => self.hold(hold, reason),
            Command::KeepDark(on) => self.send_command(SequencerCommand::KeepDark(on)),
            Command::Reload(board) => {
                self.sequencer.set_plan(plan::plan(&board, &self.wired));
                if let Ok(modes) = Modes::new(&board, self.modes.listed.clone()) {
                    if modes.usual != self.modes.usual {
                        self.send_command(SequencerCommand::SetMode(modes.usual));
                    }
                    self.modes = modes;
                }
                self.board = board;
            }
            Command::Released(reply) => {
                self.hardware.send_to_display(DisplayCommand::Poll);
                self.outbox.reply(reply, Ok(()));
            }
            Command::Leave(reply) => self.hardware.send_to_display(DisplayCommand::Leave(reply)),
            Command::Sync(reply) => self.outbox.reply(reply, Ok(())),
            Command::PrepareRestart => self.restarting = true,
            Command::Quit => self.quit = true,
        }
    }

    pub fn handle_input(&mut self, input: Input, event: InputEvent) {
        match event {
            InputEvent::Edge { active, at } => {
                self.send_command(SequencerCommand::Input { input, active, at })
            }
            InputEvent::Glitch => self.handle_sequencer_event(SequencerEvent::Glitch(input)),
        }
    }

    pub fn handle_display(&mut self, event: DisplayEvent) {
        match event {
            DisplayEvent::Claimed(holder) => {
                self.send_command(SequencerCommand::DisplayDone { ok: holder.is_none() });
                self.details.holder = holder;
            }
            DisplayEvent::Done(op, result) => {
                self.send_command(SequencerCommand::DisplayDone { ok: result.is_ok() });
                let error = result.err().map(|error| error.to_string());
                if op == DisplayOp::Release {
                    self.outbox.warn(
                        "release",
                        error.map(|e| format!("cannot give the display back: {e}")),
                    );
                    if let Signal::Legal(mode) = self.sequencer.signal() {
                        self.outbox.event(EngineEvent::Returned(mode.mode()));
                    }
                } else if let Some(error) = error {
                    self.details.display_error.clone_from(&error);
                    self.outbox.log(move || tracing::error!(%error, "the display driver failed"));
                }
            }
            DisplayEvent::ReleaseRequested(serial) => {
                let deadline = self.board.config.display.deadline();
                self.outbox.event(EngineEvent::ReleaseRequested { serial, deadline });
            }
            DisplayEvent::Seen(mode) => self.seen(mode),
            DisplayEvent::UiOnTrial(waits) => self.details.ui_on_trial = waits,
            DisplayEvent::UiFailed(what, mode) => self.follow_ui(&what, mode),
            DisplayEvent::Measured(mode, rate) => self.measured(mode, rate),
            DisplayEvent::Shown(id, result) => {
                self.picture.shown(id, result, self.hardware.now(), &mut self.outbox);
            }
        }
    }

    pub fn handle_hotplug(&mut self, event: HotplugEvent) {
        match event {
            HotplugEvent::CardChanged => {
                return self.hardware.send_to_display(DisplayCommand::Poll);
            }
            HotplugEvent::Attached(part) => {
                let (id, found) =
                    (part.id(), plan::found_again(&self.board, &part, self.hardware.now()));
                let listed = part.listed_modes();
                if let Err(error) = self.attach(part) {
                    let why = format!("cannot use a device that came back: {error}");
                    return self.handle_hotplug(HotplugEvent::Detached(id, why));
                }
                listed.into_iter().for_each(|listed| self.take_up_list(listed));
                self.send_command(found);
                self.missing.remove(&id);
            }
            HotplugEvent::Detached(id, why) => {
                self.hardware.detach(id);
                match id {
                    PartId::Output(output) => {
                        self.send_command(SequencerCommand::OutputLost(output))
                    }
                    PartId::Input(_) => {}
                    PartId::Display => {
                        (self.details.holder, self.details.ui_on_trial) = (None, false);
                        self.send_command(SequencerCommand::DisplayLost);
                    }
                }
                self.missing.insert(id, why);
            }
        }
        self.hold(Hold::MissingDevice, self.missing.values().next().cloned());
        self.power_changed();
    }

    fn attach(&mut self, part: Part) -> io::Result<()> {
        if let Part::Display { mode, .. } = part {
            self.note_foreign_mode(mode);
        }
        self.hardware.attach(part)
    }

    fn hold(&mut self, hold: Hold, reason: Option<String>) {
        self.send_command(SequencerCommand::Hold(hold, reason.is_some()));
        self.details.holds.insert(hold, reason.unwrap_or_default());
    }

    /// Carries out every step that is due, and returns when the next will be.
    pub fn act(&mut self) -> Option<Instant> {
        loop {
            match self.sequencer.next(self.hardware.now()) {
                Step::Wait(deadline) => return deadline,
                Step::Do(Action::Switch(output, on)) => self.switch(output, on),
                Step::Do(Action::Display(op)) if self.hardware.has(PartId::Display) => {
                    let sequencer = &self.sequencer;
                    if op == DisplayOp::Claim
                        && sequencer.is_changing_mode()
                        && sequencer.is_running()
                    {
                        self.hardware.send_to_display(DisplayCommand::WatchUi);
                    }
                    self.hardware.send_to_display(DisplayCommand::Run(op));
                }
                Step::Do(Action::Display(_)) => self.send_command(SequencerCommand::DisplayLost),
            }
        }
    }

    /// Like [`Self::act`], and then tells everyone.
    pub fn advance(&mut self) -> Option<Instant> {
        let deadline = loop {
            let deadline = self.act();
            self.sequencer
                .take_events()
                .into_iter()
                .for_each(|event| self.handle_sequencer_event(event));
            if !self.poll_picture() {
                break deadline;
            }
        };
        self.details.note_interruption(&self.sequencer);
        if self.sequencer.ui_has_display() {
            self.details.holder = None;
        }
        if matches!(self.sequencer.signal(), Signal::Off | Signal::Unsure) {
            self.measured_hz = None;
        }
        if self.callers.answer(&self.sequencer, &self.details, &mut self.outbox)
            && let Signal::Legal(mode) = self.sequencer.signal()
        {
            // Keep the UI's mode, or every power-on would set the refused one again.
            self.send_command(SequencerCommand::SetMode(mode));
        }
        self.save_requested();
        self.outbox.flush(self.status());
        deadline.into_iter().chain(self.picture.ends_at()).min()
    }

    fn switch(&mut self, output: Output, on: bool) {
        if (output, on) == (Output::Vdd, true) {
            // From here a crash must not find the time of an earlier power-off.
            self.session.remove::<OffSince>();
        }
        let result = self.hardware.switch(output, on);
        let done_at = result.as_ref().map_or_else(|_| self.hardware.now(), |at| *at);
        self.sequencer
            .handle_command(done_at, SequencerCommand::Switched { output, on, ok: result.is_ok() });
        if output == Output::Vdd {
            self.power_changed();
        }
        if let Err(error) = result {
            self.details.switch_error = error.source.to_string();
            self.outbox.log(move || tracing::error!(?output, on, %error, "cannot switch a line"));
        }
    }

    fn power_changed(&mut self) {
        self.hardware.set_powered(self.sequencer.is_powered());
        match self.sequencer.off_since() {
            Some(since) => drop(self.session.save(&OffSince(since.0))),
            None => self.session.remove::<OffSince>(),
        }
    }

    fn save_requested(&mut self) {
        let mode = Some(self.sequencer.wanted_mode()).filter(|mode| *mode != self.modes.usual);
        let mode = mode.map(LegalMode::mode);
        let (on, blanked) = (Some(self.sequencer.requested_on()), self.sequencer.is_blanked_off());
        let requested = Requested { on, mode, blanked };
        if requested != self.saved {
            let _ = self.session.save(&requested);
            self.saved = requested;
        }
    }

    fn answer_i2c_caller(&mut self, outcome: Result<(), Error>) {
        if let Some(reply) = self.i2c_caller.take() {
            self.outbox.reply(reply, outcome);
        }
    }

    /// Starts and ends the daemon's own picture. True if that gave the sequencer more to do.
    fn poll_picture(&mut self) -> bool {
        if self.restarting {
            self.picture.fail(&Error::exiting(), &mut self.outbox);
        }
        if let Some(draw) = self.picture.poll(&self.sequencer, &self.details, &mut self.outbox) {
            self.hardware.send_to_display(draw);
        }
        if let Some(caller) = self.picture.take_finished(self.hardware.now()) {
            self.callers.add(Goal::HandedBack, caller);
        }
        let is_over = !self.picture.is_wanted() && self.sequencer.is_borrowed();
        if is_over {
            self.hardware.send_to_display(DisplayCommand::EndShow);
            self.send_command(SequencerCommand::Borrow(false));
        }
        is_over
    }

    fn status(&self) -> Status {
        let (sequencer, wanted) = (&self.sequencer, self.sequencer.wanted_mode().mode());
        Status {
            state: sequencer.state().0,
            reason: self.details.reason(sequencer),
            remedy: describe::remedy(sequencer),
            mode: match sequencer.signal() {
                Signal::Legal(mode) => mode.mode(),
                Signal::Illegal => self.foreign_mode.unwrap_or(wanted),
                Signal::Off | Signal::Unsure => wanted,
            },
            is_mode_fixed: self.modes.listed.is_fixed,
            measured_hz: self.measured_hz,
            link: sequencer.link(),
            powered: sequencer.is_powered(),
            lit: sequencer.is_lit(),
            down: sequencer.is_down(),
            ui_has_display: sequencer.ui_has_display(),
            showing: self.picture.is_wanted(),
            at_rest: sequencer.is_at_rest(),
            blocked: self.details.holder.is_some(),
            counters: self.counters,
        }
    }
}
