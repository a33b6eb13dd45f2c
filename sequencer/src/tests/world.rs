//! A board, a panel and a UI around the sequencer. Any breach of a safety rule panics.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use paneld_judge::{Change, Finding, I2cPin, Judge};

use super::invariants;
use super::setup::{Setup, ms};
use crate::i2c::I2cState;
use crate::wires::PerOutput;
use crate::{
    Action, DisplayOp, Found, Input, Instant, Output, Sequencer, SequencerCommand, SequencerEvent,
    Signal, State, Step,
};

const TRAINING: Duration = ms(1);
const UI_DEADLINE: Duration = ms(2000);
/// The longest that any wait of the sequencer's own leaves VDD without video.
const LONGEST_WITHOUT_VIDEO: Duration = ms(6000);

/// What is to happen at the sequencer's next action.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mishap {
    Fails,
    /// It takes effect and reports an error all the same.
    FailsAfterEffect,
    /// It takes effect, and the daemon dies before it can tell.
    Crashes,
}

/// What a new process cannot find out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unreadable {
    Line(Output),
    AllLines,
    Signal,
    Everything,
}

/// Everything but the sequencer and the judge. Times are kept apart, in [`Times`].
#[derive(Debug, Clone, Default, Hash)]
pub struct Facts {
    /// HTPDN and LOCKN, true for low.
    pub inputs: [bool; 2],
    pub cannot_lock: bool,
    pub absent: bool,
    pub needs_retraining: bool,
    pub ui_has_display: bool,
    pub ui_hung: bool,
    pub slow: bool,
    pub lines_gone: bool,
    /// Only the chip of the first auxiliary is gone.
    pub rail_gone: bool,
    pub display_gone: bool,
    pub mishap: Option<Mishap>,
    /// This output cannot be switched off.
    pub stuck: Option<Output>,
    /// Something has happened that can make an edge late.
    pub lateness_excused: bool,
    pub off_time_recorded: bool,
    /// The sequencer has been told that the signal on the wire runs at an illegal rate.
    pub rate_is_illegal: bool,
}

#[derive(Debug, Clone, Hash)]
pub struct Times {
    pub vdd: Instant,
    pub signal: Instant,
    pub lock: Instant,
    pub pulse_ends: Instant,
    pub op_ends: Instant,
    /// When VDD was last off, carrying video, or out of the sequencer's hands.
    pub rule_six_kept: Instant,
}

#[derive(Clone)]
pub struct World<'a> {
    pub setup: &'a Setup,
    pub now: Instant,
    pub sequencer: Sequencer,
    pub facts: Facts,
    outputs: PerOutput<bool>,
    pub times: Times,
    pub signal: Signal,
    pub op: Option<DisplayOp>,
    judge: Judge,
    deadline: Option<Instant>,
    /// Kept only by tests that ask for them.
    pub events: Option<Vec<SequencerEvent>>,
}

impl<'a> World<'a> {
    /// A panel that has long been off, and a daemon that has just started.
    pub fn new(setup: &'a Setup, requested_on: bool) -> Self {
        let (plan, long_ago) = (&setup.plan, Instant::LONG_AGO);
        let found = Found {
            outputs_on: Vec::new(),
            outputs_unsure: Vec::new(),
            inputs_active: Vec::new(),
            signal: Signal::Off,
            owns_display: true,
            off_since: Some(long_ago),
        };
        let mut world = Self {
            setup,
            now: Instant(0),
            sequencer: Sequencer::new(
                plan.clone(),
                setup.modes[0],
                requested_on,
                &found,
                Instant(0),
            ),
            facts: Facts { off_time_recorded: true, ..Facts::default() },
            outputs: PerOutput::new(plan, |_| false),
            times: Times {
                vdd: long_ago,
                signal: long_ago,
                lock: long_ago,
                pulse_ends: long_ago,
                op_ends: long_ago,
                rule_six_kept: Instant(0),
            },
            signal: Signal::Off,
            op: None,
            judge: Judge::new(plan.vdd_rise.clone(), plan.vdd_fall, plan.watches_lock, plan.glitch)
                .with_auxiliaries(
                    plan.auxiliaries
                        .iter()
                        .map(|each| each.name.clone())
                        .filter(|_| !plan.modeset_switches_power),
                ),
            deadline: None,
            events: None,
        };
        world.react();
        world
    }

    pub fn is_on(&self, output: Output) -> bool {
        self.outputs[output]
    }

    pub fn send_command(&mut self, command: SequencerCommand) {
        self.sequencer.handle_command(self.now, command);
    }

    /// `blamed` is false for a change that is not the sequencer's doing.
    fn judge_change(&mut self, change: Change, blamed: bool) {
        if !blamed {
            return self.judge.see_foreign(&self.setup.profile, self.now.0, change);
        }
        for finding in self.judge.see(&self.setup.profile, self.now.0, change) {
            let excused = matches!(finding, Finding::Late(_)) && self.facts.lateness_excused;
            assert!(excused, "{finding:?} at {:?}", self.now);
        }
    }

    pub fn set_output(&mut self, output: Output, on: bool, blamed: bool) {
        if std::mem::replace(&mut self.outputs[output], on) != on && output == Output::Vdd {
            assert!(
                !(blamed && self.facts.ui_has_display),
                "VDD switched while the UI has the display"
            );
            self.times.vdd = self.now;
        }
        let change = match output {
            Output::Vdd => Change::Vdd(on),
            // The datasheet's order cannot be kept there, so only the first rule is.
            Output::Auxiliary(_) if self.setup.plan.modeset_switches_power => {
                return assert!(
                    !(blamed && on && self.signal == Signal::Off),
                    "a pin has no power"
                );
            }
            Output::Auxiliary(index) => Change::Auxiliary(index, on),
            Output::Backlight => Change::Backlight(on),
            Output::WriteProtect => Change::I2cPin(I2cPin::WriteProtect, on),
            Output::I2cEnable => Change::I2cPin(I2cPin::Enable, on),
        };
        self.judge_change(change, blamed);
    }

    pub fn set_signal(&mut self, signal: Signal, blamed: bool) {
        assert!(!(blamed && self.facts.ui_has_display), "a modeset while the UI has the display");
        let mode = match signal {
            Signal::Legal(mode) => Some(mode.mode()),
            Signal::Off => None,
            _ => Some(drm_modes::Mode { clock_khz: 1, ..self.setup.modes[0].mode() }),
        };
        self.judge_change(Change::Signal(mode), blamed);
        let plan = &self.setup.plan;
        if blamed && plan.modeset_switches_power && self.signal != signal {
            let off_time = plan.vdd_fall + plan.power.off_time.min;
            assert!(mode.is_none() || self.now.since(self.times.signal) >= off_time, "no off time");
            assert!(plan.auxiliaries().all(|(o, _)| !self.is_on(o)), "a pin is left with no power");
        }
        if (self.signal, signal) != (Signal::Off, Signal::Off) {
            self.times.signal = self.now;
        }
        (self.signal, self.facts.needs_retraining) = (signal, false);
        self.facts.rate_is_illegal = false;
    }

    /// When HTPDN and LOCKN go low, if nothing else changes.
    fn falls_at(&self) -> [Option<Instant>; 2] {
        let (plan, facts) = (&self.setup.plan, &self.facts);
        let wake_up =
            *plan.vdd_rise.end() + plan.power.vdd_to_htpdn.map_or(ms(0), |htpdn| htpdn.min);
        let htpdn = (self.is_on(Output::Vdd) && !facts.absent).then(|| self.times.vdd + wake_up);
        let trains = self.signal != Signal::Off && !facts.cannot_lock && !facts.needs_retraining;
        let lockn = htpdn.filter(|_| trains).map(|at| at.max(self.times.signal) + TRAINING);
        [htpdn, lockn.map(|at| at.max(self.times.pulse_ends))]
    }

    fn watches(&self, input: Input) -> bool {
        [self.setup.plan.watches_htpdn, self.setup.plan.watches_lock][input as usize]
    }

    fn update_receiver(&mut self) {
        for (input, falls_at) in [Input::Htpdn, Input::Lockn].into_iter().zip(self.falls_at()) {
            let active = falls_at.is_some_and(|at| at <= self.now);
            if self.watches(input)
                && std::mem::replace(&mut self.facts.inputs[input as usize], active) != active
            {
                if input == Input::Lockn {
                    self.judge_change(Change::Lock(active), false);
                    self.times.lock = self.now;
                }
                self.send_command(SequencerCommand::Input { input, active, at: self.now });
            }
        }
    }

    /// Lets the sequencer do all that is due now.
    pub fn react(&mut self) {
        for _ in 0..100 {
            self.update_receiver();
            let step = self.sequencer.next(self.now);
            invariants::check(&self.sequencer, step);
            let events = self.sequencer.take_events();
            if events.iter().any(|event| matches!(event, SequencerEvent::RetryingFault(_))) {
                assert!(self.sequencer.wants_power(), "a fault was retried with power not wanted");
                assert!(self.now.since(self.sequencer.faulted_at) >= ms(10_000), "a hasty retry");
            }
            self.events.iter_mut().for_each(|kept| kept.extend(events.clone()));
            match step {
                Step::Do(Action::Switch(output, on)) => self.switch(output, on),
                Step::Do(Action::Display(op)) => {
                    assert!(self.op.is_none() && !self.facts.display_gone, "{op:?} cannot run now");
                    self.op = Some(op);
                    self.times.op_ends = self.now + self.duration_of(op);
                }
                Step::Wait(deadline) => {
                    assert!(deadline.is_none_or(|at| at > self.now), "a deadline in the past");
                    self.deadline = deadline;
                    return self.check_standing_rules();
                }
            }
        }
        panic!("the sequencer spins");
    }

    fn switch(&mut self, output: Output, on: bool) {
        let is_gone =
            self.facts.lines_gone || self.facts.rail_gone && output == Output::Auxiliary(0);
        assert!(!is_gone, "{output:?} was switched with its chip gone");
        let stuck = (!on && self.facts.stuck == Some(output)).then_some(Mishap::Fails);
        let mishap = stuck.or_else(|| self.facts.mishap.take());
        if output == Output::Vdd {
            self.facts.off_time_recorded = !on && mishap.is_none();
        }
        if mishap != Some(Mishap::Fails) {
            self.set_output(output, on, true);
        }
        self.conclude(mishap, SequencerCommand::Switched { output, on, ok: mishap.is_none() });
    }

    fn duration_of(&self, op: DisplayOp) -> Duration {
        match op {
            DisplayOp::Claim if self.facts.ui_hung && self.facts.ui_has_display => UI_DEADLINE,
            _ if self.facts.slow => ms(120),
            _ => ms(2),
        }
    }

    pub fn finish_op(&mut self) {
        let Some(op) = self.op.take() else { return };
        let held = op == DisplayOp::Claim && self.facts.ui_hung && self.facts.ui_has_display;
        let mishap = held.then_some(Mishap::Fails).or_else(|| self.facts.mishap.take());
        match op {
            _ if mishap == Some(Mishap::Fails) => {}
            DisplayOp::Claim => self.facts.ui_has_display = false,
            DisplayOp::Release => self.facts.ui_has_display = true,
            DisplayOp::Prepare(_) => {}
            DisplayOp::Enable(mode) => self
                .set_signal(Signal::Legal(mode), !self.facts.lines_gone && !self.facts.rail_gone),
            DisplayOp::Disable => self.set_signal(Signal::Off, true),
        }
        self.conclude(mishap, SequencerCommand::DisplayDone { ok: mishap.is_none() });
    }

    fn conclude(&mut self, mishap: Option<Mishap>, answer: SequencerCommand) {
        self.facts.lateness_excused |= mishap.is_some();
        self.send_command(answer);
        if mishap == Some(Mishap::Crashes) {
            self.restart(None);
        }
    }

    /// A new process takes over, knowing only what it can read and what the session has kept.
    pub fn restart(&mut self, unreadable: Option<Unreadable>) {
        // The kernel finishes a modeset whatever becomes of its caller.
        self.finish_op();
        if self.lacks_a_device() {
            // It would wait for the device before it did anything.
            return;
        }
        self.update_receiver();
        let all = self.setup.plan.outputs();
        let (outputs_unsure, signal) = match unreadable {
            None => (Vec::new(), self.signal),
            Some(Unreadable::Line(output)) => (vec![output], self.signal),
            Some(Unreadable::AllLines) => (all.clone().collect(), self.signal),
            Some(Unreadable::Signal) => (Vec::new(), Signal::Unsure),
            Some(Unreadable::Everything) => (all.clone().collect(), Signal::Unsure),
        };
        let reads_on = |output: &Output| self.is_on(*output) && !outputs_unsure.contains(output);
        let found = Found {
            outputs_on: all.filter(reads_on).collect(),
            outputs_unsure,
            inputs_active: [Input::Htpdn, Input::Lockn]
                .into_iter()
                .filter(|i| self.facts.inputs[*i as usize])
                .collect(),
            signal,
            owns_display: !self.facts.ui_has_display,
            off_since: self.facts.off_time_recorded.then_some(self.times.vdd),
        };
        self.facts.rate_is_illegal = false;
        let old = &self.sequencer;
        let mut new = Sequencer::new(
            old.plan.clone(),
            old.wanted_mode(),
            old.requested_on(),
            &found,
            self.now,
        );
        new.set_fault_retries(old.fault_retries().to_vec());
        new.handle_command(self.now, SequencerCommand::KeepDark(old.keeps_dark));
        old.holds
            .iter()
            .for_each(|hold| new.handle_command(self.now, SequencerCommand::Hold(*hold, true)));
        (self.sequencer, self.facts.lateness_excused, self.times.rule_six_kept) =
            (new, true, self.now);
    }

    fn check_standing_rules(&mut self) {
        let switches_work = self.facts.stuck.is_none()
            && self.sequencer.switch_retries.0.iter().all(|r| r.at <= self.now);
        let has_video = matches!(self.signal, Signal::Legal(_));
        if self.is_on(Output::Backlight) && switches_work {
            let unlocked = self.watches(Input::Lockn) && !self.facts.inputs[Input::Lockn as usize];
            let too_long = self.now.since(self.times.lock) >= self.setup.plan.glitch;
            assert!(has_video && !(unlocked && too_long), "the backlight is on with no picture");
            assert!(self.sequencer.wants_power(), "the backlight is on unwanted");
            let has_all = self.setup.plan.raised().all(|(output, _)| self.is_on(output));
            assert!(has_all, "the backlight is on with a rail or a line off");
            assert!(!self.facts.rate_is_illegal, "the backlight is on at an illegal rate");
        }
        if self.is_on(Output::WriteProtect) && switches_work {
            assert!(
                matches!(self.sequencer.i2c, I2cState::Open { .. }),
                "WP is high with the bus closed"
            );
        }
        if let I2cState::Open { .. } = self.sequencer.i2c {
            self.judge_change(Change::I2cTransfer, true);
            // A store in progress outranks the maximum from signal off to VDD off.
            self.facts.lateness_excused |= self.signal == Signal::Off;
        }
        assert!(
            self.now.since(self.times.rule_six_kept) <= LONGEST_WITHOUT_VIDEO,
            "VDD with no video"
        );
        if self.rule_six_is_kept() {
            self.times.rule_six_kept = self.now;
        }
    }

    fn rule_six_is_kept(&self) -> bool {
        let helpless =
            self.facts.ui_hung && self.facts.ui_has_display || self.facts.stuck.is_some();
        !self.is_on(Output::Vdd) || self.signal != Signal::Off || helpless
    }

    /// When the sequencer, the display or the receiver next does something.
    pub fn next_event(&self) -> Option<Instant> {
        let receiver = self.falls_at().into_iter().flatten().filter(|at| *at > self.now);
        receiver.chain(self.deadline).chain(self.op.map(|_| self.times.op_ends)).min()
    }

    pub fn run_until(&mut self, end: Instant) {
        loop {
            self.now = self.next_event().map_or(end, |next| next.min(end));
            if self.rule_six_is_kept() {
                self.times.rule_six_kept = self.now;
            }
            if self.times.op_ends <= self.now {
                self.finish_op();
            }
            self.react();
            if self.now == end {
                return;
            }
        }
    }

    pub fn run_for(&mut self, time: Duration) {
        self.run_until(self.now + time);
    }

    pub fn lacks_a_device(&self) -> bool {
        self.facts.lines_gone || self.facts.rail_gone || self.facts.display_gone
    }

    /// Nothing is left to happen but the retry of a fault.
    pub fn awaits_retry(&self) -> bool {
        let sequencer = &self.sequencer;
        let retry_at = sequencer.pause_before_retry().map(|pause| sequencer.faulted_at + pause);
        retry_at.is_some() && retry_at == self.next_event()
    }

    /// Runs until nothing more will happen, which has to be soon and in a steady state.
    pub fn settle(&mut self) -> State {
        let give_up = self.now + Duration::from_secs(120);
        while let Some(next) = self.next_event().filter(|_| !self.awaits_retry()) {
            assert!(next < give_up, "it never settles");
            self.run_until(next);
        }
        let state = self.sequencer.state().0;
        let is_dark = !self.outputs.0.contains(&true) && self.signal == Signal::Off;
        match state {
            State::On if self.sequencer.keeps_dark => {
                assert!(self.is_on(Output::Vdd) && matches!(self.signal, Signal::Legal(_)));
                assert!(!self.is_on(Output::Backlight), "lit, but should be dark");
            }
            State::On => assert!(self.is_on(Output::Backlight), "on, but dark"),
            State::Off => {
                assert!(is_dark && !self.sequencer.wants_power(), "off, but should not be")
            }
            State::Fault => assert!(is_dark, "a fault with the panel powered"),
            other => panic!("it settled in {other:?}"),
        }
        assert!(self.sequencer.is_at_rest() || matches!(self.sequencer.i2c, I2cState::Open { .. }));
        assert!(
            state == State::On || !self.facts.ui_has_display,
            "the UI has the display of a dark panel"
        );
        state
    }

    /// Equal for worlds that differ only in when they are, or in times too old to matter.
    pub fn fingerprint(&self) -> u64 {
        let age = |time: i64| time.saturating_sub(self.now.0).max(-10_000_000_000);
        let (mut sequencer, mut judge, mut times) =
            (self.sequencer.clone(), self.judge.clone(), self.times.clone());
        judge.map_times(age);
        let Times { vdd, signal, lock, pulse_ends, op_ends, rule_six_kept } = &mut times;
        let mut instants = vec![vdd, signal, lock, rule_six_kept, &mut sequencer.signal.since];
        // Each later wait depends on it only through the retry, which the search does not use.
        sequencer.faulted_at = Instant::LONG_AGO;
        instants.extend(sequencer.outputs.0.iter_mut().map(|output| &mut output.since));
        instants.extend(&mut sequencer.dark_since);
        for pin in &mut sequencer.inputs {
            instants.push(&mut pin.since);
            instants.extend(&mut pin.left_at);
        }
        instants.into_iter().for_each(|time| time.0 = age(time.0));
        // A deadline that has passed is as good as any other that has.
        let mut deadlines =
            vec![pulse_ends, op_ends, &mut sequencer.backoff_ends, &mut sequencer.claim_again_at];
        deadlines.extend(
            sequencer
                .switch_retries
                .0
                .iter_mut()
                .chain([&mut sequencer.disable_retry])
                .map(|r| &mut r.at),
        );
        if let I2cState::Open { close_by: Some(close_by), .. } = &mut sequencer.i2c {
            deadlines.push(close_by);
        }
        deadlines.into_iter().for_each(|time| time.0 = age(time.0).max(0));
        let mut hasher = DefaultHasher::new();
        (sequencer, judge, times, &self.facts, &self.outputs, self.signal, self.op)
            .hash(&mut hasher);
        hasher.finish()
    }
}
