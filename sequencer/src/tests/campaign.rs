//! The fault campaign: every short history, and many long random ones.
//!
//! `PANELD_DEPTH` and `PANELD_SCHEDULES` raise the quick slice that runs by default.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use super::disturbance::{ALL, Disturbance};
use super::setup::{MODELS, Setup};
use super::world::{Unreadable, World};
use crate::{Instant, Output, Signal};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

/// Runs `test`, and prints what is needed to reproduce it if it fails.
fn explain_failure(story: impl FnOnce() -> String, test: impl FnOnce()) {
    if let Err(panic) = catch_unwind(AssertUnwindSafe(test)) {
        eprintln!("{}", story());
        resume_unwind(panic);
    }
}

/// How the daemon finds the board when it first starts.
#[derive(Debug, Clone, Copy)]
enum Start {
    Dark,
    DarkButUnreadable,
    /// The bootloader's signal runs on behind a CRTC that looks off.
    LitByBootloader(Unreadable),
}

const STARTS: [Start; 4] = [
    Start::Dark,
    Start::DarkButUnreadable,
    Start::LitByBootloader(Unreadable::Signal),
    Start::LitByBootloader(Unreadable::Everything),
];

impl Start {
    fn world(self, setup: &Setup, requested_on: bool) -> World<'_> {
        let mut world = World::new(setup, requested_on && matches!(self, Self::Dark));
        let unreadable = match self {
            Self::Dark => return world,
            Self::DarkButUnreadable => Unreadable::Everything,
            Self::LitByBootloader(unreadable) => {
                world.set_output(Output::Vdd, true, false);
                setup.plan.raised().for_each(|(output, _)| world.set_output(output, true, false));
                world.set_signal(Signal::Legal(setup.modes[0]), false);
                world.set_output(Output::Backlight, true, false);
                world.facts.off_time_recorded = false;
                unreadable
            }
        };
        world.disturb_all(&[
            Disturbance::BlindRestart(unreadable),
            Disturbance::RequestPower(requested_on),
        ]);
        world
    }
}

#[derive(Default)]
struct Search {
    /// For each state, the most disturbances that were still allowed when it was explored.
    seen: HashMap<u64, u8>,
    history: Vec<(Instant, Disturbance)>,
}

impl Search {
    /// Follows the world's course, and tries each disturbance at and just before every event in it.
    fn explore(&mut self, mut world: World<'_>, budget: u8) {
        if budget == 0 {
            if self.is_new(&world, 0) {
                world.prove_recoverable();
            }
            return;
        }
        self.explore(world.clone(), 0);
        while self.is_new(&world, budget) {
            for disturbance in ALL {
                let mut next = world.clone();
                self.history.push((world.now, disturbance));
                next.disturb(disturbance);
                self.explore(next, budget - 1);
                self.history.pop();
            }
            match world.next_event() {
                Some(at) if at.0 - world.now.0 > 1 => world.run_until(Instant(at.0 - 1)),
                Some(at) => world.run_until(at),
                None => world.run_for(Duration::from_secs(10)),
            }
        }
    }

    fn is_new(&mut self, world: &World<'_>, budget: u8) -> bool {
        let explored = self.seen.entry(world.fingerprint()).or_insert(0);
        let is_new = *explored <= budget;
        *explored = (*explored).max(budget + 1);
        is_new
    }
}

#[test]
fn no_short_history_breaks_a_rule_or_fails_to_settle() {
    let depth = setting("PANELD_DEPTH", 2) as u8;
    for model in MODELS {
        let (setup, mut search) = (Setup::unmeasured(model), Search::default());
        for start in STARTS {
            // An unreadable start is itself one thing gone wrong.
            let budget = if matches!(start, Start::Dark) { depth } else { depth.saturating_sub(1) };
            let explore = || search.explore(start.world(&setup, true), budget);
            let outcome = catch_unwind(AssertUnwindSafe(explore));
            assert!(outcome.is_ok(), "{model}, {start:?}: {:?}", search.history);
        }
        println!("{model}: {} states within {depth} disturbances", search.seen.len());
    }
}

#[test]
fn no_random_schedule_breaks_a_rule_or_fails_to_settle() {
    let panels = MODELS.map(Setup::new);
    let schedules = setting("PANELD_SCHEDULES", 20_000);
    for seed in 0..schedules {
        let mut random = fastrand::Rng::with_seed(seed);
        let setup = panels[seed as usize % panels.len()].varied(&mut random);
        let (start, requested_on) = (STARTS[random.usize(..STARTS.len())], random.bool());
        // Pauses from a microsecond to half a minute, each order of magnitude as likely as the next.
        let step = |_| {
            (
                Duration::from_micros(1 << random.u32(..25)).mul_f64(1.0 + random.f64()),
                ALL[random.usize(..ALL.len())],
            )
        };
        let schedule: Vec<_> = (0..seed % 41).map(step).collect();
        explain_failure(
            || {
                format!(
                    "seed {seed}, {}, {start:?}, requested_on {requested_on}, {:?}\n{schedule:?}",
                    setup.profile.model, setup.plan
                )
            },
            || {
                let mut world = start.world(&setup, requested_on);
                for (pause, disturbance) in &schedule {
                    world.run_for(*pause);
                    world.disturb(*disturbance);
                }
                world.prove_recoverable();
            },
        );
    }
    println!("{schedules} schedules");
}
