//! Towards a lit panel: VDD, auxiliaries, signal, lock, backlight.

use std::time::Duration;

use paneld_panels::Gap;

use crate::link::FilteredInput;
use crate::sequencer::Owner;
use crate::time::Clock;
use crate::{Action, Cause, DisplayOp, Input, Output, Sequencer, Signal};

/// A UI that stops the signal for longer has blanked the output, and is not just changing mode.
/// Chosen, as many times the few frames that a modeset takes.
const UI_MODESET: Duration = Duration::from_millis(300);
/// From stopping the signal to starting it again, so that the receiver events and retrains. Chosen,
/// as about one frame: no datasheet gives a figure.
const SIGNAL_GAP: Duration = Duration::from_millis(20);

impl Sequencer {
    /// Switches the backlight off or on. It ranks first, so that nothing delays cutting it.
    pub(crate) fn backlight_step(&mut self, clock: &mut Clock) -> Option<Action> {
        if self.dark_since.is_some() && !self.may_be_lit() {
            if self.recovery.cause.is_none() {
                self.reset_tries_if_stable(clock.now);
            }
            self.dark_since = None;
        }
        if !self.outputs.is_off(Output::Backlight) {
            if self.may_be_lit() {
                self.dark_since = self.running_since().filter(|_| self.keeps_dark);
                if !self.keeps_dark {
                    return None;
                }
            }
            return self.switch_off(Output::Backlight, clock);
        }
        if !self.may_be_lit()
            || self.changing_mode
            || !self.inputs.iter().all(FilteredInput::reads_active)
        {
            return None;
        }
        if self.plan.lights_after_release && self.display_op == Some(DisplayOp::Release) {
            return None;
        }
        let power = &self.plan.power;
        clock.wait_until(self.steady_since() + power.signal_to_backlight.wait())?;
        let risen = self.signal.since + self.plan.rise_after_signal();
        clock.wait_until(risen + power.signal_to_backlight.wait())?;
        self.await_auxiliaries(Gap::ToBacklight, clock)?;
        if self.keeps_dark {
            self.recovery.cause = None;
            self.dark_since.get_or_insert(clock.now);
            return None;
        }
        Some(Action::Switch(Output::Backlight, true))
    }

    /// All that the backlight needs, apart from the waits before it comes on.
    pub(crate) fn may_be_lit(&self) -> bool {
        self.target_is_on()
            && self.outputs.is_on(Output::Vdd)
            && self.plan.raised().all(|(output, _)| self.outputs.is_on(output))
            && self.carries_video()
            && self.link_is_up()
            // An error cuts a lit backlight, but does not keep a dark one from ending the recovery.
            && self.recovery.cause.is_none_or(|_| self.outputs.is_off(Output::Backlight) && self.dark_since.is_none())
            && !self.recovery.retrain
            // The picture stays until the display is ours and the driver has agreed to the mode.
            && !(self.changing_mode && self.ready_for_modeset())
    }

    fn ready_for_modeset(&self) -> bool {
        self.owner == Owner::Paneld && self.prepared == Some(self.mode)
    }

    /// The next step would stop the signal only to start it again, on a panel that forbids that.
    ///
    /// A signal that the UI has already stopped is simply started, which ends the gap soonest. Where
    /// a supply went with it, though, the off time has to pass.
    pub(crate) fn restart_needs_power_cycle(&self) -> bool {
        let cuts_power = self.plan.modeset_switches_power;
        if cuts_power && self.signal.value == Signal::Off {
            return self.had_signal && self.is_powered() && self.owner == Owner::Paneld;
        }
        (self.plan.power.signal_restart.needs_power_cycle || cuts_power)
            && (self.changing_mode || self.recovery.retrain)
            && self.target_is_on()
            && self.signal.value != Signal::Off
            && self.display_op.is_none()
            && self.ready_for_modeset()
    }

    /// Escalates if lock, HTPDN or a legal signal has been missing for too long.
    pub(crate) fn watch_timeouts(&mut self, clock: &mut Clock) -> Option<()> {
        if !self.target_is_on() || !self.outputs.is_on(Output::Vdd) || self.recovery.retrain {
            return None;
        }
        let (cause, deadline) = match self.signal.value {
            Signal::Legal(_)
                if self.inputs.iter().any(|pin| !pin.active && !pin.reads_active()) =>
            {
                (Cause::NoLock, self.steady_since() + self.plan.lock_timeout)
            }
            Signal::Illegal => (self.illegal_cause, clock.now),
            Signal::Off if self.owner != Owner::Paneld => {
                (Cause::UiBlanked, self.signal.since + UI_MODESET)
            }
            Signal::Off if !self.input(Input::Htpdn).reads_active() => {
                let due = self.signal.since.max(self.vdd_risen() + self.latest_htpdn());
                (Cause::NoHtpdn, due + self.plan.htpdn_timeout)
            }
            _ => return None,
        };
        clock.wait_until(deadline)?;
        if cause == Cause::UiBlanked && self.plan.off_when_blanked {
            (self.requested_on, self.blanked_off) = (false, true);
        } else {
            self.escalate(cause, clock.now);
        }
        Some(())
    }

    /// The longest that the datasheet lets HTPDN take, from VDD having risen.
    fn latest_htpdn(&self) -> Duration {
        self.plan
            .power
            .vdd_to_htpdn
            .map_or(Duration::ZERO, |htpdn| htpdn.max.unwrap_or(htpdn.wait()))
    }

    /// The next step before the backlight: claim, prepare, VDD, auxiliaries, signal, release.
    pub(crate) fn up_step(&mut self, clock: &mut Clock) -> Option<Action> {
        let powered = self.outputs.is_on(Output::Vdd);
        let needs_modeset = !powered
            || self.changing_mode
            || self.recovery.retrain
            || self.signal.value == Signal::Off && self.owner == Owner::Paneld;
        if !needs_modeset {
            let raised = self.carries_video().then(|| self.raise_auxiliary(true, clock)).flatten();
            return raised.or_else(|| self.sharing_step(clock));
        }
        if self.owner != Owner::Paneld {
            return self.start(DisplayOp::Claim, clock);
        }
        if self.prepared != Some(self.mode) && (powered || self.signal.value == Signal::Off) {
            return self.start(DisplayOp::Prepare(self.mode), clock);
        }
        let power = &self.plan.power;
        if !powered {
            if self.display_op.is_some() {
                return None;
            }
            clock.wait_until(self.off_time_ends())?;
            clock.wait_until(self.backoff_ends)?;
            return Some(Action::Switch(Output::Vdd, true));
        }
        if let Some(action) = self.raise_auxiliary(false, clock) {
            return Some(action);
        }
        if self.signal.value != Signal::Off {
            return self.stop_signal(clock);
        }
        self.await_auxiliaries(Gap::ToSignal, clock)?;
        clock.wait_until(self.due_after_vdd(power.vdd_to_signal))?;
        if self.had_signal {
            clock.wait_until(self.signal.since + SIGNAL_GAP)?;
        }
        if !self.plan.watches_htpdn {
            clock.wait_until(self.vdd_risen() + self.latest_htpdn())?;
        }
        // Lock is not waited for: the receiver needs the signal to train on.
        if !self.input(Input::Htpdn).reads_active() || !self.outputs.is_off(Output::Backlight) {
            return None;
        }
        self.start(DisplayOp::Enable(self.mode), clock)
    }

    /// Gives the display to the UI, or takes it for a picture of paneld's. The UI gets it as soon as
    /// the link is up, so that it can draw before the backlight comes on.
    fn sharing_step(&mut self, clock: &mut Clock) -> Option<Action> {
        if !self.carries_video() || !self.link_is_up() {
            return None;
        }
        match (self.borrowed, self.owner) {
            (true, Owner::Ui | Owner::Requested) => self.start(DisplayOp::Claim, clock),
            (false, Owner::Paneld | Owner::Requested) => self.start(DisplayOp::Release, clock),
            _ => None,
        }
    }
}
