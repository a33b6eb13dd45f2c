//! Towards a lit panel: VDD, pins, signal, lock, backlight.

use std::time::Duration;

use crate::link::Pin;
use crate::sequencer::Owner;
use crate::time::Clock;
use crate::{Action, Cause, DisplayOp, Input, Output, Sequencer, Signal};

/// A UI that changes mode stops the signal for a moment. Any longer and it has blanked the output.
const UI_MODESET: Duration = Duration::from_millis(300);
/// Long enough for a receiver to see that the signal stopped.
const SIGNAL_GAP: Duration = Duration::from_millis(20);

impl Sequencer {
    /// Comes before all else, so that nothing delays cutting the backlight.
    pub(crate) fn backlight_step(&mut self, clock: &mut Clock) -> Option<Action> {
        if !self.outputs.is_off(Output::Backlight) {
            return match self.may_be_lit() {
                true => None,
                false => self.switch_off(Output::Backlight, clock),
            };
        }
        if !self.may_be_lit() || self.changing_mode || !self.inputs.iter().all(Pin::reads_active) {
            return None;
        }
        if self.plan.lights_after_release && self.display_op == Some(DisplayOp::Release) {
            return None;
        }
        let power = &self.plan.power;
        clock.reach(self.steady_since() + power.signal_to_backlight.wait())?;
        if self.plan.raises_pins {
            clock.reach(self.outputs[Output::Pins].since + power.pins_to_backlight.wait())?;
        }
        Some(Action::Switch(Output::Backlight, true))
    }

    pub(crate) fn may_be_lit(&self) -> bool {
        self.heading_up()
            && self.outputs.is_on(Output::Vdd)
            && self.carries_video()
            && self.link_is_up()
            && self.recovery.cause.is_none_or(|_| self.outputs.is_off(Output::Backlight))
            && !self.recovery.retrain
            // The picture stays until the display is ours and the driver has agreed to the mode.
            && !(self.changing_mode && self.ready_for_modeset())
    }

    fn ready_for_modeset(&self) -> bool {
        self.owner == Owner::Paneld && self.prepared == Some(self.mode)
    }

    /// The next step would stop the signal only to start it again, on a panel that forbids that.
    ///
    /// A signal that the UI has already stopped is simply started, which ends the gap soonest.
    pub(crate) fn restart_needs_power_cycle(&self) -> bool {
        self.plan.power.signal_restart.needs_power_cycle
            && (self.changing_mode || self.recovery.retrain)
            && self.heading_up()
            && self.signal.value != Signal::Off
            && self.display_op.is_none()
            && self.ready_for_modeset()
    }

    pub(crate) fn watch_timeouts(&mut self, clock: &mut Clock) -> Option<()> {
        if !self.heading_up() || !self.outputs.is_on(Output::Vdd) || self.recovery.retrain {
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
            Signal::Off if !self.pin(Input::Htpdn).reads_active() => {
                let due = self.signal.since.max(self.vdd_risen() + self.latest_htpdn());
                (Cause::NoHtpdn, due + self.plan.htpdn_timeout)
            }
            _ => return None,
        };
        clock.reach(deadline)?;
        if cause == Cause::UiBlanked && self.plan.off_when_blanked {
            (self.wish, self.blanked_off) = (false, true);
        } else {
            self.trouble(cause, clock.now);
        }
        Some(())
    }

    fn latest_htpdn(&self) -> Duration {
        self.plan
            .power
            .vdd_to_htpdn
            .map_or(Duration::ZERO, |htpdn| htpdn.max.unwrap_or(htpdn.wait()))
    }

    pub(crate) fn up_step(&mut self, clock: &mut Clock) -> Option<Action> {
        let powered = self.outputs.is_on(Output::Vdd);
        let signal_is_ours_to_set = !powered
            || self.changing_mode
            || self.recovery.retrain
            || self.signal.value == Signal::Off && self.owner == Owner::Paneld;
        if !signal_is_ours_to_set {
            return self.sharing_step(clock);
        }
        if self.owner != Owner::Paneld {
            return self.start(DisplayOp::Claim, clock);
        }
        if self.prepared != Some(self.mode) && (powered || self.signal.value == Signal::Off) {
            return self.start(DisplayOp::Prepare(self.mode), clock);
        }
        let power = &self.plan.power;
        if !powered {
            self.display_op.is_none().then_some(())?;
            clock.reach(self.off_time_ends())?;
            clock.reach(self.backoff_ends)?;
            return Some(Action::Switch(Output::Vdd, true));
        }
        if self.plan.raises_pins && !self.outputs.is_on(Output::Pins) {
            clock.reach(self.due_after_vdd(power.vdd_to_pins))?;
            return Some(Action::Switch(Output::Pins, true));
        }
        if self.signal.value != Signal::Off {
            return self.stop_signal(clock);
        }
        clock.reach(self.due_after_vdd(power.vdd_to_signal))?;
        if self.had_signal {
            clock.reach(self.signal.since + SIGNAL_GAP)?;
        }
        if !self.plan.watches_htpdn {
            clock.reach(self.vdd_risen() + self.latest_htpdn())?;
        }
        // Lock is not waited for: the receiver needs the signal to train on.
        self.pin(Input::Htpdn).reads_active().then_some(())?;
        self.outputs.is_off(Output::Backlight).then_some(())?;
        self.start(DisplayOp::Enable(self.mode), clock)
    }

    /// The UI gets the display as soon as the link is up, so that it has drawn when the light comes.
    fn sharing_step(&mut self, clock: &mut Clock) -> Option<Action> {
        if !self.carries_video() || !self.link_is_up() {
            return None;
        }
        match (self.borrowed, self.owner) {
            (true, Owner::Ui | Owner::Asked) => self.start(DisplayOp::Claim, clock),
            (false, Owner::Paneld | Owner::Asked) => self.start(DisplayOp::Release, clock),
            _ => None,
        }
    }
}
