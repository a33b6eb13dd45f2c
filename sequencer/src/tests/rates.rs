//! A legal mode that the driver sends at an illegal rate.

use super::disturbance::Disturbance::*;
use super::setup::{Setup, T320, ms};
use super::world::World;
use crate::Cause::IllegalRate;
use crate::SequencerEvent::{GaveUp, ModeRefused, Retraining};
use crate::{Output, Reason, SequencerCommand, Signal, State};

/// Lit in the first mode, whose rate has been found legal.
fn measured(setup: &Setup) -> World<'_> {
    let mut world = World::lit(setup);
    world.disturb(RateIsLegal(true));
    world
}

#[test]
fn a_requested_mode_gives_way_to_the_last_measured_one_and_costs_no_try() {
    let setup = Setup::new(T320).with(|plan| (plan.retrains, plan.power_cycles) = (0, 0));
    let mut world = measured(&setup);
    world.record(|w| w.disturb(Rate(1)));
    let record = world.record(|world| {
        world.disturb(RateIsLegal(false));
        assert_eq!(world.sequencer.state(), (State::Recovering, Reason::Error(IllegalRate)));
    });
    assert_eq!(record.edges(), "0 -Backlight, 35 -Signal, 57 +Signal, 507 +Backlight");
    assert_eq!(record.remarks(), [ModeRefused]);
    let good = setup.modes[0];
    assert_eq!((world.sequencer.wanted_mode(), world.signal), (good, Signal::Legal(good)));
}

#[test]
fn with_no_other_measured_mode_it_is_a_fault() {
    let setup = Setup::new(T320);
    for history in [Rate(1), UiSetsLegalMode, RateIsLegal(true)] {
        let mut world = World::lit(&setup);
        world.record(|w| w.disturb(history));
        let record = world.record(|w| w.disturb(RateIsLegal(false)));
        assert!(record.edges().starts_with("0 -Backlight"), "{}", record.edges());
        assert_eq!(record.remarks(), [GaveUp(IllegalRate)]);
        assert_eq!(world.sequencer.state(), (State::Fault, Reason::Error(IllegalRate)));
    }
}

#[test]
fn a_verdict_before_the_backlight_keeps_it_dark() {
    let setup = Setup::new(T320);
    let record = World::new(&setup, true).record(|world| {
        world.run_for(ms(440));
        world.disturb(RateIsLegal(false));
    });
    assert_eq!(record.count(Output::Backlight), 0);
}

#[test]
fn a_ui_that_keeps_setting_the_mode_is_overruled_until_the_tries_run_out() {
    let setup = Setup::new(T320).with(|plan| (plan.retrains, plan.power_cycles) = (1, 0));
    let mut world = measured(&setup);
    let spoil = |world: &mut World<'_>| world.disturb_all(&[UiSetsLegalMode, RateIsLegal(false)]);
    assert_eq!(world.record(spoil).remarks(), [Retraining(IllegalRate)]);
    assert_eq!(world.signal, Signal::Legal(setup.modes[0]));
    assert_eq!(world.record(spoil).remarks(), [GaveUp(IllegalRate)]);
}

#[test]
fn a_hung_ui_does_not_keep_the_backlight_on() {
    let setup = Setup::new(T320);
    let mut world = measured(&setup);
    world.record(|w| w.disturb(UiSetsLegalMode));
    world.disturb_all(&[UiHung(true), RateIsLegal(false)]);
    world.run_for(ms(10_000));
    assert!(!world.is_on(Output::Backlight) && world.is_on(Output::Vdd));
    world.record(|w| w.disturb(UiHung(false)));
    assert_eq!((world.sequencer.is_lit(), world.signal), (true, Signal::Legal(setup.modes[0])));
}

#[test]
fn a_request_for_another_mode_outlives_the_verdict_on_the_old_one() {
    let setup = Setup::new(T320);
    let mut world = World::lit(&setup);
    let record = world.record(|w| w.disturb_all(&[Rate(1), RateIsLegal(false)]));
    assert_eq!((record.remarks(), world.signal), (vec![], Signal::Legal(setup.modes[1])));
}

#[test]
fn a_verdict_on_a_mode_that_is_not_on_the_wire_changes_nothing() {
    let setup = Setup::new(T320);
    let stale = SequencerCommand::RateMeasured { mode: setup.modes[1], legal: false };
    assert_eq!(World::lit(&setup).record(|w| w.send_command(stale)).events, []);
}
