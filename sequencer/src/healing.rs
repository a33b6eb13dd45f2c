//! Tries again after a fault, ever more slowly, and never often enough to wear the panel.

use std::time::Duration;

use crate::time::Clock;
use crate::{Cause, Instant, Sequencer, SequencerEvent};

const DAY: Duration = Duration::from_secs(24 * 3600);
/// In any 24 hours. Chosen, as about what a household asks of a television.
pub const MOST_FAULT_RETRIES: usize = 12;
/// Where the pause stops doubling. Chosen, so that a day's tries are spread over the day.
const LONGEST_PAUSE: Duration = Duration::from_secs(2 * 3600);

impl Sequencer {
    /// When the last tries were made, oldest first. A new process must be given them.
    pub fn fault_retries(&self) -> &[Instant] {
        &self.fault_retries
    }

    pub fn set_fault_retries(&mut self, mut times: Vec<Instant>) {
        times.sort_unstable();
        times.drain(..times.len().saturating_sub(MOST_FAULT_RETRIES));
        self.fault_retries = times;
    }

    /// How long after it began the present fault is tried again, if it will be.
    pub fn pause_before_retry(&self) -> Option<Duration> {
        // The driver would only send the panel the same illegal rate.
        let heals = self.requested_on && self.fault.is_some_and(|c| c != Cause::IllegalRate);
        let first = self.plan.retry_after_fault.filter(|_| heals)?;
        let mut recent = self.fault_retries.iter().filter(|at| self.faulted_at.since(**at) < DAY);
        let count = recent.clone().count();
        let pause = first.saturating_mul(1 << count).min(LONGEST_PAUSE.max(first));
        Some(match recent.next() {
            Some(oldest) if count >= MOST_FAULT_RETRIES => {
                pause.max((*oldest + DAY).since(self.faulted_at))
            }
            _ => pause,
        })
    }

    /// Clears the fault once its pause is over. A hold puts that off, so that no try is wasted.
    pub(crate) fn retry_fault(&mut self, clock: &mut Clock) -> Option<()> {
        let pause =
            self.pause_before_retry().filter(|_| self.holds.is_empty() && self.is_down())?;
        clock.wait_until(self.faulted_at + pause)?;
        self.events.push(SequencerEvent::RetryingFault(self.fault.take()?));
        self.set_fault_retries([&self.fault_retries[..], &[clock.now]].concat());
        Some(())
    }
}
