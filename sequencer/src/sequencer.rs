//! The sequencer's state, and the ranking of its steps.

use paneld_panels::Interval;

use crate::i2c::I2cState;
use crate::link::FilteredInput;
use crate::recovery::Recovery;
use crate::time::Clock;
use crate::wires::{Level, Outputs, PerOutput, Retry, Timed};
use crate::{
    Action, Cause, DisplayOp, Found, Hold, Input, Instant, LegalMode, Output, Plan, SequencerEvent,
    Signal, Step,
};

/// Who can change the signal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Ui,
    /// The UI has been asked for the display, but may still have it. If paneld no longer needs the
    /// display, it must still release it, since the request may have stopped the UI.
    Requested,
    Paneld,
    /// The device is gone.
    Nobody,
}

/// The invariants on its fields hold whenever [`Self::next`] has returned.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Sequencer {
    pub(crate) plan: Plan,

    /// The user's last request. Holds and faults leave it as it is.
    pub(crate) requested_on: bool,
    /// In order of rank, each at most once.
    pub(crate) holds: Vec<Hold>,
    /// Why recovery gave up. Only a power-on request clears it, or the plan's retry.
    pub(crate) fault: Option<Cause>,
    pub(crate) faulted_at: Instant,
    /// When the last faults were retried, oldest first.
    pub(crate) fault_retries: Vec<Instant>,
    /// The UI's blank, not the user, cleared `requested_on`. The two are never set together.
    pub(crate) blanked_off: bool,
    /// paneld keeps the display to show its own picture. This decides only who has the display while
    /// the link is up.
    pub(crate) borrowed: bool,
    /// The backlight does not come on while this is set. It changes nothing else.
    pub(crate) keeps_dark: bool,
    /// Since when the backlight would have been on, but for `keeps_dark`. It stands in for a lit
    /// backlight in the state and in recovery, and is cleared by all that would cut one.
    pub(crate) dark_since: Option<Instant>,
    /// The mode that paneld's next modeset sets.
    pub(crate) mode: LegalMode,
    /// `mode` must replace the mode on the wire, and the backlight does not come on until it has.
    /// While this is clear, any legal mode may stay.
    pub(crate) changing_mode: bool,
    /// The last mode that the driver accepted, unless its rate then proved illegal.
    pub(crate) last_good_mode: Option<LegalMode>,
    /// The last mode whose rate was measured and found legal.
    pub(crate) last_measured_mode: Option<LegalMode>,

    pub(crate) outputs: Outputs,
    pub(crate) inputs: [FilteredInput; 2],
    pub(crate) signal: Timed<Signal>,
    /// Why the signal is [`Signal::Illegal`], while it is.
    pub(crate) illegal_cause: Cause,
    /// Clear only from VDD's rise until paneld has started the signal, which is when the intervals
    /// from VDD are measured. The backlight does not come on while it is clear.
    pub(crate) had_signal: bool,
    /// paneld switches VDD on, and starts a modeset, only while it is the owner.
    pub(crate) owner: Owner,
    /// The one display operation that is running.
    pub(crate) display_op: Option<DisplayOp>,
    /// The mode that the driver has checked, and that has a framebuffer.
    pub(crate) prepared: Option<LegalMode>,
    /// Open only while VDD is on. If VDD is lost, only cutting the backlight comes before closing it.
    pub(crate) i2c: I2cState,

    /// Every wire must be off before any comes on. It is set whenever a wire is on and VDD is not
    /// surely on, and it is cleared exactly when all are off.
    pub(crate) must_cycle: bool,
    /// VDD stays off until then: the end of the off time, plus recovery's backoff.
    pub(crate) backoff_ends: Instant,
    /// Empty while power is not wanted.
    pub(crate) recovery: Recovery,
    pub(crate) switch_retries: PerOutput<Retry>,
    pub(crate) disable_retry: Retry,
    pub(crate) claim_again_at: Instant,

    pub(crate) events: Vec<SequencerEvent>,
}

impl Sequencer {
    /// Adopts the panel if `found` shows it running properly, and otherwise starts by switching it off.
    pub fn new(
        plan: Plan,
        mode: LegalMode,
        requested_on: bool,
        found: &Found,
        now: Instant,
    ) -> Self {
        let level = |output| match found.outputs_unsure.contains(&output) {
            true => Level::Unsure,
            false => found.outputs_on.contains(&output).into(),
        };
        let off_since = found.off_since.filter(|_| level(Output::Vdd) == Level::Off);
        let since = off_since.map_or(now, |at| at.min(now));
        let pin =
            |input, watched| FilteredInput::new(watched, found.inputs_active.contains(&input), now);
        let adopted_mode = match found.signal {
            Signal::Legal(mode)
                if level(Output::Vdd) == Level::On
                    && plan.auxiliaries().all(|(o, each)| level(o) == each.is_raised.into())
                    && level(Output::Backlight) != Level::Unsure =>
            {
                Some(mode)
            }
            _ => None,
        };
        Self {
            requested_on,
            holds: Vec::new(),
            fault: None,
            faulted_at: Instant::LONG_AGO,
            fault_retries: Vec::new(),
            blanked_off: false,
            borrowed: false,
            keeps_dark: false,
            dark_since: None,
            mode,
            changing_mode: false,
            last_good_mode: adopted_mode,
            last_measured_mode: None,
            outputs: Outputs::new(&plan, |output| Timed::guessed(level(output), since)),
            inputs: [pin(Input::Htpdn, plan.watches_htpdn), pin(Input::Lockn, plan.watches_lock)],
            signal: Timed::guessed(found.signal, since),
            illegal_cause: Cause::UiSetIllegalMode,
            had_signal: true,
            owner: if found.owns_display { Owner::Paneld } else { Owner::Requested },
            display_op: None,
            prepared: None,
            i2c: I2cState::Closed,
            must_cycle: adopted_mode.is_none(),
            backoff_ends: Instant::LONG_AGO,
            recovery: Recovery::default(),
            switch_retries: PerOutput::new(&plan, |_| Retry::NONE),
            disable_retry: Retry::NONE,
            claim_again_at: Instant::LONG_AGO,
            events: Vec::new(),
            plan,
        }
    }

    /// Takes new timeouts and tries. The wiring in the plan must be the same.
    pub fn set_plan(&mut self, plan: Plan) {
        self.plan = plan;
    }

    /// The step that is due. Call it after every command, until it says to wait.
    pub fn next(&mut self, now: Instant) -> Step {
        let mut clock = Clock { now, deadline: None };
        self.filter_input(Input::Htpdn, &mut clock);
        self.filter_input(Input::Lockn, &mut clock);
        if self.signal.value == Signal::Off && self.owner == Owner::Paneld {
            // The signal has stopped, and the ordinary power-on steps will start it again.
            self.recovery.retrain = false;
        }
        self.watch_timeouts(&mut clock);
        if !self.wants_power() {
            self.recovery = Recovery::default();
            self.backoff_ends = Instant::LONG_AGO;
        }
        self.must_cycle |= self.restart_needs_power_cycle();
        self.update_must_cycle(now);
        self.retry_fault(&mut clock);

        // In order of rank: the first step that is due wins.
        let action = self
            .backlight_step(&mut clock)
            .or_else(|| self.i2c_step(&mut clock))
            .or_else(|| self.cut_orphan(&mut clock))
            .or_else(|| match self.target_is_on() {
                true => self.up_step(&mut clock),
                false => self.down_step(&mut clock),
            });
        action.map_or(Step::Wait(clock.deadline), Step::Do)
    }

    /// What has happened since the last call.
    pub fn take_events(&mut self) -> Vec<SequencerEvent> {
        std::mem::take(&mut self.events)
    }

    /// The user has requested power, and neither a hold nor a fault overrules that.
    pub fn wants_power(&self) -> bool {
        self.requested_on && self.holds.is_empty() && self.fault.is_none()
    }

    /// The next steps lead to a lit panel, not a dark one. False in the first half of a power cycle.
    pub(crate) fn target_is_on(&self) -> bool {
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
        let mut fell = self.outputs[Output::Vdd].since;
        if self.plan.modeset_switches_power {
            fell = fell.max(self.signal.since);
        }
        fell + self.plan.vdd_fall + self.plan.power.off_time.wait()
    }

    /// Switches the output off, once the pause after an earlier failure is over.
    pub(crate) fn switch_off(&self, output: Output, clock: &mut Clock) -> Option<Action> {
        clock.wait_until(self.switch_retries[output].at)?;
        Some(Action::Switch(output, false))
    }

    /// Starts `op`, unless another is running or the pause after a failure is not over.
    pub(crate) fn start(&mut self, op: DisplayOp, clock: &mut Clock) -> Option<Action> {
        if self.display_op.is_some() {
            return None;
        }
        match op {
            DisplayOp::Claim => {
                clock.wait_until(self.claim_again_at)?;
                self.owner = Owner::Requested;
            }
            DisplayOp::Release => self.owner = Owner::Ui,
            DisplayOp::Enable(_) => self.signal = Timed::guessed(Signal::Unsure, clock.now),
            DisplayOp::Disable => {
                clock.wait_until(self.disable_retry.at)?;
                self.signal = Timed::guessed(Signal::Unsure, clock.now);
            }
            DisplayOp::Prepare(_) => {}
        }
        self.display_op = Some(op);
        Some(Action::Display(op))
    }
}
