//! Further rails and control lines. Each comes on after the wire that it follows, and goes off before it.

use paneld_panels::{After, Auxiliary, Gap};

use crate::time::Clock;
use crate::{Action, Output, Plan, Sequencer, Signal};

impl Plan {
    /// Each with its output, and after the one that it follows.
    pub(crate) fn auxiliaries(&self) -> impl DoubleEndedIterator<Item = (Output, &Auxiliary)> {
        self.auxiliaries.iter().enumerate().map(|(index, each)| (Output::Auxiliary(index), each))
    }

    /// Those that are on while the panel runs.
    pub(crate) fn raised(&self) -> impl Iterator<Item = (Output, &Auxiliary)> {
        self.auxiliaries().filter(|(_, auxiliary)| auxiliary.is_raised)
    }

    /// The signal stands in for the wire that it follows, or for a supply that comes with the signal.
    fn waits_for_signal(&self, auxiliary: &Auxiliary) -> bool {
        match auxiliary.after {
            After::Auxiliary(index) if self.auxiliaries[index].needs_signal => {
                self.modeset_switches_power
            }
            _ => auxiliary.needs_signal,
        }
    }
}

impl Sequencer {
    /// Switches on one that is due: of those that need the signal, or of those that precede it.
    pub(crate) fn raise_auxiliary(&self, needs_signal: bool, clock: &mut Clock) -> Option<Action> {
        let mut pending = self.plan.raised().filter(|(output, auxiliary)| {
            auxiliary.needs_signal == needs_signal && !self.outputs.is_on(*output)
        });
        pending.find_map(|(output, auxiliary)| {
            let wait = auxiliary.wait(Gap::Up);
            match auxiliary.after {
                After::Vdd => clock.wait_until(self.due_after_vdd(auxiliary.waits.up))?,
                After::Signal => {}
                After::Auxiliary(index) if !self.outputs.is_on(Output::Auxiliary(index)) => {
                    return None;
                }
                After::Auxiliary(index) => {
                    clock.wait_until(self.outputs[Output::Auxiliary(index)].since + wait)?;
                }
            }
            if self.plan.waits_for_signal(auxiliary) {
                clock.wait_until(self.signal.since + self.plan.rise_after_signal() + wait)?;
            }
            Some(Action::Switch(output, true))
        })
    }

    /// Waits for all that precede the signal or the backlight to be on, each for its `gap`.
    pub(crate) fn await_auxiliaries(&self, gap: Gap, clock: &mut Clock) -> Option<()> {
        let precedes = |auxiliary: &Auxiliary| gap == Gap::ToBacklight || !auxiliary.needs_signal;
        for (output, auxiliary) in self.plan.raised().filter(|(_, auxiliary)| precedes(auxiliary)) {
            if !self.outputs.is_on(output) {
                return None;
            }
            clock.wait_until(self.outputs[output].since + auxiliary.wait(gap))?;
        }
        Some(())
    }

    /// Switches off one that is due. The backlight must be off, and for those that precede the
    /// signal so must the signal.
    pub(crate) fn lower_auxiliary(&self, needs_signal: bool, clock: &mut Clock) -> Option<Action> {
        let mut pending = self.plan.auxiliaries().rev().filter(|(output, auxiliary)| {
            auxiliary.needs_signal == needs_signal && !self.outputs.is_off(*output)
        });
        pending.find_map(|(output, auxiliary)| {
            let backlight_off = self.outputs[Output::Backlight].since;
            clock.wait_until(backlight_off + auxiliary.wait(Gap::FromBacklightOff))?;
            if !needs_signal {
                clock.wait_until(self.signal.since + auxiliary.wait(Gap::FromSignalOff))?;
            }
            self.await_followers(|follower| Output::of(follower.after) == Some(output), clock)?;
            self.switch_off(output, clock)
        })
    }

    /// Waits for the followers of a wire to be off, each for its time.
    pub(crate) fn await_followers(
        &self,
        follows: impl Fn(&Auxiliary) -> bool,
        clock: &mut Clock,
    ) -> Option<()> {
        for (output, auxiliary) in self.plan.auxiliaries().filter(|(_, each)| follows(each)) {
            if !self.outputs.is_off(output) {
                return None;
            }
            clock.wait_until(self.outputs[output].since + auxiliary.wait(Gap::Down))?;
        }
        Some(())
    }

    /// Waits until no line needs the signal any more.
    pub(crate) fn await_signals_followers(&self, clock: &mut Clock) -> Option<()> {
        if self.plan.auxiliaries().any(|(o, each)| each.needs_signal && !self.outputs.is_off(o)) {
            return None;
        }
        self.await_followers(|auxiliary| self.plan.waits_for_signal(auxiliary), clock)
    }

    /// Switches off, with no wait, one that has lost a supply or the signal that it needs. A high pin
    /// feeds current into an unpowered panel.
    pub(crate) fn cut_orphan(&self, clock: &mut Clock) -> Option<Action> {
        let lacks_supply = |auxiliary: &Auxiliary| match auxiliary.after {
            After::Auxiliary(index) => {
                self.plan.auxiliaries[index].is_rail
                    && self.outputs.is_off(Output::Auxiliary(index))
            }
            After::Vdd | After::Signal => false,
        };
        let mut orphans = self.plan.auxiliaries().rev().filter(|(output, auxiliary)| {
            !self.outputs.is_off(*output)
                && (self.outputs.is_off(Output::Vdd)
                    || auxiliary.needs_signal && self.signal.value == Signal::Off
                    || auxiliary.path_to_vdd(&self.plan.auxiliaries).any(lacks_supply))
        });
        orphans.find_map(|(output, _)| self.switch_off(output, clock))
    }

    /// VDD, or another rail that the signal needs, is surely off.
    pub(crate) fn lacks_a_supply(&self) -> bool {
        let mut rails = self.plan.raised().filter(|(_, each)| each.is_rail && !each.needs_signal);
        self.outputs.is_off(Output::Vdd) || rails.any(|(output, _)| self.outputs.is_off(output))
    }
}
