//! The link watch and the escalating remedies.

use super::disturbance::Disturbance::*;
use super::setup::{P500, PINS, Setup, T320, T550, ms};
use super::world::{Mishap, World};
use crate::SequencerEvent::{GaveUp, Glitch, LockLost, PowerCycling, Retraining};
use crate::{Cause, Input, LinkState, Output, Reason, SequencerCommand, State, Wire};

#[test]
fn a_pulse_under_the_glitch_time_is_only_counted() {
    let setup = Setup::new(P500);
    let mut world = World::lit(&setup);
    assert_eq!(world.record(|w| w.disturb(Pulse(4))).events, [Glitch(Input::Lockn)]);
    let record = world.record(|w| w.disturb(Pulse(5)));
    assert_eq!(
        (&*record.edges(), record.remarks()),
        ("5 -Backlight, 645 +Backlight", vec![LockLost])
    );
}

#[test]
fn a_long_pulse_whose_edges_arrive_together_is_still_a_loss() {
    let setup = Setup::new(P500);
    let mut world = World::lit(&setup);
    let rose = world.now;
    world.now = rose + ms(20);
    let record = world.record(|world| {
        world.send_command(SequencerCommand::Input {
            input: Input::Lockn,
            active: false,
            at: rose,
        });
        world.send_command(SequencerCommand::Input {
            input: Input::Lockn,
            active: true,
            at: rose + ms(10),
        });
    });
    assert_eq!(record.edges(), "0 -Backlight, 630 +Backlight");
}

#[test]
fn noise_on_the_pins_of_a_dark_panel_is_ignored() {
    let setup = Setup::new(P500);
    let record = World::new(&setup, false).record(|world| {
        for active in [true, false] {
            world.send_command(SequencerCommand::Input {
                input: Input::Lockn,
                active,
                at: world.now,
            });
            world.run_for(ms(1));
        }
    });
    assert!(!record.has_edge_on(Input::Lockn) && record.remarks().is_empty());
}

#[test]
fn with_no_lock_it_retrains_then_cycles_with_backoff_then_faults() {
    let setup = Setup::new(P500);
    let mut world = World::lit(&setup);
    let record = world.record(|w| w.disturb(CanLock(false)));
    assert_eq!(
        record.edges(),
        "5 -Backlight, 404 -Signal, 426 +Signal, 828 -Signal, 850 +Signal, 1252 -Signal, 1252 -Vdd, \
         2552 +Vdd, 2624 +Signal, 3026 -Signal, 3026 -Vdd, 4626 +Vdd, 4698 +Signal, 5100 -Signal, 5100 -Vdd"
    );
    let (retrain, cycle) = (Retraining(Cause::NoLock), PowerCycling(Cause::NoLock));
    let remarks = [LockLost, retrain.clone(), retrain, cycle.clone(), cycle, GaveUp(Cause::NoLock)];
    assert_eq!(record.remarks(), remarks);
    assert_eq!(world.sequencer.state(), (State::Fault, Reason::Error(Cause::NoLock)));

    world.record(|w| w.disturb(RequestPower(false)));
    assert_eq!(world.sequencer.state().0, State::Fault);
    assert_eq!(world.record(|w| w.disturb(RequestPower(true))).count(Output::Vdd), 3);
}

#[test]
fn with_no_htpdn_no_signal_is_sent() {
    let setup = Setup::new(T550).with(|plan| plan.power_cycles = 1);
    let mut world = World::new(&setup, false);
    let record = world.record(|world| world.disturb_all(&[Present(false), RequestPower(true)]));
    assert_eq!(record.edges(), "2 +Vdd, 732 -Vdd, 1532 +Vdd, 2262 -Vdd");
    assert_eq!(world.sequencer.state(), (State::Fault, Reason::Error(Cause::NoHtpdn)));
}

#[test]
fn a_lock_that_came_just_in_time_is_not_timed_out() {
    let setup = Setup::new(P500);
    assert_eq!(World::lit(&setup).record(|w| w.disturb(Pulse(399))).remarks(), [LockLost]);
}

#[test]
fn a_flapping_link_climbs_the_ladder_unless_it_was_stable_between() {
    for (lit_for, retrains) in [(9_999, 1), (10_000, 0)] {
        let setup = Setup::new(P500).with(|plan| plan.glitch = ms(0));
        let mut world = World::lit(&setup);
        let record = world.record(|world| {
            for _ in 0..4 {
                world.disturb(Pulse(50));
                world.settle();
                world.run_for(ms(lit_for));
            }
        });
        assert_eq!(
            record.remarks().iter().filter(|n| **n == Retraining(Cause::LockLost)).count(),
            retrains
        );
    }
}

#[test]
fn a_stable_run_restores_the_tries_whatever_ends_it() {
    for ending in [Rate(1), UiSetsLegalMode] {
        let setup = Setup::new(P500).with(|plan| plan.retrains = 1);
        let mut world = World::lit(&setup);
        world.record(|w| w.disturb(LoseLock));
        world.run_for(ms(10_000));
        world.record(|w| w.disturb(ending));
        assert_eq!(world.record(|w| w.disturb(LoseLock)).count(Output::Vdd), 0);
        assert_eq!(world.record(|w| w.disturb(LoseLock)).count(Output::Vdd), 1);
    }
}

#[test]
fn a_power_off_ends_the_backoff() {
    let setup = Setup::new(P500).with(|plan| plan.retrains = 0);
    let record = World::lit(&setup).record(|world| {
        world.disturb(LoseLock);
        world.run_for(ms(500));
        assert_eq!(world.sequencer.state(), (State::Recovering, Reason::Error(Cause::NoLock)));
        world.disturb_all(&[RequestPower(false), RequestPower(true)]);
    });
    assert!(record.edges().contains("404 -Vdd, 1404 +Vdd"), "{}", record.edges());
}

#[test]
fn the_link_is_described_as_it_is() {
    let setup = Setup::new(P500);
    let mut world = World::lit(&setup);
    for (disturbance, link) in [
        (CanLock(true), LinkState::Locked),
        (CanLock(false), LinkState::Unlocked),
        (Present(false), LinkState::Absent),
    ] {
        world.disturb(disturbance);
        world.run_for(ms(10));
        assert_eq!(world.sequencer.link(), link);
    }
    assert_eq!(World::lit(&Setup::new(T320)).sequencer.link(), LinkState::Unwatched);
}

#[test]
fn a_ui_that_spoils_the_signal_is_overruled_without_a_power_cycle() {
    let setup = Setup::new(T320);
    for (disturbance, cause, edges) in [
        (UiBlanks, Cause::UiBlanked, "0 -Signal, 0 -Backlight, 304 +Signal, 754 +Backlight"),
        (
            UiSetsIllegalMode,
            Cause::UiSetIllegalMode,
            "0 -Signal, 0 +Signal, 0 -Backlight, 35 -Signal, 57 +Signal, 507 +Backlight",
        ),
    ] {
        let record = World::lit(&setup).record(|w| w.disturb(disturbance));
        assert_eq!((&*record.edges(), record.remarks()), (edges, vec![Retraining(cause)]));
    }
}

#[test]
fn a_blank_switches_off_where_the_board_says_so() {
    let setup = Setup::new(T320).with(|plan| plan.off_when_blanked = true);
    let mut world = World::lit(&setup);
    world.record(|w| w.disturb(UiSetsIllegalMode));
    assert_eq!(world.sequencer.state().0, State::On);
    world.record(|w| w.disturb(UiBlanks));
    assert_eq!(
        (world.sequencer.state(), world.sequencer.requested_on()),
        ((State::Off, Reason::Blanked), false)
    );
}

#[test]
fn an_output_that_will_not_go_off_is_a_fault_and_is_tried_for_ever() {
    for stuck in [Output::Backlight, PINS, Output::Vdd] {
        let setup = Setup::new(T320);
        let mut world = World::lit(&setup);
        world.facts.stuck = Some(stuck);
        world.disturb(RequestPower(false));
        world.run_for(ms(130));
        assert_eq!(world.sequencer.state().0, State::Stopping);
        world.run_for(ms(50));
        assert_eq!(
            world.sequencer.state(),
            (State::Fault, Reason::Stuck(Cause::SwitchFailed(stuck)))
        );
        world.run_for(ms(600_000));
        assert!(world.is_on(Output::Vdd));
        world.facts.stuck = None;
        world.run_for(ms(5200));
        assert_eq!(world.sequencer.state().0, State::Off);
    }
}

#[test]
fn a_signal_that_will_not_stop_is_a_fault_with_vdd_up() {
    let setup = Setup::new(T320);
    let mut world = World::lit(&setup);
    world.disturb(RequestPower(false));
    world.run_for(ms(10));
    for _ in 0..200 {
        world.facts.mishap = Some(Mishap::Fails);
        world.run_for(ms(1));
    }
    assert_eq!(world.sequencer.state(), (State::Fault, Reason::Stuck(Cause::DisplayFailed)));
    assert!(world.is_on(Output::Vdd));
    assert_eq!(world.settle(), State::Off);
}

#[test]
fn a_crash_loop_parks_the_panel_in_order() {
    let setup = Setup::new(T320);
    let mut world = World::lit(&setup);
    let record = world.record(|world| {
        world.send_command(SequencerCommand::CrashLoop);
        world.react();
        assert_eq!(world.sequencer.state(), (State::Recovering, Reason::Error(Cause::CrashLoop)));
    });
    assert_eq!(record.edges(), "0 -Backlight, 35 -Signal, 35 -Pins, 35 -Vdd");
}

#[test]
fn new_tries_apply_at_once() {
    let setup = Setup::new(P500);
    let mut world = World::lit(&setup);
    world
        .sequencer
        .set_plan(setup.clone().with(|plan| (plan.retrains, plan.power_cycles) = (0, 0)).plan);
    assert_eq!(world.record(|w| w.disturb(LoseLock)).remarks(), [LockLost, GaveUp(Cause::NoLock)]);
}

#[test]
fn a_failure_on_the_way_down_costs_no_try() {
    let setup = Setup::new(T320);
    let record =
        World::lit(&setup).record(|w| w.disturb_all(&[Next(Mishap::Fails), RequestPower(false)]));
    assert_eq!(record.remarks(), []);
}

#[test]
fn a_driver_that_fails_in_a_retraining_costs_a_power_cycle() {
    let setup = Setup::new(P500);
    let record = World::lit(&setup).record(|world| {
        world.disturb(LoseLock);
        world.run_for(ms(403));
        world.disturb(Next(Mishap::Fails));
    });
    assert_eq!(
        record.remarks()[1..],
        [Retraining(Cause::NoLock), PowerCycling(Cause::DisplayFailed)]
    );
}

#[test]
fn a_modeset_by_the_ui_does_not_hide_an_earlier_cause() {
    let setup = Setup::new(P500);
    let mut world = World::lit(&setup);
    world.disturb(Pulse(50));
    world.run_for(ms(10));
    world.disturb(UiSetsLegalMode);
    assert_eq!(world.sequencer.state(), (State::Recovering, Reason::Error(Cause::LockLost)));
}

#[test]
fn states_and_wires_have_the_names_that_clients_know() {
    use State::*;
    let states = [Off, Starting, On, Stopping, Recovering, Fault].map(State::name);
    assert_eq!(states.join(" "), "off starting on stopping recovering fault");
    let pins = Setup::new(T320).plan.auxiliaries;
    let outputs = Vec::from_iter(Output::all(1).map(|output| Wire::Output(output).name(&pins)));
    assert_eq!(outputs.join(" "), "vdd pins backlight write_protect i2c_enable");
    let others = [Wire::Input(Input::Htpdn), Wire::Input(Input::Lockn), Wire::Signal];
    assert_eq!(others.map(|wire| wire.name(&pins)).join(" "), "htpdn lockn signal");
    let links = [LinkState::Locked, LinkState::Unlocked, LinkState::Absent, LinkState::Unwatched];
    assert_eq!(links.map(LinkState::name).join(" "), "locked unlocked absent unwatched");
}

#[test]
fn a_panel_that_is_present_is_not_timed_out_while_its_signal_is_not_yet_due() {
    let setup = Setup::new(P500).with(|plan| plan.htpdn_timeout = ms(1));
    assert_eq!(World::new(&setup, false).record(|w| w.disturb(RequestPower(true))).remarks(), []);
}
