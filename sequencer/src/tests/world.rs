//! A board, a panel and a UI around the sequencer. Any breach of a safety rule panics.

use std::time::Duration;

use paneld_judge::{Change, Finding, I2cPin, Judge};

use super::invariants;
use super::setup::{Setup, ms};
use crate::wires::PerOutput;
use crate::{
    Action, DisplayOp, Found, Input, Instant, Output, Sequencer, SequencerCommand, SequencerEvent,
    Signal, Step,
};

const TRAINING: Duration = ms(1);
const UI_DEADLINE: Duration = ms(2000);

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
    pub outputs: PerOutput<bool>,
    pub times: Times,
    pub signal: Signal,
    pub op: Option<DisplayOp>,
    pub judge: Judge,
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
    pub fn judge_change(&mut self, change: Change, blamed: bool) {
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

    pub fn watches(&self, input: Input) -> bool {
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
            // The daemon records when it knew VDD to be off, which can be later than the fall.
            off_since: self.sequencer.off_since().filter(|_| self.facts.off_time_recorded),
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
}
