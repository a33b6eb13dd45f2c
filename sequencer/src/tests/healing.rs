//! Trying again after a fault.

use std::time::Duration;

use super::disturbance::Disturbance::*;
use super::setup::{P500, Setup};
use super::world::World;
use crate::{Instant, SequencerEvent, State};

const MINUTE: Duration = Duration::from_secs(60);
const DAY: Duration = Duration::from_secs(24 * 3600);

fn healing(pause: Duration) -> Setup {
    Setup::new(P500).with(|plan| plan.retry_after_fault = Some(pause))
}

fn unplugged(setup: &Setup) -> World<'_> {
    let mut world = World::lit(setup);
    world.disturb(Present(false));
    assert_eq!(world.settle(), State::Fault);
    world
}

/// When each try is made within `time`.
fn tries(world: &mut World<'_>, time: Duration) -> Vec<Instant> {
    let (end, mut times) = (world.now + time, Vec::new());
    while world.now < end {
        world.events = Some(Vec::new());
        world.run_until(world.next_event().map_or(end, |next| next.min(end)));
        if world.events.iter().flatten().any(|e| matches!(e, SequencerEvent::RetryingFault(_))) {
            times.push(world.now);
        }
    }
    times
}

#[test]
fn a_fault_heals_after_its_pause_and_only_if_the_config_asks() {
    for (setup, state) in [(healing(5 * MINUTE), State::On), (Setup::new(P500), State::Fault)] {
        let mut world = unplugged(&setup);
        world.disturb(Present(true));
        world.run_for(4 * MINUTE);
        assert_eq!(world.sequencer.state().0, State::Fault);
        world.run_for(2 * MINUTE);
        assert_eq!(world.sequencer.state().0, state);
    }
}

#[test]
fn the_pause_doubles_up_to_two_hours() {
    let setup = healing(5 * MINUTE);
    let times = tries(&mut unplugged(&setup), DAY / 2);
    let minutes = times.windows(2).map(|pair| pair[1].since(pair[0]).as_secs() / 60);
    assert_eq!(Vec::from_iter(minutes), [10, 20, 40, 80, 120, 120, 120, 120]);
}

#[test]
fn no_day_has_more_than_twelve_tries_however_often_the_daemon_restarts() {
    let setup = healing(Duration::from_secs(10));
    let (mut world, mut times) = (unplugged(&setup), Vec::new());
    for _ in 0..40 {
        times.extend(tries(&mut world, DAY / 4));
        world.disturb(Crash);
    }
    assert!(times.len() > 60, "it gave up after {} tries", times.len());
    assert!(times.windows(13).all(|run| run[12].since(run[0]) >= DAY));
}

#[test]
fn a_power_off_ends_the_tries_and_a_hold_puts_them_off() {
    let setup = healing(MINUTE);
    for (stop, after_resume) in [(RequestPower(false), State::Fault), (Suspend(true), State::On)] {
        let mut world = unplugged(&setup);
        world.disturb_all(&[stop, Present(true)]);
        assert_eq!(tries(&mut world, 2 * DAY), []);
        world.disturb(Suspend(false));
        assert_eq!(world.settle(), after_resume);
    }
}

#[test]
fn an_illegal_rate_is_not_sent_again() {
    let setup = healing(MINUTE);
    let mut world = World::lit(&setup);
    world.disturb(RateIsLegal(false));
    assert_eq!((tries(&mut world, DAY), world.settle()), (Vec::new(), State::Fault));
}
