//! A television that obeys care at once, or through the sequencer, with an oracle watching its screen.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use paneld_care::*;
use paneld_panels::{Catalog, Document};
use paneld_sequencer::{Hold, Output};

use crate::SECOND;
use crate::board::Board;
use crate::oracle::Oracle;
use crate::scene::Scene;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Eyes {
    Tiles,
    Crc,
    Blind,
}

pub struct Television {
    pub care: Care,
    /// The real time since 1970.
    pub time: Duration,
    pub clock_set: bool,
    pub wanted_on: bool,
    pub powered: bool,
    pub lit: bool,
    /// Without one, the power switches at once and nothing can fail.
    pub board: Option<Board>,
    pub showing: Option<OwnPicture>,
    pub scene: Scene,
    pub backdrop: u32,
    pub eyes: Eyes,
    pub celsius: Option<f64>,
    /// The light at the sensor, by the time.
    pub lux: Box<dyn Fn(Duration) -> Option<f64>>,
    /// Each change of the ceiling on the brightness, and its time.
    pub ceilings: Vec<(Duration, u8)>,
    pub display_stuck: bool,
    pub events: Vec<(Duration, CareEvent)>,
    pub wake_ups: u64,
    pub oracle: Option<Oracle>,
    booted: Duration,
    slept: Duration,
    seed: u64,
}

#[derive(Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Backlight {
    dim: Vec<DimWindow>,
    sensor: Option<LightSensorSettings>,
}

/// The keys of `[care]`, and after a line `[backlight]` those of that table.
pub fn rules(config: &str) -> Rules {
    let (config, backlight) = config.split_once("[backlight]").unwrap_or((config, ""));
    let Backlight { dim, sensor } = Document::new("test", backlight).deserialize().unwrap();
    let settings: Settings = Document::new("test", config).deserialize().unwrap();
    settings.validate().unwrap();
    let berlin = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
    Rules::new(&settings, &Catalog::shipped().load("P500QVN04.0").unwrap(), berlin)
        .with_light(&dim, sensor.as_ref())
}

pub fn instant(text: &str) -> Duration {
    text.parse::<Timestamp>().unwrap().as_duration().unsigned_abs()
}

impl Television {
    pub fn new(config: &str, scene: Scene) -> Self {
        Self::at("2027-01-04T12:00+01", config, scene, 1)
    }

    pub fn at(start: &str, config: &str, scene: Scene, seed: u64) -> Self {
        let time = instant(start);
        let now = Now { boot: Duration::ZERO, awake: Duration::ZERO, wall: time };
        let mut tv = Self {
            care: Care::new(rules(config), now, seed),
            time,
            clock_set: true,
            wanted_on: true,
            powered: false,
            lit: false,
            board: None,
            showing: None,
            scene,
            backdrop: 1,
            eyes: Eyes::Tiles,
            celsius: Some(25.0),
            lux: Box::new(|_| None),
            ceilings: Vec::new(),
            display_stuck: false,
            events: Vec::new(),
            wake_ups: 0,
            oracle: None,
            booted: time,
            slept: Duration::ZERO,
            seed,
        };
        tv.obey();
        tv
    }

    fn now(&self) -> Now {
        let boot = self.time - self.booted;
        Now { boot, awake: boot - self.slept, wall: if self.clock_set { self.time } else { boot } }
    }

    /// Does all that care asks for at this instant.
    pub fn obey(&mut self) {
        self.care.advance(self.now());
        for _ in 0..20 {
            let demands = self.care.demands();
            let (powered, lit) = self.switch(&demands, false);
            let picture = demands.picture.filter(|_| lit);
            if (self.powered, self.lit) != (powered, lit) {
                self.set_power(powered, lit);
            } else if picture.is_some() && self.display_stuck {
                self.care.show_failed();
            } else if self.showing != picture {
                self.showing = picture;
                self.care.set_showing(picture);
            } else if let Some(task) = self.care.task() {
                match task {
                    Task::Measure => self.care.measured(self.celsius),
                    Task::MeasureLight => self.care.measured_light((self.lux)(self.time)),
                    Task::Sample { .. } => self.care.saw(self.sight()),
                }
            } else {
                self.events.extend(self.care.take_events().into_iter().map(|n| (self.time, n)));
                let ceiling = self.ceiling().unwrap_or(100);
                if self.ceilings.last().is_none_or(|(_, last)| *last != ceiling) {
                    self.ceilings.push((self.time, ceiling));
                }
                return;
            }
        }
        panic!("care never settles: {:?}", self.care.demands());
    }

    pub fn ceiling(&self) -> Option<u8> {
        self.care.demands().brightness_ceiling.map(|ceiling| ceiling.percent)
    }

    /// Whether the panel is now powered, and lit.
    fn switch(&mut self, demands: &Demands, going_down: bool) -> (bool, bool) {
        let holds = [
            (Hold::Suspend, going_down),
            (Hold::Heat, demands.off_for_heat || demands.off_for_cold),
            (Hold::Rest, demands.off_to_rest.is_some()),
        ];
        let is_held = holds.iter().any(|(_, held)| *held);
        let Some((board, oracle)) = self.board.as_mut().zip(self.oracle.as_mut()) else {
            return (self.wanted_on && !is_held, self.wanted_on && !is_held);
        };
        if is_held {
            oracle.healing.held();
        }
        if self.wanted_on && !board.sequencer.requested_on() {
            oracle.healing.requested_on(self.time);
        }
        for event in board.run(self.time, self.wanted_on, holds) {
            oracle.healing.note(self.time, self.wanted_on, &event);
        }
        (board.is_on(Output::Vdd), board.is_on(Output::Backlight))
    }

    fn set_power(&mut self, powered: bool, lit: bool) {
        (self.powered, self.lit) = (powered, lit);
        self.care.set_panel(Panel { powered, lit, ready: lit, occupied: false });
    }

    /// Switches the panel off for a suspend or a shutdown, without telling care.
    fn wind_down(&mut self) {
        self.showing = None;
        loop {
            (self.powered, self.lit) = self.switch(&self.care.demands(), true);
            let Some(board) = self.board.as_ref().filter(|_| self.powered) else { return };
            self.pass(board.deadline.unwrap() - self.time);
        }
    }

    fn sight(&self) -> Sight {
        let frame = self.scene.frame(self.backdrop, self.time);
        match self.eyes {
            Eyes::Tiles => Sight::Tiles(frame),
            Eyes::Crc => {
                let mut hasher = DefaultHasher::new();
                frame.tiles.iter().for_each(|tile| tile.hash.hash(&mut hasher));
                Sight::Fingerprint(hasher.finish())
            }
            Eyes::Blind => Sight::Nothing,
        }
    }

    /// Time passes with care not running.
    fn pass(&mut self, time: Duration) {
        if let Some(mut oracle) = self.oracle.take() {
            oracle.watch(self, time);
            self.oracle = Some(oracle);
        }
        self.time += time;
    }

    /// Runs until `done`, for at most `limit`, and returns how long that took.
    pub fn run_until(&mut self, limit: Duration, done: impl Fn(&Self) -> bool) -> Option<Duration> {
        let start = self.time;
        self.obey();
        while !done(self) {
            if self.time == start + limit {
                return None;
            }
            let due = self.care.deadline().map(|deadline| self.booted + deadline);
            assert!(due.is_none_or(|due| due > self.time), "care would spin");
            self.wake_ups += u64::from(due.is_some_and(|due| due <= start + limit));
            let step = self.board.as_ref().and_then(|board| board.deadline);
            self.pass(due.into_iter().chain(step).fold(start + limit, Duration::min) - self.time);
            self.obey();
        }
        Some(self.time - start)
    }

    pub fn run(&mut self, time: Duration) {
        self.run_until(time, |_| false);
    }

    pub fn taken_within(&mut self, limit: Duration) -> Option<Duration> {
        self.run_until(limit, |tv| tv.showing.is_some())
    }

    /// Runs until the power changes, and returns when that was.
    pub fn next_switch(&mut self) -> Duration {
        let before = self.powered;
        self.run_until(SECOND * 8 * 86_400, |tv| tv.powered != before).unwrap();
        self.time
    }

    fn stored(&self) -> Saved {
        serde_json::from_str(&serde_json::to_string(&self.care.saved()).unwrap()).unwrap()
    }

    pub fn restart(&mut self) {
        let (saved, rules) = (self.stored(), self.care.rules().clone());
        self.showing = None;
        self.pass(SECOND / 10);
        self.seed += 1;
        self.care = Care::restarted(rules, self.now(), self.seed, saved, self.powered);
        if let Some((board, oracle)) = self.board.as_mut().zip(self.oracle.as_mut()) {
            board.restart(self.time);
            oracle.healing.cleared();
        }
        self.set_power(self.powered, self.lit);
        self.obey();
    }

    fn go_down(&mut self) {
        self.set_power(false, false);
        self.showing = None;
        self.care.set_showing(None);
    }

    pub fn reboot(&mut self, down_for: Duration, has_rtc: bool) {
        self.wind_down();
        self.care.advance(self.now());
        self.go_down();
        self.cut_power(down_for, has_rtc);
    }

    pub fn cut_power(&mut self, down_for: Duration, has_rtc: bool) {
        let (saved, rules) = (self.stored(), self.care.rules().clone());
        self.go_down();
        self.pass(down_for);
        (self.booted, self.slept, self.clock_set) = (self.time, Duration::ZERO, has_rtc);
        self.seed += 1;
        if let Some((board, oracle)) = self.board.as_mut().zip(self.oracle.as_mut()) {
            board.reboot(self.time);
            oracle.healing.rebooted();
        }
        self.care = Care::rebooted(rules, self.now(), self.seed, saved);
        self.obey();
    }

    /// Care is frozen before it hears that the panel went off.
    pub fn suspend(&mut self, time: Duration) {
        self.wind_down();
        self.pass(time);
        self.slept += time;
        self.care.advance(self.now());
        self.go_down();
        self.obey();
    }
}
