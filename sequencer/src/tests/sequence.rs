//! The exact times of the plain sequences. A display step takes 2 ms here, and training 1 ms.

use super::disturbance::Disturbance::*;
use super::setup::{MODELS, P500, PINS, Setup, T320, T460, T550, V500, ms};
use super::world::{Unreadable, World};
use crate::{Cause, Found, Instant, Output, Reason, Sequencer, SequencerCommand, Signal, State};

#[test]
fn each_panel_lights_as_soon_as_its_datasheet_allows() {
    for (model, edges) in [
        (P500, "2 +Vdd, 74 +Signal, 715 +Backlight"),
        (T550, "2 +Vdd, 184 +Signal, 635 +Backlight"),
        (T460, "2 +Vdd, 42 +Pins, 44 +Signal, 1304 +Backlight"),
        (T320, "2 +Vdd, 42 +Pins, 44 +Signal, 494 +Backlight"),
        (V500, "2 +Vdd, 12 +Pins, 34 +Signal, 534 +Backlight"),
    ] {
        let setup = Setup::new(model);
        assert_eq!(
            World::new(&setup, false).record(|w| w.disturb(RequestPower(true))).edges(),
            edges
        );
    }
}

#[test]
fn each_panel_goes_off_with_its_gaps_and_at_least_two_frames() {
    for (model, edges) in [
        (P500, "0 -Backlight, 35 -Signal, 35 -Vdd"),
        (T550, "0 -Backlight, 18 -Signal, 28 -Vdd"),
        (T460, "0 -Backlight, 102 -Signal, 102 -Pins, 147 -Vdd"),
        (T320, "0 -Backlight, 35 -Signal, 35 -Pins, 35 -Vdd"),
        (V500, "0 -Backlight, 202 -Signal, 202 -Pins, 222 -Vdd"),
    ] {
        let setup = Setup::new(model);
        assert_eq!(World::lit(&setup).record(|w| w.disturb(RequestPower(false))).edges(), edges);
    }
}

#[test]
fn each_interval_is_measured_once_from_the_right_edge() {
    let cycle = |model| {
        let setup = Setup::new(model);
        let cycle = |world: &mut World<'_>| {
            world.disturb(RequestPower(false));
            world.settle();
            world.disturb(RequestPower(true));
        };
        World::lit(&setup).record(cycle).intervals()
    };
    assert_eq!(
        cycle(T460),
        "backlight_off_to_signal_off 102, signal_off_to_vdd_off 45, pins_off_to_vdd_off 45, \
         off_time 500, vdd_to_pins 10, vdd_to_signal 12, signal_to_backlight 1260, pins_to_backlight 1262"
    );
    assert_eq!(
        cycle(T550),
        "backlight_off_to_signal_off 18, signal_off_to_vdd_off 10, \
         off_time 500, vdd_to_htpdn 150, vdd_to_signal 152, signal_to_backlight 450"
    );
}

#[test]
fn an_aborted_start_measures_nothing_from_the_run_before() {
    let setup = Setup::new(T460);
    let mut world = World::lit(&setup);
    world.record(|w| w.disturb(RequestPower(false)));
    world.run_for(ms(1000));
    let record = world.record(|world| {
        world.disturb(RequestPower(true));
        world.run_for(ms(10));
        world.disturb(RequestPower(false));
    });
    assert_eq!((&*record.edges(), &*record.intervals()), ("2 +Vdd, 10 -Vdd", "off_time 1002"));
}

#[test]
fn with_htpdn_unwired_the_signal_waits_for_its_latest_time() {
    let setup = Setup::new(T550).with(|plan| plan.watches_htpdn = false);
    let record = World::new(&setup, false).record(|w| w.disturb(RequestPower(true)));
    assert_eq!(record.edges(), "2 +Vdd, 234 +Signal, 685 +Backlight");
}

#[test]
fn pins_with_the_longer_wait_decide_the_backlight_and_vdd() {
    let setup = Setup::new(T320).with_option_pin(|pin| {
        pin.waits.to_backlight.as_mut().unwrap().min = ms(900);
        pin.waits.down.min = ms(7);
    });
    let mut world = World::new(&setup, false);
    assert!(world.record(|w| w.disturb(RequestPower(true))).edges().ends_with("942 +Backlight"));
    assert!(
        world.record(|w| w.disturb(RequestPower(false))).edges().ends_with("35 -Pins, 42 -Vdd")
    );
}

#[test]
fn a_change_of_mind_relights_unless_the_signal_has_stopped() {
    let setup = Setup::new(T460);
    for (pause, edges) in [
        (99, "0 -Backlight, 99 +Backlight"),
        (
            101,
            "0 -Backlight, 102 -Signal, 102 -Pins, 147 -Vdd, 647 +Vdd, 687 +Pins, 689 +Signal, 1949 +Backlight",
        ),
    ] {
        let record = World::lit(&setup).record(|world| {
            world.disturb(RequestPower(false));
            world.run_for(ms(pause));
            world.disturb(RequestPower(true));
        });
        assert_eq!(record.edges(), edges);
    }
}

#[test]
fn a_missed_maximum_is_reported_or_retried() {
    for (retries, power_ups, state) in [(false, 1, State::On), (true, 3, State::Fault)] {
        let setup = Setup::new(T320).with(|plan| plan.retries_missed_maximum = retries);
        let mut world = World::new(&setup, false);
        let record = world.record(|world| world.disturb_all(&[SlowDriver, RequestPower(true)]));
        assert!(record.intervals().contains("vdd_to_signal 130!"));
        assert_eq!((record.count(Output::Vdd), world.sequencer.state().0), (power_ups, state));
    }
}

#[test]
fn a_late_pin_is_retried_too() {
    let setup = Setup::new(T320).with(|plan| plan.retries_missed_maximum = true);
    let mut world = World::new(&setup, true);
    world.run_for(ms(2));
    // The daemon was not scheduled in time.
    world.now = world.now + ms(90);
    world.facts.lateness_excused = true;
    world.react();
    assert_eq!(world.sequencer.state(), (State::Recovering, Reason::Error(Cause::MissedMaximum)));
    assert_eq!(world.settle(), State::On);
}

#[test]
fn a_restart_under_a_lit_panel_makes_no_edge() {
    for model in MODELS {
        let setup = Setup::new(model);
        let mut world = World::lit(&setup);
        assert_eq!(world.record(|w| w.disturb(Crash)).events, []);
        assert_eq!(world.sequencer.state().0, State::On);
    }
}

#[test]
fn an_unknown_power_off_counts_as_just_now() {
    let setup = Setup::new(V500);
    for (recorded, first_edge) in [(true, "400 +Vdd"), (false, "1000 +Vdd")] {
        let mut world = World::lit(&setup);
        world.record(|w| w.disturb(RequestPower(false)));
        world.run_for(ms(600));
        world.facts.off_time_recorded = recorded;
        let record = world.record(|world| world.disturb_all(&[Crash, RequestPower(true)]));
        assert!(record.edges().starts_with(first_edge), "{}", record.edges());
    }
}

#[test]
fn a_record_of_a_power_off_counts_only_while_vdd_is_off() {
    let setup = Setup::new(T320);
    let start = |outputs_on: Vec<Output>| {
        let signal = Signal::Off;
        let off_since = Some(Instant(5));
        let found = Found {
            outputs_on,
            outputs_unsure: vec![],
            inputs_active: vec![],
            signal,
            owns_display: true,
            off_since,
        };
        Sequencer::new(setup.plan.clone(), setup.modes[0], false, &found, Instant(9))
    };
    assert_eq!(start(vec![]).off_since(), Some(Instant(5)));
    let mut powered = start(vec![Output::Vdd]);
    assert_eq!(powered.off_since(), None);
    powered.handle_command(Instant(20), SequencerCommand::OutputLost(Output::Vdd));
    assert_eq!(powered.off_since(), Some(Instant(20)));
}

#[test]
fn a_lit_panel_with_the_wrong_option_pin_is_cycled() {
    let setup = Setup::new(T320);
    let mut world = World::lit(&setup);
    world.set_output(PINS, false, false);
    let edges = world.record(|w| w.disturb(Crash)).edges();
    assert!(edges.starts_with("0 -Backlight, 35 -Signal, 35 -Vdd, 535 +Vdd, 575 +Pins"), "{edges}");
}

#[test]
fn what_feeds_an_unpowered_panel_is_cut_without_waiting() {
    let setup = Setup::new(T460);
    let mut world = World::new(&setup, false);
    world.set_output(PINS, true, false);
    world.set_signal(Signal::Legal(setup.modes[0]), false);
    assert_eq!(world.record(|w| w.disturb(Crash)).edges(), "0 -Pins, 2 -Signal");
}

#[test]
fn a_power_off_that_finds_the_signal_stopped_is_seen_through() {
    let setup = Setup::new(V500);
    let record = World::lit(&setup).record(|world| {
        world.disturb_all(&[UiBlanks, RequestPower(false)]);
        world.run_for(ms(10));
        world.disturb(RequestPower(true));
    });
    assert!(record.edges().contains("2 -Pins, 20 -Vdd, 1020 +Vdd"), "{}", record.edges());
}

#[test]
fn what_cannot_be_read_is_never_adopted_and_goes_off_in_order() {
    let setup = Setup::new(T460);
    let lines = [Output::Vdd, PINS, Output::Backlight].map(Unreadable::Line);
    for unreadable in lines.into_iter().chain([Unreadable::Signal]) {
        let edges = World::lit(&setup).record(|w| w.disturb(BlindRestart(unreadable))).edges();
        assert!(edges.starts_with("0 -Backlight, 102 -Signal, 102 -Pins, 147 -Vdd, "), "{edges}");
    }
}

#[test]
fn an_unreadable_bus_pin_goes_low_and_the_picture_stays() {
    let setup = Setup::new(T460);
    let restart = BlindRestart(Unreadable::Line(Output::WriteProtect));
    assert_eq!(World::lit(&setup).record(|w| w.disturb(restart)).edges(), "0 -WriteProtect");
}

#[test]
fn an_unreadable_vdd_voids_the_record_of_a_power_off() {
    let setup = Setup::new(T320);
    let restart = BlindRestart(Unreadable::Line(Output::Vdd));
    let record =
        World::new(&setup, false).record(|w| w.disturb_all(&[restart, RequestPower(true)]));
    assert!(record.edges().starts_with("0 -Vdd, 500 +Vdd"), "{}", record.edges());
}
