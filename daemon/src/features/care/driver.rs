//! The care thread: tells the core what happened, and does what it asks for.

use std::io;
use std::os::fd::AsFd;
use std::sync::Arc;

use jiff::tz::TimeZone;
use paneld_care::{
    Care, CareEvent, Demands, Evidence, EvidenceChoice, HeatState, LightSensorState, Now, Outcome,
    Panel, RestCause, Rules, Sight, Snapshot, Source, Task,
};
use paneld_sequencer::{Hold, State};
use tokio::sync::{broadcast, watch};

use super::command::CareCommand;
use super::ledger::Ledger;
use super::stage::{Stage, StageEvent};
use super::timers::{self, Timers};
use super::zone;
use crate::engine::{Command, Engine, Reply, Status};
use crate::features::brightness::Brightness;
use crate::ports::{Error, Sampler, Sensor};
use crate::sys::{LiveBoard, Mailbox, Sender, Stores, Warnings};

pub struct CareParts {
    pub board: LiveBoard,
    pub engine: Engine,
    pub warnings: Warnings,
    pub brightness: Brightness,
    pub sampler: Box<dyn Sampler>,
    pub sensor: Box<dyn Sensor>,
    pub stores: Stores,
    /// The panel has been powered since an earlier process last saved.
    pub stayed_powered: bool,
}

pub struct Driver {
    parts: CareParts,
    core: Care,
    now: Now,
    timers: Timers,
    status: watch::Receiver<Status>,
    /// As last read. `None` until the engine has looked at the hardware.
    engine: Option<Status>,
    evidence: Evidence,
    stage: Stage,
    ledger: Ledger,
    granted: Demands,
    keeps_dark: bool,
    sensor_error: Option<String>,
    light_error: Option<String>,
    /// Callers of `RefreshNow`, each with its answer once the refresh has ended.
    callers: Vec<(Reply, Option<Result<(), Error>>)>,
    show_error: Option<Error>,
    pub snapshot: watch::Sender<Snapshot>,
    pub events: broadcast::Sender<CareEvent>,
}

fn rules(parts: &CareParts) -> Rules {
    let (board, zone) = (parts.board.get(), zone::read());
    let warning = zone.as_ref().err().map(|error| format!("{error}; rest schedules follow UTC"));
    parts.warnings.set("time zone", warning);
    let backlight = &board.config.backlight;
    // A reload can bring the key together with a dimmer that needs a restart.
    let in_vain = backlight.key_that_needs_dimmer().filter(|_| !parts.brightness.is_dimmable);
    let warning = |key| format!("{key} has no effect: no dimmer is in use");
    parts.warnings.set("dimming", in_vain.map(warning));
    Rules::new(&board.config.care, &board.profile, zone.unwrap_or(TimeZone::UTC))
        .with_takeover(board.config.display.deadline())
        .with_light(&backlight.dim, backlight.sensor.as_ref())
}

impl Driver {
    pub fn new(parts: CareParts, commands: Sender<CareCommand>) -> io::Result<Self> {
        let (now, evidence) = (timers::now(), Evidence::new(Source::Pending, Vec::new()));
        let (ledger, core) = Ledger::open(&parts.stores, parts.stayed_powered, rules(&parts), now);
        let report = move |showing, event| commands.send(CareCommand::Stage(showing, event));
        Ok(Self {
            snapshot: watch::Sender::new(Snapshot::new(&core, now, &evidence)),
            core,
            now,
            timers: Timers::new()?,
            status: parts.engine.watch(),
            engine: None,
            evidence,
            stage: Stage::new(parts.engine.clone(), Arc::new(report)),
            ledger,
            granted: Demands::default(),
            keeps_dark: false,
            sensor_error: None,
            light_error: None,
            callers: Vec::new(),
            show_error: None,
            events: broadcast::Sender::new(16),
            parts,
        })
    }

    pub fn run(mut self, mailbox: &Mailbox<CareCommand>) {
        loop {
            self.timers.wait(self.core.deadline(), mailbox.as_fd());
            let commands = mailbox.take();
            self.catch_up();
            commands.into_iter().for_each(|command| self.handle_command(command));
            self.step();
            self.ledger.keep(&self.core, self.now.boot);
        }
    }

    fn advance(&mut self) {
        self.now = timers::now();
        self.core.advance(self.now);
    }

    fn catch_up(&mut self) {
        self.advance();
        if self.status.has_changed().unwrap_or(false) {
            let status = self.status.borrow_and_update().clone();
            let before = self.engine.as_ref().map(|status| status.counters).unwrap_or_default();
            self.core.count(
                status.counters.power_ups.wrapping_sub(before.power_ups).into(),
                status.counters.lock_losses.wrapping_sub(before.lock_losses).into(),
            );
            self.engine = Some(status);
        }
        self.describe_panel();
    }

    fn describe_panel(&mut self) {
        if let Some(status) = &self.engine {
            self.core.set_panel(Panel {
                powered: status.powered,
                lit: status.lit,
                ready: status.state == State::On,
                occupied: status.showing && !self.stage.is_busy(),
            });
        }
    }

    fn handle_command(&mut self, command: CareCommand) {
        match command {
            CareCommand::Wake => {}
            CareCommand::Reload => self.core.set_rules(rules(&self.parts)),
            CareCommand::Measure => self.measure(),
            CareCommand::Apply(change, done) => {
                change(&mut self.core);
                self.act();
                let _ = done.send(());
            }
            CareCommand::RefreshNow(reply) => {
                // The end of an earlier refresh is not this caller's answer.
                self.act();
                let answer = (!self.core.refresh_now()).then(|| Err(self.not_on()));
                self.callers.push((reply, answer));
            }
            CareCommand::Stage(showing, event) => {
                match self.stage.handle_event(showing, event) {
                    Some(StageEvent::Up(picture)) => self.core.set_showing(Some(picture)),
                    Some(StageEvent::Failed(error)) => {
                        tracing::warn!("care cannot show its picture: {error}");
                        self.show_error = Some(error);
                        self.core.show_failed();
                    }
                    Some(StageEvent::Down) | None => {}
                }
                self.catch_up();
            }
            CareCommand::Save(done) => {
                self.ledger.close(&self.core, self.now.boot);
                let _ = done.send(());
            }
        }
    }

    /// Does one round of what the core asks for.
    pub fn step(&mut self) {
        if self.core.task() == Some(Task::Measure) {
            self.measure();
        }
        if self.core.task() == Some(Task::MeasureLight) {
            self.measure_light();
        }
        if let Some(Task::Sample { decisive }) = self.core.task() {
            let sight = self.sample(decisive);
            self.core.saw(sight);
        }
        self.act();
    }

    fn sample(&mut self, decisive: bool) -> Sight {
        let (choice, mut passed_over) = (self.core.rules().settings.evidence, Vec::new());
        let sampled = (choice != EvidenceChoice::Hints)
            .then(|| self.parts.sampler.sample(choice, decisive, &mut passed_over));
        let found = match sampled.unwrap_or(Ok(None)) {
            // The frame was replaced and freed while it was being looked up.
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Sight::Motion,
            found => found.map_err(|e| passed_over.push(format!("cannot read the planes: {e}"))),
        };
        let (source, sight) = found.ok().flatten().unwrap_or((Source::None, Sight::Nothing));
        self.evidence = Evidence::new(source, passed_over);
        sight
    }

    fn measure(&mut self) {
        let Some(heat) = &self.core.rules().settings.heat else { return };
        let reading = self.parts.sensor.read_celsius(&heat.sensor);
        self.core.measured(reading.as_ref().ok().copied());
        self.sensor_error = reading.err().map(|error| error.to_string());
    }

    fn measure_light(&mut self) {
        let Some(settings) = &self.core.rules().light_sensor else { return };
        let reading = self.parts.sensor.read_lux(&settings.device);
        self.core.measured_light(reading.as_ref().ok().copied());
        // The cause stays while good readings are being counted, or the warning would flap.
        let failed = self.core.report().light_sensor == LightSensorState::Failed;
        let error = reading.err().map(|error| error.to_string());
        self.light_error = error.or(self.light_error.take()).filter(|_| failed);
    }

    fn act(&mut self) {
        let demands = self.core.demands();
        let engine = &self.parts.engine;
        self.parts.brightness.set_ceiling(demands.brightness_ceiling);
        let mut holds = [
            (Hold::Heat, heat_reason(&self.granted), heat_reason(&demands)),
            (Hold::Rest, rest_reason(&self.granted), rest_reason(&demands)),
        ];
        // A new hold goes first, so that the panel cannot start between the two.
        if holds[0].2.is_none() {
            holds.reverse();
        }
        for (hold, _, reason) in holds.into_iter().filter(|(_, old, new)| old != new) {
            engine.hold(hold, reason.map(str::to_owned));
        }
        // The light waits until the UI has the display again, so that care's picture is not glimpsed.
        let dark = demands.backlight_off
            || self.keeps_dark && self.stage.is_busy() && demands.picture.is_none();
        if std::mem::replace(&mut self.keeps_dark, dark) != dark {
            engine.send(Command::KeepDark(dark));
        }
        self.granted = demands;
        if demands.picture != self.stage.picture() {
            self.core.set_showing(None);
            self.stage.set(demands.picture, self.core.report().owed.max(self.core.rules().refresh));
        }
        self.publish();
    }

    fn publish(&mut self) {
        let fresh = Snapshot::new(&self.core, self.now, &self.evidence);
        self.parts.warnings.set("heat", self.heat_warning(fresh.report.heat));
        self.parts.warnings.set("light", self.light_warning(fresh.report.light_sensor));
        self.snapshot.send_if_modified(|snapshot| {
            if fresh.evidence != snapshot.evidence {
                let (evidence, limits) =
                    (<&str>::from(fresh.evidence.source), &fresh.evidence.limits);
                tracing::info!(evidence, "evidence of a still picture: {evidence} ({limits})");
            }
            let is_news = fresh.is_news_after(snapshot);
            *snapshot = fresh;
            is_news
        });
        for event in self.core.take_events() {
            tracing::debug!("care: {event:?}");
            if let CareEvent::RefreshEnded(outcome) = event {
                let answer = self.answer(outcome);
                for (_, slot) in &mut self.callers {
                    slot.get_or_insert_with(|| answer.clone());
                }
            }
            let _ = self.events.send(event);
        }
        let handing_back = self.stage.is_busy() && self.stage.picture().is_none();
        let answered = self.callers.extract_if(.., |(_, answer)| answer.is_some() && !handing_back);
        for (reply, answer) in answered {
            let _ = answer.map(|answer| reply.send(answer));
        }
    }

    fn answer(&mut self, outcome: Outcome) -> Result<(), Error> {
        match outcome {
            Outcome::Done => Ok(()),
            Outcome::Interrupted => Err(Error::Superseded(
                "the user or the UI ended the refresh; the rest is owed".into(),
            )),
            Outcome::PoweredOff => Err(self.not_on()),
            Outcome::Failed => Err(self.show_error.take().unwrap_or_else(|| self.not_on())),
        }
    }

    fn not_on(&self) -> Error {
        self.parts.engine.read(Status::not_powered)
    }

    fn light_warning(&self, state: LightSensorState) -> Option<String> {
        let why = self.light_error.as_deref().unwrap_or("its readings are impossible");
        (state == LightSensorState::Failed)
            .then(|| format!("the light sensor has failed, so the set brightness applies: {why}"))
    }

    fn heat_warning(&self, state: HeatState) -> Option<String> {
        Some(match state {
            HeatState::Unwatched | HeatState::Normal => return None,
            HeatState::Cold if self.granted.off_for_cold => {
                "the panel is too cold, and stays off until it has warmed".into()
            }
            HeatState::Cold => "the panel is colder than its operating range".into(),
            HeatState::Dimmed if self.parts.brightness.is_dimmable => {
                "the panel is hot, and is dimmed".into()
            }
            HeatState::Dimmed => "the panel is hot, and this board cannot dim it".into(),
            HeatState::Off => "the panel is too hot, and stays off until it has cooled".into(),
            HeatState::SensorFailed => {
                let why = self.sensor_error.as_deref().unwrap_or("its readings are impossible");
                format!("the temperature sensor has failed: {why}")
            }
        })
    }
}

fn heat_reason(demands: &Demands) -> Option<&'static str> {
    let hot = demands.off_for_heat.then_some("the panel is too hot, or its sensor has failed");
    hot.or(demands.off_for_cold.then_some("the panel is too cold"))
}

fn rest_reason(demands: &Demands) -> Option<&'static str> {
    demands.off_to_rest.map(|cause| match cause {
        RestCause::Window => "the panel is in a rest window",
        RestCause::LongestOn => "the panel is resting after its longest on-time",
        RestCause::DailyBudget => "the panel has used up its daily budget",
    })
}
