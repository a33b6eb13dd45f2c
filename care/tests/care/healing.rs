//! The oracle's account of faults. It holds the sequencer to the rules that docs/signs.md gives.

use std::time::Duration;

use paneld_sequencer::{Output, SequencerEvent, Wire};

use crate::HOUR;
use crate::board::FIRST_PAUSE;

const DAY: Duration = Duration::from_secs(24 * 3600);
const RETRIES_A_DAY: usize = 12;
/// The first power-on, and `link.power_cycles` more.
const POWER_ONS_A_TRY: u32 = 3;

#[derive(Debug, Default)]
pub struct Healing {
    /// While there is a fault: when it is to be retried.
    pub due: Option<Duration>,
    pub faults: u32,
    /// Retries that lit the panel.
    pub healed: u32,
    /// Retries that had to wait for the daily bound.
    pub bounded: u32,
    /// Faults whose retry fell due while the user had the panel off.
    pub left_off: u32,
    /// In this boot.
    retries: Vec<Duration>,
    is_retrying: bool,
    /// Since the last retry.
    power_ons: u32,
}

impl Healing {
    pub fn note(&mut self, time: Duration, wanted_on: bool, event: &SequencerEvent) {
        match event {
            SequencerEvent::GaveUp(_) => {
                self.retries.retain(|at| time - *at < DAY);
                let mut due = time + (FIRST_PAUSE * (1 << self.retries.len())).min(2 * HOUR);
                if self.retries.len() == RETRIES_A_DAY && self.retries[0] + DAY > due {
                    due = self.retries[0] + DAY;
                    self.bounded += 1;
                }
                (self.due, self.faults) = (Some(due), self.faults + 1);
            }
            SequencerEvent::RetryingFault(_) => {
                assert!(wanted_on, "a retry after a power-off at {time:?}");
                assert!(
                    self.due.take().is_some_and(|due| due <= time),
                    "a hasty retry at {time:?}"
                );
                self.retries.retain(|at| time - *at < DAY);
                self.retries.push(time);
                assert!(self.retries.len() <= RETRIES_A_DAY, "{:?}", self.retries);
                (self.is_retrying, self.power_ons) = (true, 0);
            }
            SequencerEvent::Edge { wire: Wire::Output(Output::Vdd), active: true, .. } => {
                assert!(wanted_on && self.due.is_none(), "powered unasked at {time:?}");
                self.power_ons += 1;
                assert!(!self.is_retrying || self.power_ons <= POWER_ONS_A_TRY, "worn at {time:?}");
            }
            SequencerEvent::Edge {
                wire: Wire::Output(Output::Backlight), active: true, ..
            } => {
                self.healed += u32::from(std::mem::take(&mut self.is_retrying));
            }
            _ => {}
        }
    }

    /// A hold gives the sequencer all its tries back.
    pub fn held(&mut self) {
        self.power_ons = 0;
    }

    pub fn requested_on(&mut self, time: Duration) {
        self.left_off += u32::from(self.due.is_some_and(|due| due < time));
        self.cleared();
    }

    /// A request for power or a new process starts afresh.
    pub fn cleared(&mut self) {
        (self.due, self.is_retrying) = (None, false);
    }

    pub fn rebooted(&mut self) {
        self.cleared();
        self.retries.clear();
    }
}
