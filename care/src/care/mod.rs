//! Care's state machine. It combines refreshes, rests and heat into [`Demands`] for the panel.

mod light;
mod requests;
mod resume;
mod watch;

use std::time::Duration;

use crate::heat::{Heat, Level};
use crate::inhibit::Inhibits;
use crate::light::{DimSchedule, LightSensor};
use crate::refresh::{Phase, Refresh};
use crate::rest::Schedule;
use crate::still::Stillness;
use crate::{
    CareEvent, Ceiling, Doing, Now, Outcome, Record, Report, RestAction, RestCause, Rules,
    pixel_shift,
};

/// A little over the longest gap between polls, so that the sensor shares their wake-ups.
const MEASURE_EVERY: Duration = Duration::from_secs(16);

/// The panel, as the sequencer has it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Panel {
    pub powered: bool,
    pub lit: bool,
    /// It is fully on, so that a picture can be shown.
    pub ready: bool,
    /// A test pattern is up. It is left alone as though it held an inhibit.
    pub occupied: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OwnPicture {
    Moving,
    Black,
}

/// What care wants of the panel. It can keep the panel off, but never turn it on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Demands {
    pub off_to_rest: Option<RestCause>,
    pub off_for_heat: bool,
    pub off_for_cold: bool,
    pub brightness_ceiling: Option<Ceiling>,
    pub picture: Option<OwnPicture>,
    pub backlight_off: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Task {
    /// Answer with [`Care::saw`]. A poll that may lead to a refresh is `decisive`.
    Sample { decisive: bool },
    /// Answer with [`Care::measured`].
    Measure,
    /// Answer with [`Care::measured_light`].
    MeasureLight,
}

/// Call [`Care::advance`] before telling it anything, and again by [`Care::deadline`].
#[derive(Debug)]
pub struct Care {
    rules: Rules,
    now: Now,
    panel: Panel,
    showing: Option<OwnPicture>,
    /// After a failure, the display is left alone until then.
    retry_at: Option<Duration>,
    next_poll: Duration,
    measured_at: Option<Duration>,
    jitter: fastrand::Rng,
    stillness: Stillness,
    hint: Option<requests::Hint>,
    refresh: Refresh,
    inhibits: Inhibits,
    schedule: Schedule,
    ageing_left: Duration,
    heat: Heat,
    dim_schedule: DimSchedule,
    light_sensor: LightSensor,
    record: Record,
    downtime: Option<resume::Downtime>,
    events: Vec<CareEvent>,
}

impl Care {
    /// For a panel with no history. `seed` is for the jitter between polls.
    pub fn new(rules: Rules, now: Now, seed: u64) -> Self {
        let mut care = Self {
            rules,
            now,
            panel: Panel::default(),
            showing: None,
            retry_at: None,
            next_poll: now.boot,
            measured_at: None,
            jitter: fastrand::Rng::with_seed(seed),
            stillness: Stillness::default(),
            hint: None,
            refresh: Refresh::default(),
            inhibits: Inhibits::default(),
            schedule: Schedule::default(),
            ageing_left: Duration::ZERO,
            heat: Heat::default(),
            dim_schedule: DimSchedule::default(),
            light_sensor: LightSensor::default(),
            record: Record::default(),
            downtime: None,
            events: Vec::new(),
        };
        care.update();
        care
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    pub fn set_rules(&mut self, rules: Rules) {
        if rules == self.rules {
            return;
        }
        if rules.settings.heat != self.rules.settings.heat {
            self.measured_at = None;
        }
        if rules.heat.is_none() {
            self.heat = Heat::default();
        }
        if rules.light_sensor != self.rules.light_sensor {
            self.light_sensor = LightSensor::default();
        }
        self.rules = rules;
        self.dim_schedule = DimSchedule::default();
        self.schedule.replan();
        self.next_poll = self.now.boot;
        self.update();
    }

    pub fn advance(&mut self, now: Now) {
        let elapsed = now.boot.saturating_sub(self.now.boot);
        let awake = now.awake.saturating_sub(self.now.awake).min(elapsed);
        // The two clocks are not read at one instant, so a small difference is not a suspend.
        let awake = if elapsed - awake < Duration::from_millis(500) { elapsed } else { awake };
        self.elapse(awake, self.panel.powered);
        self.elapse(elapsed - awake, false);
        self.now = now;
        self.update();
    }

    fn elapse(&mut self, time: Duration, powered: bool) {
        if time.is_zero() {
            return;
        }
        let showing = self.showing.filter(|_| powered);
        let resting = showing.is_some() && self.rest_action().is_some();
        self.schedule.elapse(&self.rules, time, powered, powered && !resting);
        if powered {
            self.record.powered = self.record.powered.saturating_add(time);
        }
        if powered && self.panel.lit {
            self.record.lit = self.record.lit.saturating_add(time);
        }
        match showing {
            Some(OwnPicture::Moving) => {
                self.stillness.reset();
                self.refresh.owed = self.refresh.owed.saturating_sub(time);
                self.record.aged |= !self.ageing_left.is_zero() && self.ageing_left <= time;
                self.ageing_left = self.ageing_left.saturating_sub(time);
            }
            None if powered && self.lacks_evidence() => {}
            None if powered => self.stillness.elapse(time),
            // Time off or black that is shorter than the limit only pauses the still time.
            _ if self.schedule.usage.rested < self.rules.static_limit => {}
            _ => {
                self.stillness.reset();
                self.refresh.owed = Duration::ZERO;
            }
        }
    }

    /// Applies all that follows from the time alone, without a new poll.
    fn update(&mut self) {
        let now = self.now.boot;
        self.inhibits.held.retain(|held| held.until > now);
        self.retry_at.take_if(|at| *at <= now);
        self.credit_downtime();
        self.schedule.update(&self.rules, &self.now, !self.inhibits.held.is_empty());
        self.dim_schedule.update(&self.rules, &self.now);
        self.update_refresh();
    }

    pub fn set_panel(&mut self, panel: Panel) {
        if panel.ready && !self.panel.ready {
            self.next_poll = self.now.boot;
        }
        if panel.powered && !self.panel.powered {
            self.light_sensor.read_at = None;
        }
        self.panel = panel;
        if !panel.ready {
            self.end_refresh(Outcome::PoweredOff);
        }
        self.update();
    }

    /// Adds to the record what the sequencer has counted.
    pub fn count(&mut self, cycles: u64, lock_losses: u64) {
        self.record.cycles = self.record.cycles.saturating_add(cycles);
        self.record.lock_losses = self.record.lock_losses.saturating_add(lock_losses);
    }

    /// Says which of care's pictures is really on the panel. Only that time counts.
    pub fn set_showing(&mut self, picture: Option<OwnPicture>) {
        if std::mem::replace(&mut self.showing, picture).is_some() {
            // The UI needs a moment to draw again.
            self.next_poll = self.now.boot + self.rules.poll_interval / 4;
        }
    }

    /// The requested picture could not be shown, or was taken down.
    pub fn show_failed(&mut self) {
        self.set_showing(None);
        self.retry_at =
            Some(self.now.boot + (4 * self.rules.poll_interval).max(Duration::from_secs(2)));
        self.end_refresh(Outcome::Failed);
    }

    /// `None` if the sensor could not be read.
    pub fn measured(&mut self, celsius: Option<f64>) {
        self.measured_at = Some(self.now.boot);
        if let Some(limits) = &self.rules.heat {
            self.heat.read(limits, celsius);
        }
    }

    fn rest_action(&self) -> Option<RestAction> {
        self.schedule.rest(&self.rules, &self.now).map(|rest| rest.action)
    }

    fn heat_level(&self) -> Level {
        self.heat.level(self.rules.heat.as_ref())
    }

    pub fn demands(&self) -> Demands {
        let rest = self.schedule.rest(&self.rules, &self.now);
        let picture = match rest.map(|rest| rest.action) {
            _ if self.refresh.phase == Phase::Refreshing => Some(OwnPicture::Moving),
            _ if !self.panel.ready || self.panel.occupied || self.retry_at.is_some() => None,
            Some(RestAction::Black) => Some(OwnPicture::Black),
            Some(RestAction::Pattern) => Some(OwnPicture::Moving),
            _ => (!self.ageing_left.is_zero()).then_some(OwnPicture::Moving),
        };
        Demands {
            off_to_rest: rest.filter(|rest| rest.action == RestAction::Off).map(|rest| rest.cause),
            off_for_heat: self.heat_level() == Level::Off,
            off_for_cold: self.heat.cold && self.guards_cold(),
            brightness_ceiling: self.ceiling(),
            picture,
            // A test pattern is there to be seen.
            backlight_off: self.rules.settings.dark_rest && rest.is_some() && !self.panel.occupied,
        }
    }

    fn watches_picture(&self) -> bool {
        self.panel.ready && self.showing.is_none() && self.refresh.phase != Phase::Refreshing
    }

    fn guards_cold(&self) -> bool {
        self.rules.heat.as_ref().is_some_and(|limits| limits.off_when_cold)
    }

    /// A panel cools while it is off, so the guard against cold has to watch it then too.
    fn watches_heat(&self) -> bool {
        self.guards_cold()
            || self.rules.heat.is_some()
                && (self.panel.powered
                    || self.measured_at.is_none()
                    || self.heat_level() == Level::Off)
    }

    /// What is to be done now. Ask again after each answer.
    pub fn task(&self) -> Option<Task> {
        let stale = |at| self.now.boot >= at + self.rules.poll_interval / 3;
        if self.watches_heat() && self.measured_at.is_none_or(stale) {
            return Some(Task::Measure);
        }
        if self.next_light_reading().is_some_and(|at| at <= self.now.boot) {
            return Some(Task::MeasureLight);
        }
        let decisive = matches!(self.refresh.phase, Phase::Warned(end) if end <= self.now.boot)
            && !self.rules.settings.report_only;
        (self.watches_picture() && self.next_poll <= self.now.boot)
            .then_some(Task::Sample { decisive })
    }

    /// When [`Self::advance`] is next needed, on the boot clock. Also call it when the wall
    /// clock is set.
    pub fn deadline(&self) -> Option<Duration> {
        let now = self.now.boot;
        let inhibited = !self.inhibits.held.is_empty();
        let moving = self.showing == Some(OwnPicture::Moving);
        let running_out = |left: Duration| (moving && !left.is_zero()).then(|| now + left);
        let schedule =
            self.schedule.changes_in(&self.rules, &self.now, self.panel.powered, inhibited);
        let deadlines = [
            self.watches_picture().then_some(self.next_poll),
            self.watches_heat().then(|| self.measured_at.map_or(now, |at| at + MEASURE_EVERY)),
            running_out(self.refresh.owed),
            running_out(self.ageing_left),
            schedule.map(|wait| now + wait),
            self.next_light_reading(),
            // Also while the panel is off, so that it comes on at the right brightness.
            self.dim_schedule.changes_in(&self.now).map(|wait| now + wait),
            self.inhibits.next_end(),
            self.retry_at.filter(|_| self.panel.powered),
            // Wake once a minute anyway, so that the hours are updated during a long rest picture.
            self.panel.powered.then(|| now + Duration::from_secs(60)),
        ];
        deadlines.into_iter().flatten().min()
    }

    pub fn take_events(&mut self) -> Vec<CareEvent> {
        std::mem::take(&mut self.events)
    }

    pub fn report(&self) -> Report {
        let rest = self.schedule.rest(&self.rules, &self.now);
        let inhibited = !self.inhibits.held.is_empty();
        let still_for = self.stillness.still_for();
        let coming = self.panel.powered && rest.is_none();
        Report {
            doing: match (self.refresh.phase, rest) {
                (Phase::Refreshing, _) => Doing::Refreshing,
                (_, Some(rest)) => Doing::Resting(rest.cause),
                _ if !self.panel.powered => Doing::Idle,
                _ if !self.ageing_left.is_zero() => Doing::Ageing,
                (Phase::Warned(_), _) => Doing::Warning,
                (Phase::Watching, _) => Doing::Watching,
            },
            still_for,
            owed: self.owed(),
            logos: self.stillness.logos.clone(),
            hinted: self.hint.is_some(),
            inhibits: self.inhibits.held.clone(),
            offset: pixel_shift::offset(&self.rules, self.record.powered),
            colour_phase: pixel_shift::colour_phase(&self.rules, self.record.powered),
            clock_set: self.now.calendar().is_some(),
            on_for: self.schedule.usage.on_for,
            used_today: self.schedule.usage.used_today,
            rest_ends_in: rest.map(|rest| rest.ends_in),
            next_rest_in: self
                .schedule
                .next_rest_in(&self.rules, &self.now, inhibited)
                .filter(|_| coming),
            ageing_left: self.ageing_left,
            heat: self.heat.state(self.rules.heat.as_ref()),
            celsius: self.heat.celsius,
            light_sensor: self.light_sensor_state(),
            lux: self.light_sensor.lux.filter(|_| self.panel.powered),
            record: self.record,
        }
    }
}
