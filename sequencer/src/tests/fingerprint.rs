//! Lets the campaign's search merge states that have the same future.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::world::{Times, World};
use crate::Instant;
use crate::i2c::I2cState;

impl World<'_> {
    /// Equal for worlds that differ only in when they are, or in times too old to matter.
    pub fn fingerprint(&self) -> u64 {
        let age = |time: i64| time.saturating_sub(self.now.0).max(-10_000_000_000);
        let (mut sequencer, mut judge, mut times) =
            (self.sequencer.clone(), self.judge.clone(), self.times.clone());
        judge.map_times(age);
        let Times { vdd, signal, lock, pulse_ends, op_ends, rule_six_kept } = &mut times;
        let mut instants = vec![vdd, signal, lock, rule_six_kept, &mut sequencer.signal.since];
        // Each later wait depends on it only through the retry, which the search does not use.
        sequencer.faulted_at = Instant::LONG_AGO;
        instants.extend(sequencer.outputs.0.iter_mut().map(|output| &mut output.since));
        instants.extend(&mut sequencer.dark_since);
        for pin in &mut sequencer.inputs {
            instants.push(&mut pin.since);
            instants.extend(&mut pin.left_at);
        }
        instants.into_iter().for_each(|time| time.0 = age(time.0));
        // A deadline that has passed is as good as any other that has.
        let mut deadlines =
            vec![pulse_ends, op_ends, &mut sequencer.backoff_ends, &mut sequencer.claim_again_at];
        deadlines.extend(
            sequencer
                .switch_retries
                .0
                .iter_mut()
                .chain([&mut sequencer.disable_retry])
                .map(|r| &mut r.at),
        );
        if let I2cState::Open { close_by: Some(close_by), .. } = &mut sequencer.i2c {
            deadlines.push(close_by);
        }
        deadlines.into_iter().for_each(|time| time.0 = age(time.0).max(0));
        let mut hasher = DefaultHasher::new();
        (sequencer, judge, times, &self.facts, &self.outputs, self.signal, self.op)
            .hash(&mut hasher);
        hasher.finish()
    }
}
