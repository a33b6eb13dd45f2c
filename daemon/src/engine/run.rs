//! The engine's loop.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::thread::JoinHandle;

use drm_modes::Mode;
use paneld_board::Board;
use paneld_sequencer::{
    Action, Event, Hold, Input, Instant, LegalMode, Output, Sequencer, Signal, State, Step,
};

use super::errands::Errands;
use super::requests::Requests;
use super::status::Counters;
use super::{Inbox, Status, plan};
use crate::clock::{self, Timer};
use crate::context::Context;
use crate::display::{Job, Worker};
use crate::hardware::{Part, PartId, Switch, Watch};
use crate::priority::Priority;
use crate::service::notify;
use crate::service::session::{OffSince, Wishes};
use crate::threads;

/// How the engine begins.
pub struct Start {
    pub parts: Vec<Part>,
    /// Those that could not be opened, and why.
    pub missing: Vec<(PartId, String)>,
    /// What stands for the last power-off where the session has no record.
    pub off_since: Option<Instant>,
    pub crash_loop: bool,
}

/// The facts behind the sequencer's causes.
#[derive(Default)]
pub(super) struct Details {
    pub wish: &'static str,
    pub missed: String,
    pub illegal_mode: String,
    pub illegal_rate: String,
    pub switch_error: String,
    pub display_error: String,
    /// Why the last claim failed, until the display is ours or no longer wanted.
    pub holder: Option<String>,
}

pub(super) struct Runner {
    pub context: Context,
    inbox: Inbox,
    timer: Timer,
    pub board: Arc<Board>,
    pub sequencer: Sequencer,
    pub switches: BTreeMap<Output, Box<dyn Switch>>,
    pub watches: Vec<(Input, Watch)>,
    /// The inputs that the board has, whether or not their chip is there just now.
    pub watched: Vec<Input>,
    pub display: Option<Worker>,
    pub missing: BTreeMap<PartId, String>,
    pub holds: BTreeMap<Hold, String>,
    pub requests: Requests,
    pub details: Details,
    pub counters: Counters,
    pub warnings: BTreeMap<String, Vec<String>>,
    /// The mode that another program set, while it is on the wire.
    pub foreign_mode: Option<Mode>,
    pub measured_hz: Option<f64>,
    pub errands: Errands,
    saved_wishes: Wishes,
    pub chose_mode: bool,
    pub restarting: bool,
    pub quit: bool,
}

pub fn spawn(context: &Context, inbox: Inbox, start: Start) -> io::Result<JoinHandle<()>> {
    let Start { parts, missing, off_since, crash_loop } = start;
    let (board, session) = (context.board(), &context.session);
    let legal = |mode| LegalMode::new(&board.profile, mode);
    let saved_wishes = session.load::<Wishes>().ok().flatten().unwrap_or_default();
    let chosen_mode = saved_wishes.mode.and_then(|mode| legal(mode).ok());
    let mode = chosen_mode.map_or_else(|| legal(board.mode), Ok).map_err(io::Error::other)?;
    let wish = saved_wishes.on.unwrap_or(board.config.power.on_at_start);
    let recorded = session.load::<OffSince>().ok().flatten().map(|off| Instant(off.0));
    let found = plan::found(&board, &parts, recorded.or(off_since));
    let ids = parts.iter().map(Part::id).chain(missing.iter().map(|(id, _)| *id));
    let watched: Vec<_> = ids.filter_map(PartId::input).collect();
    let mut sequencer =
        Sequencer::new(plan::plan(&board, &watched), mode, wish, &found, clock::now());
    if crash_loop {
        sequencer.handle(clock::now(), Event::CrashLoop);
    }
    let was_powered = found.outputs_on.contains(&Output::Vdd);
    let why = match (saved_wishes.on, wish, was_powered) {
        (_, true, true) => "found powered at start",
        (_, true, false) => "powering on at start",
        (Some(_), false, _) => "off before the restart",
        (None, false, _) => "power.on_at_start is false",
    };
    let mut runner = Runner {
        context: context.clone(),
        inbox,
        timer: Timer::new()?,
        board,
        sequencer,
        switches: BTreeMap::new(),
        watches: Vec::new(),
        watched,
        display: None,
        missing: BTreeMap::new(),
        holds: BTreeMap::new(),
        requests: Requests::default(),
        details: Details { wish: why, ..Details::default() },
        counters: Counters::default(),
        warnings: BTreeMap::new(),
        foreign_mode: None,
        measured_hz: None,
        errands: Errands::start()?,
        saved_wishes,
        chose_mode: chosen_mode.is_some(),
        restarting: false,
        quit: false,
    };
    for part in parts {
        runner.install(part)?;
    }
    missing.into_iter().for_each(|(id, why)| runner.detach(id, why));
    runner.power_changed();
    threads::spawn("sequencer", Priority::Realtime, move || runner.run())
}

impl Runner {
    fn run(mut self) {
        let feed_every = sd_notify::watchdog_enabled().map(|timeout| timeout / 2);
        let mut feed_at = feed_every.map(|_| clock::now());
        self.take_commands();
        while !self.quit {
            let deadline = self.advance();
            let now = clock::now();
            if let Some(period) = feed_every.filter(|_| feed_at.is_some_and(|at| at <= now)) {
                self.errands.later(notify::feed_watchdog);
                feed_at = Some(now + period);
            }
            let wake_at =
                [deadline, feed_at, self.requests.show_ends_at()].into_iter().flatten().min();
            self.wait(wake_at);
        }
        self.errands.finish();
    }

    fn wait(&mut self, until: Option<Instant>) {
        self.timer.set(until.map(|at| at.since(Instant(0))));
        let mut fds = vec![self.timer.as_fd(), self.inbox.commands.as_fd()];
        fds.extend(self.watches.iter().filter_map(|(_, watch)| watch.fd()));
        if let [_, mail, lines @ ..] = &threads::wait(&fds, None)[..] {
            if lines.contains(&true) {
                self.read_edges();
                // The backlight comes before whatever the mail asks for.
                self.act();
            }
            if *mail {
                self.take_commands();
            }
        }
    }

    fn take_commands(&mut self) {
        for command in self.inbox.commands.take() {
            self.obey(command);
        }
    }

    fn read_edges(&mut self) {
        let mut lost = Vec::new();
        for (input, watch) in &mut self.watches {
            match watch.read_edges() {
                Ok(edges) => edges.into_iter().for_each(|(active, at)| {
                    self.sequencer.handle(clock::now(), Event::Input { input: *input, active, at });
                }),
                Err(error) => lost.push((*input, error)),
            }
        }
        for (input, error) in lost {
            self.detach(PartId::Input(input), format!("an input line cannot be read: {error}"));
        }
    }

    pub fn tell(&mut self, event: Event) {
        self.sequencer.handle(clock::now(), event);
    }

    /// Does all that is due, tells everyone, and returns when more will be.
    fn advance(&mut self) -> Option<Instant> {
        loop {
            let deadline = self.act();
            for notice in self.sequencer.take_notices() {
                self.note(notice);
            }
            // Ending a picture gives the sequencer more to do.
            if !self.tend_show() {
                self.save_wishes();
                self.publish();
                self.answer_requests();
                return deadline;
            }
        }
    }

    fn act(&mut self) -> Option<Instant> {
        loop {
            match self.sequencer.next(clock::now()) {
                Step::Wait(deadline) => return deadline,
                Step::Do(Action::Switch(output, on)) => self.switch(output, on),
                Step::Do(Action::Display(op)) => match &self.display {
                    Some(display) => display.send(Job::Run(op)),
                    None => self.tell(Event::DisplayLost),
                },
            }
        }
    }

    fn switch(&mut self, output: Output, on: bool) {
        if (output, on) == (Output::Vdd, true) {
            // From here a crash must not find the time of an earlier power-off.
            self.context.session.remove::<OffSince>();
        }
        let result = match self.switches.get_mut(&output) {
            Some(switch) => switch.set(on),
            None => Err(io::Error::other("its device is gone")),
        };
        self.tell(Event::Switched { output, on, ok: result.is_ok() });
        if output == Output::Vdd {
            self.power_changed();
        }
        if let Err(error) = result {
            self.details.switch_error = error.to_string();
            self.errands
                .later(move || tracing::error!(?output, on, %error, "cannot switch a line"));
        }
    }

    pub fn power_changed(&mut self) {
        for (_, watch) in &self.watches {
            watch.set_powered(self.sequencer.is_powered());
        }
        match self.sequencer.off_since() {
            Some(since) => drop(self.context.session.save(&OffSince(since.0))),
            None => self.context.session.remove::<OffSince>(),
        }
    }

    pub fn save_wishes(&mut self) {
        let mode = self.chose_mode.then(|| self.sequencer.wanted_mode().mode());
        let wishes = Wishes { on: Some(self.sequencer.wish()), mode };
        if wishes != self.saved_wishes {
            let _ = self.context.session.save(&wishes);
            self.saved_wishes = wishes;
        }
    }

    fn publish(&mut self) {
        let sequencer = &self.sequencer;
        let (state, reason) = sequencer.state();
        if sequencer.ui_has_display() {
            self.details.holder = None;
        }
        let mode = match sequencer.signal() {
            Signal::Legal(mode) => mode.mode(),
            Signal::Illegal => self.foreign_mode.unwrap_or(sequencer.wanted_mode().mode()),
            Signal::Off | Signal::Unsure => {
                self.measured_hz = None;
                sequencer.wanted_mode().mode()
            }
        };
        let status = Status {
            state,
            reason: self.describe(state, reason),
            mode,
            measured_hz: self.measured_hz,
            link: sequencer.link(),
            powered: sequencer.is_powered(),
            lit: sequencer.is_lit(),
            down: sequencer.is_down(),
            wish: sequencer.wish(),
            ui_has_display: sequencer.ui_has_display(),
            showing: self.requests.is_showing(),
            at_rest: sequencer.is_at_rest(),
            blocked: self.details.holder.is_some(),
            counters: self.counters,
            warnings: self.warnings.clone(),
        };
        self.inbox.status.send_if_modified(|published| {
            if (published.state, &published.reason) != (state, &status.reason) {
                let reason = status.reason.clone();
                self.errands.later(move || announce(state, &reason));
            }
            let differs = *published != status;
            *published = status;
            differs
        });
    }
}

fn announce(state: State, reason: &str) {
    let name = state.name();
    match state {
        State::Fault => tracing::error!(state = name, reason, "the panel is in a fault: {reason}"),
        State::Recovering => tracing::warn!(state = name, reason, "recovering: {reason}"),
        _ => tracing::info!(state = name, reason, "the panel is {name}: {reason}"),
    }
    notify::status(&format!("{name}: {reason}"));
}
