//! The care thread: tells the core what happened, and carries out its wish.

use std::io;
use std::os::fd::AsFd;

use jiff::tz::TimeZone;
use paneld_care::{
    Care, HeatSettings, HeatState, Notice, Now, Outcome, Panel, RestCause, Rules, Task, Wish,
};
use paneld_dbus::Error;
use paneld_sequencer::{Hold, State};
use tokio::sync::{broadcast, watch};

use super::alarm::{self, Alarm};
use super::evidence::Sampler;
use super::ledger::Ledger;
use super::snapshot::Snapshot;
use super::stage::{News, Stage};
use super::{Message, sensor, zone};
use crate::calls;
use crate::context::Context;
use crate::engine::{Reply, Status};
use crate::threads::{Mailbox, Sender};

pub struct Driver {
    context: Context,
    core: Care,
    now: Now,
    alarm: Alarm,
    status: watch::Receiver<Status>,
    /// As last read. `None` until the engine has looked at the hardware.
    engine: Option<Status>,
    sampler: Sampler,
    stage: Stage,
    ledger: Ledger,
    granted: Wish,
    sensor_trouble: Option<String>,
    heat_warning: Option<String>,
    /// Callers of `RefreshNow`, each with its answer once the refresh has ended.
    callers: Vec<(Reply, Option<Result<(), Error>>)>,
    show_error: Option<Error>,
    snapshot: watch::Sender<Snapshot>,
    notices: broadcast::Sender<Notice>,
}

fn rules(context: &Context) -> Rules {
    let board = context.board();
    let mut settings = board.config.care.clone();
    if context.simulator.is_some() {
        settings.heat.get_or_insert_with(|| HeatSettings::for_sensor("simulated"));
    }
    let zone = zone::read();
    let trouble = zone.as_ref().err().map(|error| format!("{error}; rest schedules follow UTC"));
    context.engine.warn("time zone", trouble);
    Rules::new(&settings, &board.profile, zone.unwrap_or(TimeZone::UTC))
        .with_takeover(board.config.display.deadline())
}

impl Driver {
    pub fn new(
        context: &Context,
        messages: Sender<Message>,
        notices: broadcast::Sender<Notice>,
    ) -> io::Result<Self> {
        let now = alarm::now();
        let (ledger, core) = Ledger::open(context, rules(context), now);
        let sampler = Sampler::new(context);
        Ok(Self {
            context: context.clone(),
            snapshot: watch::channel(Snapshot::new(&core, now, sampler.evidence())).0,
            core,
            now,
            alarm: Alarm::new()?,
            status: context.engine.watch(),
            engine: None,
            sampler,
            stage: Stage::new(context.engine.clone(), messages),
            ledger,
            granted: Wish::default(),
            sensor_trouble: None,
            heat_warning: None,
            callers: Vec::new(),
            show_error: None,
            notices,
        })
    }

    pub fn subscribe(&self) -> watch::Receiver<Snapshot> {
        self.snapshot.subscribe()
    }

    pub fn run(mut self, mailbox: &Mailbox<Message>) {
        loop {
            self.alarm.wait(self.core.deadline(), mailbox.as_fd());
            let messages = mailbox.take();
            self.catch_up();
            messages.into_iter().for_each(|message| self.hear(message));
            self.step();
            self.ledger.keep(&self.core, self.now.boot);
        }
    }

    fn advance(&mut self) {
        self.now = alarm::now();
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

    fn hear(&mut self, message: Message) {
        match message {
            Message::Wake => {}
            Message::Reload => self.core.set_rules(rules(&self.context)),
            Message::Measure => self.measure(),
            Message::Apply(change, done) => {
                change(&mut self.core);
                self.act();
                let _ = done.send(());
            }
            Message::RefreshNow(reply) => {
                // The end of an earlier refresh is not this caller's answer.
                self.act();
                let answer = (!self.core.refresh_now()).then(|| Err(self.not_on()));
                self.callers.push((reply, answer));
            }
            Message::Stage(cue) => {
                match self.stage.hear(cue) {
                    Some(News::Up(picture)) => self.core.set_showing(Some(picture)),
                    Some(News::Failed(error)) => {
                        tracing::warn!("care cannot show its picture: {error}");
                        self.show_error = Some(error);
                        self.core.show_failed();
                    }
                    Some(News::Down) | None => {}
                }
                self.catch_up();
            }
            Message::Save(done) => {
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
        if let Some(Task::Look { decisive }) = self.core.task() {
            let sight = self.sampler.look(self.core.rules().settings.evidence, decisive);
            self.core.saw(sight);
        }
        self.act();
    }

    fn measure(&mut self) {
        let Some(heat) = &self.core.rules().settings.heat else { return };
        let reading = match &self.context.simulator {
            Some(simulator) => Ok(simulator.surroundings().borrow().celsius),
            None => sensor::read_celsius(&heat.sensor),
        };
        self.core.measured(reading.as_ref().ok().copied());
        self.sensor_trouble = reading.err();
    }

    fn act(&mut self) {
        let wish = self.core.wish();
        let engine = &self.context.engine;
        if wish.brightness_ceiling != self.granted.brightness_ceiling {
            self.context.brightness.set_ceiling(wish.brightness_ceiling.map_or(100, u32::from));
        }
        let mut holds = [
            (Hold::Heat, heat_reason(&self.granted), heat_reason(&wish)),
            (Hold::Rest, rest_reason(&self.granted), rest_reason(&wish)),
        ];
        // A new hold goes first, so that the panel cannot start between the two.
        if holds[0].2.is_none() {
            holds.reverse();
        }
        for (hold, _, reason) in holds.into_iter().filter(|(_, old, new)| old != new) {
            engine.hold(hold, reason.map(str::to_owned));
        }
        self.granted = wish;
        if wish.picture != self.stage.picture() {
            self.core.set_showing(None);
            self.stage.set(wish.picture, self.core.report().owed.max(self.core.rules().refresh));
        }
        self.publish();
    }

    fn publish(&mut self) {
        let fresh = Snapshot::new(&self.core, self.now, self.sampler.evidence());
        let heat_warning = self.heat_warning(fresh.report.heat);
        if heat_warning != self.heat_warning {
            self.context.engine.warn("heat", heat_warning.clone());
            self.heat_warning = heat_warning;
        }
        self.snapshot.send_if_modified(|snapshot| {
            if fresh.evidence != snapshot.evidence {
                let (evidence, limits) = (fresh.evidence.source.name(), &fresh.evidence.limits);
                tracing::info!(evidence, "evidence of a still picture: {evidence} ({limits})");
            }
            let is_news = fresh.is_news_after(snapshot);
            *snapshot = fresh;
            is_news
        });
        for notice in self.core.take_notices() {
            tracing::debug!("care: {notice:?}");
            if let Notice::RefreshEnded(outcome) = notice {
                let answer = self.answer(outcome);
                for (_, slot) in &mut self.callers {
                    slot.get_or_insert_with(|| answer.clone());
                }
            }
            let _ = self.notices.send(notice);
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
        let (state, why) = self.context.engine.read(|s| (s.state, s.reason.clone()));
        calls::not_powered(state, &why)
    }

    fn heat_warning(&self, state: HeatState) -> Option<String> {
        Some(match state {
            HeatState::Unwatched | HeatState::Normal => return None,
            HeatState::Cold => "the panel is colder than its operating range".into(),
            HeatState::Dimmed if self.context.is_dimmable() => {
                "the panel is hot, and is dimmed".into()
            }
            HeatState::Dimmed => "the panel is hot, and this board cannot dim it".into(),
            HeatState::Off => "the panel is too hot, and stays off until it has cooled".into(),
            HeatState::SensorFailed => {
                let why = self.sensor_trouble.as_deref().unwrap_or("its readings are impossible");
                format!("the temperature sensor has failed: {why}")
            }
        })
    }
}

fn heat_reason(wish: &Wish) -> Option<&'static str> {
    wish.off_for_heat.then_some("the panel is too hot, or its sensor has failed")
}

fn rest_reason(wish: &Wish) -> Option<&'static str> {
    wish.off_to_rest.map(|cause| match cause {
        RestCause::Window => "the panel is in a rest window",
        RestCause::LongestOn => "the panel is resting after its longest on-time",
        RestCause::DailyBudget => "the panel has used up its daily budget",
    })
}
