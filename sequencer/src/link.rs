//! Filters glitches out of HTPDN and LOCKN, and events a loss of lock.

use crate::time::Clock;
use crate::{Cause, Input, Instant, Sequencer, SequencerEvent, Signal, Wire};

/// HTPDN or LOCKN behind its glitch filter. One that is not wired always counts as active.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FilteredInput {
    /// The level after the filter.
    pub active: bool,
    pub since: Instant,
    /// When the pin left that level, while it may still be a glitch.
    pub left_at: Option<Instant>,
}

impl FilteredInput {
    pub fn new(watched: bool, active: bool, now: Instant) -> Self {
        let since = if watched { now } else { Instant::LONG_AGO };
        Self { active: active || !watched, since, left_at: None }
    }

    /// The level before the filter.
    pub fn reads_active(&self) -> bool {
        self.active != self.left_at.is_some()
    }
}

impl Sequencer {
    pub(crate) fn input(&self, input: Input) -> &FilteredInput {
        &self.inputs[input as usize]
    }

    pub(crate) fn link_is_up(&self) -> bool {
        self.inputs.iter().all(|pin| pin.active)
    }

    /// Since when the signal and the link have been as they are.
    pub(crate) fn steady_since(&self) -> Instant {
        self.inputs.iter().map(|pin| pin.since).fold(self.signal.since, Instant::max)
    }

    pub(crate) fn input_changed(&mut self, input: Input, active: bool, at: Instant) {
        // Both edges of a long pulse can arrive in one read. Run the filter up to the time of this edge
        // first, or the pulse would be taken for a glitch.
        self.filter_input(input, &mut Clock { now: at, deadline: None });
        let pin = &mut self.inputs[input as usize];
        if pin.reads_active() == active {
            return;
        }
        if pin.left_at.take().is_none() {
            pin.left_at = Some(at);
        } else if self.carries_video() {
            self.events.push(SequencerEvent::Glitch(input));
        }
    }

    /// Accepts a new level once it has outlasted the glitch time, and escalates if lock was lost.
    pub(crate) fn filter_input(&mut self, input: Input, clock: &mut Clock) -> Option<()> {
        let left_at = self.input(input).left_at?;
        // Filter only under a running signal or with VDD off. Any other edge is the receiver's expected
        // answer to VDD or the signal changing, and counts at once.
        let under_video = self.carries_video() && left_at > self.signal.since;
        if under_video || !self.is_powered() {
            clock.wait_until(left_at + self.plan.glitch)?;
        }
        let is_loss = self.link_is_up() && under_video;
        let active = !self.input(input).active;
        self.inputs[input as usize] = FilteredInput { active, since: left_at, left_at: None };
        self.record_edge(Wire::Input(input), active, left_at);
        if is_loss && self.target_is_on() {
            self.events.push(SequencerEvent::LockLost);
            self.escalate(Cause::LockLost, clock.now);
        }
        Some(())
    }

    pub(crate) fn carries_video(&self) -> bool {
        matches!(self.signal.value, Signal::Legal(_))
    }
}
