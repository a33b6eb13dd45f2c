//! What the sequencer reported, in a form that a test can spell out.

use std::sync::Arc;

use paneld_panels::Auxiliary;

use super::setup::{Setup, ms};
use super::world::World;
use crate::{Input, Instant, Output, SequencerEvent, State, Verdict, Wire};

pub struct Record {
    began: Instant,
    auxiliaries: Arc<[Auxiliary]>,
    pub events: Vec<SequencerEvent>,
}

impl<'a> World<'a> {
    /// Lit for long enough that nothing of its start is remembered.
    pub fn lit(setup: &'a Setup) -> Self {
        let mut world = Self::new(setup, true);
        assert_eq!(world.settle(), State::On);
        world.run_for(ms(60_000));
        world
    }

    /// Does `act`, lets the world settle, and returns what happened.
    pub fn record(&mut self, act: impl FnOnce(&mut Self)) -> Record {
        let began = self.now;
        self.events = Some(Vec::new());
        act(self);
        self.react();
        self.settle();
        Record {
            began,
            auxiliaries: self.setup.plan.auxiliaries.clone(),
            events: self.events.take().unwrap(),
        }
    }
}

impl Record {
    /// The driven wires, each edge with its whole milliseconds: `0 +Vdd, 72 +Signal`.
    pub fn edges(&self) -> String {
        let edge = |event: &SequencerEvent| {
            let SequencerEvent::Edge { wire, active, at, .. } = event else { return None };
            let name = match wire {
                Wire::Output(output @ Output::Auxiliary(_)) => {
                    let (first, rest) = output.name(&self.auxiliaries).split_at(1);
                    first.to_uppercase() + rest
                }
                Wire::Output(output) => format!("{output:?}"),
                Wire::Signal => "Signal".into(),
                Wire::Input(_) => return None,
            };
            let sign = if *active { '+' } else { '-' };
            Some(format!("{} {sign}{name}", at.since(self.began).as_millis()))
        };
        self.events.iter().filter_map(edge).collect::<Vec<_>>().join(", ")
    }

    /// Each measured interval in whole milliseconds, with `!` after a miss and `?` if unsure.
    pub fn intervals(&self) -> String {
        let measured = self.events.iter().flat_map(|event| match event {
            SequencerEvent::Edge { intervals, .. } => &intervals[..],
            _ => &[],
        });
        let text = measured.map(|m| {
            format!(
                "{} {}{}",
                m.name,
                m.nanos / 1_000_000,
                match m.verdict {
                    Verdict::Pass => "",
                    Verdict::Unsure => "?",
                    Verdict::Miss => "!",
                }
            )
        });
        text.collect::<Vec<_>>().join(", ")
    }

    /// All but the edges.
    pub fn remarks(&self) -> Vec<SequencerEvent> {
        self.events.iter().filter(|n| !matches!(n, SequencerEvent::Edge { .. })).cloned().collect()
    }

    pub fn count(&self, output: Output) -> usize {
        self.edges().matches(&format!("+{output:?}")).count()
    }

    pub fn has_edge_on(&self, input: Input) -> bool {
        self.events
            .iter()
            .any(|n| matches!(n, SequencerEvent::Edge { wire, .. } if *wire == Wire::Input(input)))
    }
}
