//! Callers that wait for the sequencer, and what each is told.

use std::sync::Arc;
use std::time::Duration;

use drm_modes::Mode;
use paneld_dbus::Error;
use paneld_patterns::Picture;
use paneld_sequencer::{Event, Instant, LegalMode, Output, Reason, Signal, State};

use super::Reply;
use super::run::Runner;
use crate::calls::{self, exiting};
use crate::clock;
use crate::display::{Job, Lease};

#[derive(Clone, Copy)]
enum Goal {
    On,
    Off,
    Mode(LegalMode),
    /// The UI has the display again after a picture.
    HandedBack,
    /// The status has been published.
    Published,
}

struct Show {
    id: u64,
    /// Until it is sent to the display.
    picture: Option<Arc<dyn Picture>>,
    duration: Duration,
    ends_at: Option<Instant>,
    up: Option<Reply>,
    over: Reply,
}

#[derive(Default)]
pub(super) struct Requests {
    waiting: Vec<(Goal, Reply)>,
    show: Option<Show>,
    bus: Option<Reply>,
}

impl Requests {
    pub fn is_showing(&self) -> bool {
        self.show.is_some()
    }

    pub fn show_ends_at(&self) -> Option<Instant> {
        self.show.as_ref()?.ends_at
    }

    pub fn bus_answered(&mut self, outcome: Result<(), Error>) {
        if let Some(reply) = self.bus.take() {
            let _ = reply.send(outcome);
        }
    }

    pub fn display_held(&mut self, error: &Error) {
        self.fail(error, |goal| !matches!(goal, Goal::HandedBack | Goal::Published));
        self.fail_show(error);
    }

    pub fn mode_refused(&mut self, error: &Error) {
        self.fail(error, |goal| matches!(goal, Goal::Mode(_)));
    }

    fn fail(&mut self, error: &Error, concerns: impl Fn(Goal) -> bool) {
        for (_, reply) in self.waiting.extract_if(.., |(goal, _)| concerns(*goal)) {
            let _ = reply.send(Err(error.clone()));
        }
    }

    fn fail_show(&mut self, error: &Error) {
        if let Some(show) = self.show.take() {
            for reply in show.up.into_iter().chain([show.over]) {
                let _ = reply.send(Err(error.clone()));
            }
        }
    }
}

impl Runner {
    pub(super) fn not_powered(&self) -> Error {
        let (state, reason) = self.sequencer.state();
        calls::not_powered(state, &self.describe(state, reason))
    }

    pub(super) fn request_power(&mut self, on: bool, reply: Reply) {
        if self.sequencer.wish() != on || self.sequencer.state().0 == State::Fault {
            self.details.wish = if on { "PowerOn was called" } else { "PowerOff was called" };
        }
        self.tell(Event::Wish(on));
        // Before the first edge, so that a crash after it still ends where the user wanted.
        self.save_wishes();
        self.requests.waiting.push((if on { Goal::On } else { Goal::Off }, reply));
    }

    pub(super) fn request_mode(&mut self, mode: Mode, reply: Reply) {
        match LegalMode::new(&self.board.profile, mode) {
            Ok(legal) => {
                self.choose_mode(legal);
                if self.sequencer.is_changing_mode() && self.sequencer.is_lit() {
                    self.details.wish = "another refresh rate was asked for";
                }
                self.requests.waiting.push((Goal::Mode(legal), reply));
            }
            Err(limits) => drop(reply.send(Err(Error::OutOfRange(limits)))),
        }
    }

    fn choose_mode(&mut self, mode: LegalMode) {
        self.chose_mode = mode.mode() != self.board.mode;
        self.tell(Event::SetMode(mode));
    }

    pub(super) fn request_sync(&mut self, reply: Reply) {
        self.requests.waiting.push((Goal::Published, reply));
    }

    pub(super) fn request_lease(&mut self, reply: Reply<Lease>) {
        if self.sequencer.ui_has_display() {
            self.to_display(Job::Lease(reply));
        } else if self.sequencer.wants_power() {
            let why = "paneld is using the display: ask again on the Returned signal";
            let _ = reply.send(Err(Error::Busy(why.into())));
        } else {
            let _ = reply.send(Err(self.not_powered()));
        }
    }

    pub(super) fn request_bus(&mut self, pin: Option<Output>, reply: Reply) {
        if self.restarting {
            return drop(reply.send(Err(exiting())));
        }
        self.requests.bus = Some(reply);
        self.tell(Event::OpenBus(pin.filter(|pin| self.switches.contains_key(pin))));
    }

    /// It also calls off a request that is still waiting for the panel.
    pub(super) fn close_bus(&mut self) {
        if let Some(reply) = self.requests.bus.take() {
            let _ = reply.send(Err(self.not_powered()));
        }
        self.tell(Event::CloseBus);
    }

    pub(super) fn request_show(
        &mut self,
        id: u64,
        picture: Arc<dyn Picture>,
        duration: Duration,
        up: Reply,
        over: Reply,
    ) {
        self.requests.fail_show(&Error::Superseded("another picture took its place".into()));
        let picture = Some(picture);
        self.requests.show =
            Some(Show { id, picture, duration, ends_at: None, up: Some(up), over });
        self.tell(Event::Borrow(true));
    }

    pub(super) fn end_show_early(&mut self, id: u64) {
        self.requests.show.take_if(|show| show.id == id);
    }

    pub(super) fn picture_shown(&mut self, id: u64, result: Result<(), String>) {
        let Some(show) = self.requests.show.as_mut().filter(|show| show.id == id) else { return };
        match result {
            Ok(()) => {
                show.ends_at = Some(clock::now() + show.duration);
                if let Some(up) = show.up.take() {
                    let _ = up.send(Ok(()));
                }
            }
            Err(error) => self.requests.fail_show(&Error::Io(error)),
        }
    }

    /// Starts and ends the daemon's own picture. True if the sequencer was told something.
    pub(super) fn tend_show(&mut self) -> bool {
        let visible = self.sequencer.can_show_picture();
        if let Some(show) = &mut self.requests.show {
            if self.restarting {
                self.requests.fail_show(&exiting());
            } else if !self.sequencer.wants_power() || !visible && show.picture.is_none() {
                let error = self.not_powered();
                self.requests.fail_show(&error);
            } else if let Some(picture) = show.picture.take_if(|_| visible) {
                let job = Job::Show(show.id, picture);
                self.to_display(job);
            }
        }
        let now = clock::now();
        if let Some(show) = self.requests.show.take_if(|s| s.ends_at.is_some_and(|end| end <= now))
        {
            self.requests.waiting.push((Goal::HandedBack, show.over));
        }
        let is_over = self.requests.show.is_none() && self.sequencer.is_borrowed();
        if is_over {
            self.to_display(Job::EndShow);
            self.tell(Event::Borrow(false));
        }
        is_over
    }

    pub(super) fn answer_requests(&mut self) {
        for (goal, reply) in std::mem::take(&mut self.requests.waiting) {
            match self.outcome(goal) {
                Some(outcome) => {
                    if matches!(outcome, Err(Error::ModeRefused(_))) {
                        self.adopt_mode_on_wire();
                    }
                    let _ = reply.send(outcome);
                }
                None if reply.is_closed() => {}
                None => self.requests.waiting.push((goal, reply)),
            }
        }
    }

    /// Or every power-on would set the refused mode again.
    fn adopt_mode_on_wire(&mut self) {
        if let Signal::Legal(mode) = self.sequencer.signal() {
            self.choose_mode(mode);
            self.save_wishes();
        }
    }

    fn outcome(&self, goal: Goal) -> Option<Result<(), Error>> {
        let sequencer = &self.sequencer;
        let (state, reason) = sequencer.state();
        let why = || self.describe(state, reason);
        let superseded = |by: &str| Some(Err(Error::Superseded(by.into())));
        match goal {
            Goal::Published => Some(Ok(())),
            Goal::HandedBack => {
                (sequencer.ui_has_display() || sequencer.is_borrowed() || state != State::On)
                    .then_some(Ok(()))
            }
            Goal::Off if sequencer.is_down() => Some(Ok(())),
            Goal::Off if sequencer.wish() => superseded("PowerOn was called meanwhile"),
            Goal::Off => matches!(reason, Reason::Stuck(_)).then(|| Err(Error::Fault(why()))),
            Goal::On if !sequencer.wish() => superseded(&why()),
            Goal::On => match (state, reason) {
                (State::On, _) => Some(Ok(())),
                (State::Fault, _) => Some(Err(Error::Fault(why()))),
                (_, Reason::Hold(_)) => {
                    Some(Err(Error::HeldOff(format!("{}; the panel comes on afterwards", why()))))
                }
                _ => None,
            },
            Goal::Mode(mode) if sequencer.wanted_mode() != mode => {
                superseded("another rate was asked for meanwhile")
            }
            Goal::Mode(mode) => match (state, sequencer.signal()) {
                (State::Off | State::Stopping, _) => Some(Ok(())),
                (State::Fault, _) => Some(Err(Error::Fault(why()))),
                (State::On, _) if sequencer.is_changing_mode() => None,
                (State::On, Signal::Legal(now)) if now != mode => {
                    Some(Err(Error::ModeRefused(format!(
                        "the UI put its own mode back ({}); name its unit in display.unit to restart it",
                        now.mode()
                    ))))
                }
                (State::On, _) => Some(Ok(())),
                _ => None,
            },
        }
    }
}
