//! The real sequencer, on a board whose switches and modesets take no time.

use std::sync::Arc;
use std::time::Duration;

use drm_modes::{Options, Target};
use paneld_panels::Catalog;
use paneld_sequencer::*;

use crate::{MINUTE, SECOND};

/// `power.retry_after_fault`. It is short, so that a cable loose for a day meets the daily bound.
pub const FIRST_PAUSE: Duration = MINUTE;

pub struct Board {
    pub sequencer: Sequencer,
    /// The cable is loose until then, in real time.
    pub loose_until: Duration,
    /// A loose cable parts HTPDN too, and not only the lanes.
    pub comes_right_out: bool,
    /// In real time.
    pub deadline: Option<Duration>,
    plan: Plan,
    mode: LegalMode,
    booted: Duration,
    wires: Found,
    /// The request and the holds that the sequencer was last given.
    wishes: Option<(bool, [(Hold, bool); 3])>,
}

fn dead_wires() -> Found {
    Found {
        outputs_on: Vec::new(),
        outputs_unsure: Vec::new(),
        inputs_active: Vec::new(),
        signal: Signal::Off,
        owns_display: true,
        off_since: None,
    }
}

fn set<T: PartialEq>(active: &mut Vec<T>, wire: T, on: bool) {
    active.retain(|other| *other != wire);
    active.extend(on.then_some(wire));
}

impl Board {
    /// With the config's defaults for the link.
    pub fn new(booted: Duration) -> Self {
        let profile = Catalog::shipped().load("P500QVN04.0").unwrap();
        let mode = drm_modes::solve(&profile, Target::Typical, &Options::default()).unwrap();
        let mode = LegalMode::new(&profile, mode).unwrap();
        let power = profile.power.unwrap();
        let plan = Plan {
            vdd_rise: power.vdd_rise.min..=power.vdd_rise.max.unwrap(),
            vdd_fall: power.vdd_fall.max.unwrap(),
            power,
            auxiliaries: Arc::default(),
            modeset_switches_power: false,
            unkept: Arc::default(),
            watches_htpdn: true,
            watches_lock: true,
            glitch: SECOND / 200,
            htpdn_timeout: SECOND / 2,
            lock_timeout: SECOND / 2,
            retrains: 2,
            power_cycles: 2,
            backoff: SECOND / 2,
            retry_after_fault: Some(FIRST_PAUSE),
            retries_missed_maximum: false,
            off_when_blanked: false,
            lights_after_release: false,
        };
        Self {
            sequencer: Sequencer::new(plan.clone(), mode, false, &dead_wires(), Instant(0)),
            loose_until: Duration::ZERO,
            comes_right_out: false,
            deadline: None,
            plan,
            mode,
            booted,
            wires: dead_wires(),
            wishes: None,
        }
    }

    fn instant(&self, time: Duration) -> Instant {
        Instant(0) + (time - self.booted)
    }

    pub fn is_on(&self, output: Output) -> bool {
        self.wires.outputs_on.contains(&output)
    }

    pub fn loosen(&mut self, from: Duration, length: Duration, comes_right_out: bool) {
        (self.loose_until, self.comes_right_out) = (from + length, comes_right_out);
        self.deadline = Some(from);
    }

    /// A new process, which gets the wires as they are and what the daemon keeps for it.
    pub fn restart(&mut self, time: Duration) {
        let (old, now) = (&self.sequencer, self.instant(time));
        let found = Found { off_since: old.off_since(), ..self.wires.clone() };
        let mut new = Sequencer::new(self.plan.clone(), self.mode, old.requested_on(), &found, now);
        new.set_fault_retries(old.fault_retries().to_vec());
        (self.sequencer, self.wishes, self.deadline) = (new, None, Some(time));
    }

    pub fn reboot(&mut self, time: Duration) {
        let (loose_until, comes_right_out) = (self.loose_until, self.comes_right_out);
        *self = Self { loose_until, comes_right_out, ..Self::new(time) };
    }

    /// Takes every step that is due, and returns what the sequencer told of.
    pub fn run(
        &mut self,
        time: Duration,
        on: bool,
        holds: [(Hold, bool); 3],
    ) -> Vec<SequencerEvent> {
        let before = self.wishes.replace((on, holds));
        if before == self.wishes && self.deadline.is_none_or(|due| due > time) {
            return Vec::new();
        }
        let now = self.instant(time);
        // Only a new request is passed on, since a request for power clears a fault.
        if on != self.sequencer.requested_on() {
            self.sequencer.handle_command(now, SequencerCommand::RequestPower(on));
        }
        for (hold, held) in holds {
            self.sequencer.handle_command(now, SequencerCommand::Hold(hold, held));
        }
        loop {
            self.update_receiver(time);
            let answer = match self.sequencer.next(now) {
                Step::Do(action) => self.act(action),
                Step::Wait(until) => {
                    let until = until.map(|at| time + at.since(now));
                    let mended = Some(self.loose_until).filter(|at| *at > time);
                    self.deadline = until.into_iter().chain(mended).min();
                    return self.sequencer.take_events();
                }
            };
            self.sequencer.handle_command(now, answer);
        }
    }

    fn act(&mut self, action: Action) -> SequencerCommand {
        match action {
            Action::Switch(output, on) => {
                set(&mut self.wires.outputs_on, output, on);
                return SequencerCommand::Switched { output, on, ok: true };
            }
            Action::Display(DisplayOp::Enable(mode)) => self.wires.signal = Signal::Legal(mode),
            Action::Display(DisplayOp::Disable) => self.wires.signal = Signal::Off,
            Action::Display(_) => {}
        }
        SequencerCommand::DisplayDone { ok: true }
    }

    fn update_receiver(&mut self, time: Duration) {
        let is_loose = time < self.loose_until;
        let htpdn = self.is_on(Output::Vdd) && !(is_loose && self.comes_right_out);
        let lockn = htpdn && !is_loose && self.wires.signal != Signal::Off;
        let at = self.instant(time);
        for (input, active) in [(Input::Htpdn, htpdn), (Input::Lockn, lockn)] {
            if self.wires.inputs_active.contains(&input) != active {
                set(&mut self.wires.inputs_active, input, active);
                self.sequencer.handle_command(at, SequencerCommand::Input { input, active, at });
            }
        }
    }
}
