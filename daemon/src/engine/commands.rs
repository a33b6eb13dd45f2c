//! Turns commands into the sequencer's events.

use std::io;
use std::sync::Arc;

use drm_modes::Mode;
use paneld_board::Board;
use paneld_sequencer::{DisplayOp, Event, Hold, LegalMode, Notice, Signal};

use super::run::Runner;
use super::{Command, Notification, plan};
use crate::clock;
use crate::display::{Job, MeasuredRate, Report, Verdict, Worker};
use crate::hardware::{Part, PartId};

impl Runner {
    pub(super) fn obey(&mut self, command: Command) {
        match command {
            Command::Power(on, reply) => self.request_power(on, reply),
            Command::SetMode(mode, reply) => self.request_mode(mode, reply),
            Command::Lease(reply) => self.request_lease(reply),
            Command::Show { id, picture, duration, up, over } => {
                self.request_show(id, picture, duration, up, over);
            }
            Command::EndShow(id) => self.end_show_early(id),
            Command::OpenBus(pin, reply) => self.request_bus(pin, reply),
            Command::CloseBus => self.close_bus(),
            Command::Hold(hold, reason) => self.hold(hold, reason),
            Command::Warn(topic, warning) => self.warn(&topic, warning),
            Command::Reload(board) => self.reload(board),
            Command::Input { input, active, at } => self.tell(Event::Input { input, active, at }),
            Command::Glitch(input) => self.note(Notice::Glitch(input)),
            Command::Display(report) if self.display.is_some() => self.display_reported(report),
            Command::Display(_) => {}
            Command::Released(reply) => {
                self.to_display(Job::Tend);
                self.request_sync(reply);
            }
            Command::Sync(reply) => self.request_sync(reply),
            Command::CardChanged => self.to_display(Job::Tend),
            Command::Attach(part) => self.attach(part),
            Command::Detach(id, why) => self.detach(id, why),
            Command::PrepareRestart => self.restarting = true,
            Command::Quit => self.quit = true,
        }
    }

    pub(super) fn to_display(&self, job: Job) {
        if let Some(display) = &self.display {
            display.send(job);
        }
    }

    fn hold(&mut self, hold: Hold, reason: Option<String>) {
        self.tell(Event::Hold(hold, reason.is_some()));
        match reason {
            Some(reason) => self.holds.insert(hold, reason),
            None => self.holds.remove(&hold),
        };
    }

    pub(super) fn warn(&mut self, topic: &str, warnings: impl IntoIterator<Item = String>) {
        let (warnings, before) = (Vec::from_iter(warnings), self.warnings.remove(topic));
        let is_new = |warning: &&String| before.as_ref().is_none_or(|old| !old.contains(warning));
        for warning in warnings.iter().filter(is_new).cloned() {
            self.errands.later(move || tracing::warn!("{warning}"));
        }
        self.warnings.extend((!warnings.is_empty()).then(|| (topic.to_owned(), warnings)));
    }

    fn reload(&mut self, board: Arc<Board>) {
        self.sequencer.set_plan(plan::plan(&board, &self.watched));
        if board.mode != self.board.mode
            && let Ok(mode) = LegalMode::new(&board.profile, board.mode)
        {
            self.chose_mode = false;
            self.tell(Event::SetMode(mode));
        }
        self.board = board;
    }

    fn display_reported(&mut self, report: Report) {
        match report {
            Report::Done(op, result) => {
                self.tell(Event::DisplayDone { ok: result.is_ok() });
                match (op, result) {
                    (DisplayOp::Claim, result) => self.details.holder = result.err(),
                    (DisplayOp::Release, result) => {
                        let trouble =
                            result.err().map(|e| format!("cannot give the display back: {e}"));
                        self.warn("release", trouble);
                        if let Signal::Legal(mode) = self.sequencer.signal() {
                            self.context.engine.notify(Notification::Returned(mode.mode()));
                        }
                    }
                    (_, Ok(())) => {}
                    (_, Err(error)) => {
                        self.details.display_error.clone_from(&error);
                        self.errands
                            .later(move || tracing::error!(%error, "the display driver failed"));
                    }
                }
            }
            Report::Seen(mode) => self.saw(mode),
            Report::Measured(mode, rate) => self.measured(mode, rate),
            Report::Shown(id, result) => self.picture_shown(id, result),
        }
    }

    fn saw(&mut self, mode: Option<Mode>) {
        self.foreign_mode = mode;
        self.note_if_illegal(mode);
        self.tell(Event::SignalSeen(plan::signal(&self.board, mode)));
    }

    fn note_if_illegal(&mut self, mode: Option<Mode>) {
        let Some(mode) = mode else { return };
        if let Err(limits) = LegalMode::new(&self.board.profile, mode) {
            self.details.illegal_mode = format!("{mode} ({limits})");
            self.errands.later(move || {
                tracing::error!(modeline = %mode, limits, "another program set an illegal mode");
            });
        }
    }

    fn measured(&mut self, mode: Mode, rate: Option<MeasuredRate>) {
        let Signal::Legal(on_wire) = self.sequencer.signal() else { return };
        if on_wire.mode() != mode {
            return;
        }
        self.measured_hz = rate.map(|rate| rate.hertz);
        let (verdict, asked) = (rate.map_or(Verdict::Plausible, |r| r.verdict), mode.refresh_hz());
        let warning = self.measured_hz.filter(|_| verdict != Verdict::Plausible).map(|hertz| {
            let ppm = (hertz / asked - 1.0) * 1e6;
            let harm = if verdict == Verdict::Illegal { ", which is outside the panel's limits" } else { "" };
            format!(
                "the display runs at {hertz:.3} Hz, not the {asked:.3} Hz asked for ({ppm:+.0} ppm){harm}: \
                 the driver or its PLL changed the mode; try display.fixed_clock"
            )
        });
        if verdict == Verdict::Illegal {
            self.details.illegal_rate = warning.clone().unwrap_or_default();
            self.details.display_error.clone_from(&self.details.illegal_rate);
        }
        self.tell(Event::RateMeasured { mode: on_wire, legal: verdict != Verdict::Illegal });
        self.warn("rate", warning);
    }

    /// Takes a part into use, without telling the sequencer.
    pub(super) fn install(&mut self, part: Part) -> io::Result<()> {
        match part {
            Part::Output { output, switch, .. } => drop(self.switches.insert(output, switch)),
            Part::Input { input, watch, .. } => self.watches.push((input, watch)),
            Part::Display { screen, mode, .. } => {
                self.foreign_mode = mode;
                self.note_if_illegal(mode);
                // Clearing a large frame is slow. It can wait for VDD unless the signal has a deadline.
                let unhurried = self.board.power.vdd_to_signal.max.is_none();
                self.display = Some(Worker::start(screen, mode, unhurried, self.context.clone())?);
            }
        }
        Ok(())
    }

    fn attach(&mut self, part: Part) {
        let event = match &part {
            // The power cycle that follows switches off a line that is in doubt.
            Part::Output { output, level, .. } => {
                Event::OutputFound { output: *output, on: level.on || !level.is_sure }
            }
            Part::Input { input, active, .. } => {
                Event::Input { input: *input, active: *active, at: clock::now() }
            }
            Part::Display { mode, owned, .. } => {
                Event::DisplayFound { signal: plan::signal(&self.board, *mode), owned: *owned }
            }
        };
        let id = part.id();
        match self.install(part) {
            Ok(()) => {
                self.tell(event);
                self.missing.remove(&id);
                self.parts_changed();
            }
            Err(error) => self.detach(id, format!("cannot use a device that came back: {error}")),
        }
    }

    pub(super) fn detach(&mut self, id: PartId, why: String) {
        match id {
            PartId::Output(output) => {
                self.switches.remove(&output);
                self.tell(Event::OutputLost(output));
            }
            PartId::Input(input) => self.watches.retain(|(other, _)| *other != input),
            PartId::Display => {
                self.display = None;
                self.details.holder = None;
                self.tell(Event::DisplayLost);
            }
        }
        self.missing.insert(id, why);
        self.parts_changed();
    }

    fn parts_changed(&mut self) {
        self.hold(Hold::MissingDevice, self.missing.values().next().cloned());
        self.power_changed();
    }
}
