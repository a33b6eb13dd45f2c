//! The sequencer's state, and the one ranked rule that decides what happens next.

use paneld_panels::Interval;

use crate::bus::Bus;
use crate::link::Pin;
use crate::recovery::Recovery;
use crate::time::Clock;
use crate::wires::{Level, Outputs, Retry, Timed};
use crate::{
    Action, Cause, DisplayOp, Found, Hold, Input, Instant, LegalMode, Notice, Output, Plan, Signal,
    Step,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Ui,
    /// The UI was asked for the display and has not let go. It is owed a release all the same.
    Asked,
    Paneld,
    /// The device is gone.
    Nobody,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Sequencer {
    pub(crate) plan: Plan,

    pub(crate) wish: bool,
    /// In order of rank.
    pub(crate) holds: Vec<Hold>,
    pub(crate) fault: Option<Cause>,
    /// The wish for power ended because the UI blanked the output.
    pub(crate) blanked_off: bool,
    pub(crate) borrowed: bool,
    pub(crate) mode: LegalMode,
    /// The mode on the wire has to give way to `mode`. Otherwise any legal mode may stay.
    pub(crate) changing_mode: bool,
    /// The last mode that the driver accepted, unless its rate then proved illegal.
    pub(crate) last_good_mode: Option<LegalMode>,
    /// The last mode whose rate was measured and found legal.
    pub(crate) last_measured_mode: Option<LegalMode>,

    pub(crate) outputs: Outputs,
    pub(crate) inputs: [Pin; 2],
    pub(crate) signal: Timed<Signal>,
    /// Why the signal is [`Signal::Illegal`], while it is.
    pub(crate) illegal_cause: Cause,
    /// There has been a signal since VDD rose.
    pub(crate) had_signal: bool,
    pub(crate) owner: Owner,
    pub(crate) display_op: Option<DisplayOp>,
    pub(crate) prepared: Option<LegalMode>,
    pub(crate) bus: Bus,

    /// Everything has to be off before anything comes on.
    pub(crate) must_cycle: bool,
    pub(crate) backoff_ends: Instant,
    pub(crate) recovery: Recovery,
    pub(crate) switch_retries: [Retry; Output::ALL.len()],
    pub(crate) disable_retry: Retry,
    pub(crate) claim_again_at: Instant,

    pub(crate) notices: Vec<Notice>,
}

impl Sequencer {
    pub fn new(plan: Plan, mode: LegalMode, wish: bool, found: &Found, now: Instant) -> Self {
        let level = |output| match found.outputs_unsure.contains(&output) {
            true => Level::Unsure,
            false => found.outputs_on.contains(&output).into(),
        };
        let off_since = found.off_since.filter(|_| level(Output::Vdd) == Level::Off);
        let since = off_since.map_or(now, |at| at.min(now));
        let pin = |input, watched| Pin::new(watched, found.inputs_active.contains(&input), now);
        let adopted_mode = match found.signal {
            Signal::Legal(mode)
                if level(Output::Vdd) == Level::On
                    && level(Output::Pins) == plan.raises_pins.into()
                    && level(Output::Backlight) != Level::Unsure =>
            {
                Some(mode)
            }
            _ => None,
        };
        Self {
            wish,
            holds: Vec::new(),
            fault: None,
            blanked_off: false,
            borrowed: false,
            mode,
            changing_mode: false,
            last_good_mode: adopted_mode,
            last_measured_mode: None,
            outputs: Outputs(Output::ALL.map(|output| Timed::guessed(level(output), since))),
            inputs: [pin(Input::Htpdn, plan.watches_htpdn), pin(Input::Lockn, plan.watches_lock)],
            signal: Timed::guessed(found.signal, since),
            illegal_cause: Cause::UiSetIllegalMode,
            had_signal: true,
            owner: if found.owns_display { Owner::Paneld } else { Owner::Asked },
            display_op: None,
            prepared: None,
            bus: Bus::Closed,
            must_cycle: adopted_mode.is_none(),
            backoff_ends: Instant::LONG_AGO,
            recovery: Recovery::default(),
            switch_retries: [Retry::NONE; Output::ALL.len()],
            disable_retry: Retry::NONE,
            claim_again_at: Instant::LONG_AGO,
            notices: Vec::new(),
            plan,
        }
    }

    /// Takes new timeouts and tries. The wiring in the plan must be the same.
    pub fn set_plan(&mut self, plan: Plan) {
        self.plan = plan;
    }

    /// The step that is due. Call it after every event, until it says to wait.
    pub fn next(&mut self, now: Instant) -> Step {
        let mut clock = Clock { now, deadline: None };
        self.filter_input(Input::Htpdn, &mut clock);
        self.filter_input(Input::Lockn, &mut clock);
        if self.signal.value == Signal::Off && self.owner == Owner::Paneld {
            // What is left of a retraining is the ordinary way up.
            self.recovery.retrain = false;
        }
        self.watch_timeouts(&mut clock);
        if !self.wants_power() {
            self.recovery = Recovery::default();
            self.backoff_ends = Instant::LONG_AGO;
        }
        self.must_cycle |= self.restart_needs_power_cycle();
        self.finish_cycle(now);

        let action =
            self.backlight_step(&mut clock).or_else(|| self.bus_step(&mut clock)).or_else(|| {
                match self.heading_up() {
                    true => self.up_step(&mut clock),
                    false => self.down_step(&mut clock),
                }
            });
        action.map_or(Step::Wait(clock.deadline), Step::Do)
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    /// A fault outranks a hold, which outranks the user.
    pub fn wants_power(&self) -> bool {
        self.wish && self.holds.is_empty() && self.fault.is_none()
    }

    pub(crate) fn heading_up(&self) -> bool {
        self.wants_power() && !self.must_cycle && self.owner != Owner::Nobody
    }

    /// When VDD has risen at the latest.
    pub(crate) fn vdd_risen(&self) -> Instant {
        self.outputs[Output::Vdd].since + *self.plan.vdd_rise.end()
    }

    /// When to make an edge that `limits` place after VDD's rise.
    pub(crate) fn due_after_vdd(&self, limits: Interval) -> Instant {
        self.outputs[Output::Vdd].since + self.plan.wait_after_vdd(limits)
    }

    /// When VDD, which is off, has decayed and stayed off for long enough.
    pub(crate) fn off_time_ends(&self) -> Instant {
        self.outputs[Output::Vdd].since + self.plan.vdd_fall + self.plan.power.off_time.wait()
    }

    pub(crate) fn switch_off(&self, output: Output, clock: &mut Clock) -> Option<Action> {
        clock.reach(self.switch_retries[output as usize].at)?;
        Some(Action::Switch(output, false))
    }

    pub(crate) fn start(&mut self, op: DisplayOp, clock: &mut Clock) -> Option<Action> {
        if self.display_op.is_some() {
            return None;
        }
        match op {
            DisplayOp::Claim => {
                clock.reach(self.claim_again_at)?;
                self.owner = Owner::Asked;
            }
            DisplayOp::Release => self.owner = Owner::Ui,
            DisplayOp::Enable(_) => self.signal = Timed::guessed(Signal::Unsure, clock.now),
            DisplayOp::Disable => {
                clock.reach(self.disable_retry.at)?;
                self.signal = Timed::guessed(Signal::Unsure, clock.now);
            }
            DisplayOp::Prepare(_) => {}
        }
        self.display_op = Some(op);
        Some(Action::Display(op))
    }
}
