//! The simulated panel: its rail, its V-by-One receiver, the faults to inject, and its judge.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::time::Duration;

use drm_modes::Mode;
use paneld_board::Board;
use paneld_judge::{Change, Finding, I2cPin, Judge};
use paneld_panels::{LinkKind, Profile};
use paneld_sequencer::{Input, Instant, Output};
use tokio::sync::watch;

use super::chips::Chips;
use super::ui::SimulatedUi;
use crate::sys::clock;

/// The training time in P500QVN04.0's datasheet.
const TRAINING: Duration = Duration::from_micros(500);
const VIOLATIONS_KEPT: usize = 32;

#[derive(Debug, Clone, Default)]
pub struct Violations {
    pub count: u32,
    pub recent: VecDeque<String>,
}

/// Something that can be made to fail.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Target {
    #[strum(disabled)]
    Line(Output),
    Prepare,
    SignalOn,
    SignalOff,
}

pub struct Panel {
    profile: Profile,
    judge: Judge,
    /// The auxiliaries that the daemon switches, in the order in which the judge knows them.
    judged: Vec<usize>,
    vdd_follows_signal: bool,
    violations: watch::Sender<Violations>,
    /// From the GPIO edge to HTPDN falling.
    wake_up: Duration,
    powered_at: Option<Instant>,
    signal: Option<(Mode, Instant)>,
    /// HTPDN and LOCKN as last reported, true for low.
    pins: [bool; 2],
    /// A fault was last injected or lifted.
    disturbed_at: Instant,
    pulse_ends: Instant,
    needs_retraining: bool,
    can_lock: bool,
    present: bool,
    pub chips: Chips,
    pub failures: BTreeMap<Target, u32>,
    pub modeset_delay: Duration,
    pub clock_error_ppm: i32,
    pub ui: SimulatedUi,
}

impl Panel {
    pub(super) fn new(board: &Board, violations: watch::Sender<Violations>) -> Self {
        let htpdn_delay = board.power.vdd_to_htpdn.map_or(Duration::ZERO, |htpdn| htpdn.min);
        let auxiliaries = board.auxiliaries();
        let judged: Vec<_> =
            (0..auxiliaries.len()).filter(|at| board.switches(&auxiliaries[*at].name)).collect();
        let mut panel = Self {
            profile: board.profile.clone(),
            judge: Judge::new(
                board.vdd_rise_range(),
                board.vdd_fall(),
                board.profile.link.kind == LinkKind::VByOne,
                board.config.link.glitch,
            )
            .with_auxiliaries(judged.iter().map(|at| auxiliaries[*at].name.clone())),
            judged,
            vdd_follows_signal: board.is_left_to_kernel("vdd"),
            violations,
            // A little inside the datasheet's window, as a real receiver would be.
            wake_up: board.vdd_rise() + htpdn_delay + Duration::from_micros(200),
            powered_at: None,
            signal: None,
            pins: [false; 2],
            disturbed_at: Instant::LONG_AGO,
            pulse_ends: Instant::LONG_AGO,
            needs_retraining: false,
            can_lock: true,
            present: true,
            chips: Chips::new(&board.profile),
            failures: BTreeMap::new(),
            modeset_delay: Duration::ZERO,
            clock_error_ppm: 0,
            ui: SimulatedUi::default(),
        };
        if !board.switches("vdd") && !panel.vdd_follows_signal {
            panel.apply(Change::Vdd(true));
            panel.chips.see(clock::now(), Change::Vdd(true));
        }
        panel
    }

    pub fn switch(&mut self, output: Output, on: bool) -> io::Result<()> {
        self.attempt(Target::Line(output))?;
        self.receive(match output {
            Output::Vdd => Change::Vdd(on),
            Output::Auxiliary(index) => {
                Change::Auxiliary(self.judged.partition_point(|other| *other < index), on)
            }
            Output::Backlight => Change::Backlight(on),
            Output::WriteProtect => Change::I2cPin(I2cPin::WriteProtect, on),
            Output::I2cEnable => Change::I2cPin(I2cPin::Enable, on),
        });
        Ok(())
    }

    /// A change, together with the edge of VDD that a panel driver makes with it.
    fn with_kernels_edge(&self, change: Change) -> Vec<Change> {
        match change {
            Change::Signal(Some(_)) if self.vdd_follows_signal => vec![Change::Vdd(true), change],
            Change::Signal(None) if self.vdd_follows_signal => vec![change, Change::Vdd(false)],
            _ => vec![change],
        }
    }

    /// Fails if a failure has been injected for this target.
    pub fn attempt(&mut self, target: Target) -> io::Result<()> {
        match self.failures.get_mut(&target) {
            Some(left @ 1..) => {
                *left -= 1;
                Err(io::Error::from_raw_os_error(nix::libc::EIO))
            }
            _ => Ok(()),
        }
    }

    /// Takes in a change from the daemon, and judges it.
    pub fn receive(&mut self, change: Change) {
        self.with_kernels_edge(change).into_iter().for_each(|change| self.judge_change(change));
    }

    fn judge_change(&mut self, change: Change) {
        let now = self.follow(change);
        for finding in self.judge.see(&self.profile, now.0, change) {
            // A late edge is the host's slowness or an injected delay, and the daemon reports it.
            if let Finding::Violation(text) = finding {
                self.violate(text);
            }
        }
        self.chips.see(clock::now(), change);
        for text in std::mem::take(&mut self.chips.complaints) {
            self.violate(text);
        }
    }

    pub fn violate(&mut self, text: String) {
        tracing::error!(violation = text, "the simulated panel was mistreated: {text}");
        self.violations.send_modify(|violations| {
            violations.count = violations.count.saturating_add(1);
            violations.recent.truncate(VIOLATIONS_KEPT - 1);
            violations.recent.push_front(text);
        });
    }

    /// Takes in a change without holding it against the daemon.
    pub fn apply(&mut self, change: Change) {
        for change in self.with_kernels_edge(change) {
            let now = self.follow(change);
            self.judge.see_foreign(&self.profile, now.0, change);
        }
    }

    /// Brings the rail and the receiver up to date, and returns the time.
    fn follow(&mut self, change: Change) -> Instant {
        let now = clock::now();
        match change {
            Change::Vdd(on) => self.powered_at = on.then(|| self.powered_at.unwrap_or(now)),
            Change::Signal(mode) => {
                self.signal = mode.map(|mode| (mode, now));
                self.needs_retraining = false;
            }
            _ => {}
        }
        now
    }

    /// The mode, and since when it has been running.
    pub fn signal(&self) -> Option<(Mode, Instant)> {
        self.signal
    }

    pub fn set_can_lock(&mut self, can_lock: bool) {
        (self.can_lock, self.needs_retraining, self.disturbed_at) = (can_lock, false, clock::now());
    }

    pub fn set_present(&mut self, present: bool) {
        (self.present, self.disturbed_at) = (present, clock::now());
    }

    pub fn lose_lock(&mut self) {
        self.needs_retraining = true;
    }

    pub fn pulse_lock(&mut self, length: Duration) {
        self.pulse_ends = clock::now() + length;
    }

    /// When each pin goes low, if nothing else changes.
    fn falls_at(&self) -> [Option<Instant>; 2] {
        let has_pins = self.profile.link.kind == LinkKind::VByOne && self.present;
        let htpdn = self.powered_at.filter(|_| has_pins).map(|at| at + self.wake_up);
        let signal = self.signal.filter(|_| self.can_lock && !self.needs_retraining);
        let lockn = htpdn.zip(signal).map(|(htpdn, (_, since))| htpdn.max(since) + TRAINING);
        [htpdn, lockn.map(|at| at.max(self.pulse_ends))]
    }

    /// The edges on HTPDN and LOCKN up to now.
    pub(super) fn advance(&mut self, now: Instant) -> Vec<(Input, bool, Instant)> {
        let mut edges = Vec::new();
        for (input, falls_at) in [Input::Htpdn, Input::Lockn].into_iter().zip(self.falls_at()) {
            let fell_at = falls_at.filter(|at| *at <= now).map(|at| at.max(self.disturbed_at));
            let (active, at) = (fell_at.is_some(), fell_at.unwrap_or(now));
            if std::mem::replace(&mut self.pins[input as usize], active) != active {
                if input == Input::Lockn {
                    self.lock_changed(active, at);
                }
                edges.push((input, active, at));
            }
        }
        edges
    }

    fn lock_changed(&mut self, locked: bool, at: Instant) {
        self.judge.see(&self.profile, at.0, Change::Lock(locked));
    }

    pub(super) fn next_change(&self) -> Option<Instant> {
        let pending = self.falls_at().into_iter().zip(self.pins).filter(|(_, low)| !low);
        pending.filter_map(|(at, _)| at).min()
    }
}
