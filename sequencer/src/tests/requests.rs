//! Holds, modes, the display and the bus.

use super::disturbance::Disturbance::*;
use super::setup::{P500, Setup, T320, V500, ms};
use super::world::{Mishap, World};
use crate::SequencerEvent::{DisplayHeld, I2cDenied, I2cOpen, ModeRefused, PowerCycling};
use crate::{Cause, Hold, LegalMode, Output, Reason, SequencerCommand, Signal, State};

#[test]
fn a_mode_outside_the_limits_cannot_be_made() {
    let setup = Setup::new(P500);
    let slow = drm_modes::Mode { clock_khz: 495_000, ..setup.modes[0].mode() };
    assert!(LegalMode::new(&setup.profile, slow).unwrap_err().contains("line rate"));
}

#[test]
fn the_highest_hold_is_the_reason_and_the_request_outlives_them() {
    let setup = Setup::new(T320);
    let mut world = World::lit(&setup);
    let mut hold = |hold, on| {
        world.record(|w| w.send_command(SequencerCommand::Hold(hold, on)));
        world.sequencer.state()
    };
    assert_eq!(hold(Hold::Rest, true), (State::Off, Reason::Hold(Hold::Rest)));
    assert_eq!(hold(Hold::Heat, true), (State::Off, Reason::Hold(Hold::Heat)));
    assert_eq!(hold(Hold::Heat, false), (State::Off, Reason::Hold(Hold::Rest)));
    assert_eq!(hold(Hold::Rest, false), (State::On, Reason::Requested));
}

#[test]
fn the_mode_changes_in_the_dark_and_only_if_it_differs() {
    let setup = Setup::new(P500);
    let mut world = World::lit(&setup);
    assert_eq!(world.record(|w| w.disturb(Rate(0))).events, []);
    let record = world.record(|world| {
        world.disturb(Rate(1));
        assert!(world.sequencer.is_changing_mode() && !world.sequencer.is_at_rest());
        world.run_for(ms(10));
        assert_eq!(world.sequencer.state(), (State::Starting, Reason::ChangingMode));
    });
    assert_eq!(record.edges(), "4 -Backlight, 39 -Signal, 61 +Signal, 702 +Backlight");
    assert_eq!(record.intervals(), "backlight_off_to_signal_off 35, signal_to_backlight 640");
    assert_eq!(
        (world.sequencer.signal(), world.sequencer.is_changing_mode()),
        (Signal::Legal(setup.modes[1]), false)
    );
}

#[test]
fn a_mode_chosen_while_off_is_the_first_on_the_wire() {
    let setup = Setup::new(P500);
    let mut world = World::new(&setup, false);
    let record = world.record(|world| {
        world.disturb_all(&[Rate(1), RequestPower(true)]);
        for _ in 0..2 {
            assert_eq!(world.sequencer.state(), (State::Starting, Reason::Requested));
            world.run_for(ms(10));
        }
    });
    assert_eq!(
        (record.edges().matches("Signal").count(), world.signal),
        (1, Signal::Legal(setup.modes[1]))
    );
}

#[test]
fn a_mode_that_the_driver_refuses_falls_back_to_the_last_good_one() {
    let setup = Setup::new(T320);
    // The test commit comes at 2 ms, and the real one at 59.
    for (failing_from, power_ups) in [(3, 0), (60, 1)] {
        let mut world = World::lit(&setup);
        let record = world.record(|world| {
            world.disturb(Rate(1));
            world.run_for(ms(failing_from));
            world.disturb(Next(Mishap::Fails));
        });
        assert_eq!(
            (&record.remarks()[0], record.count(Output::Backlight)),
            (&ModeRefused, power_ups)
        );
        assert_eq!(
            (world.sequencer.wanted_mode(), world.signal),
            (setup.modes[0], Signal::Legal(setup.modes[0]))
        );
    }
}

#[test]
fn a_driver_that_refuses_the_only_mode_never_gets_vdd() {
    let setup = Setup::new(T320).with(|plan| plan.power_cycles = 0);
    let mut world = World::new(&setup, false);
    let record =
        world.record(|world| world.disturb_all(&[Next(Mishap::Fails), RequestPower(true)]));
    assert_eq!((&*record.edges(), world.sequencer.state().0), ("", State::Fault));
}

#[test]
fn a_hung_ui_keeps_vdd_up_but_not_the_backlight() {
    let setup = Setup::new(T320);
    let record = World::lit(&setup).record(|world| {
        world.disturb_all(&[UiHung(true), RequestPower(false)]);
        world.run_for(ms(4060));
        world.disturb(UiHung(false));
    });
    assert_eq!(record.edges(), "0 -Backlight, 4104 -Signal, 4104 -Pins, 4104 -Vdd");
    assert_eq!(record.remarks(), [DisplayHeld, DisplayHeld]);
}

#[test]
fn a_hung_ui_makes_a_mode_change_or_a_picture_give_up_without_an_edge() {
    let setup = Setup::new(T320);
    for request in [Rate(1), Borrow(true)] {
        let mut world = World::lit(&setup);
        let record = world.record(|world| world.disturb_all(&[UiHung(true), request]));
        assert_eq!(record.events, [DisplayHeld]);
        assert_eq!(
            (world.sequencer.wanted_mode(), world.sequencer.ui_has_display()),
            (setup.modes[0], true)
        );
    }
}

#[test]
fn a_borrowed_display_is_ours_only_while_lit_and_then_goes_back() {
    let setup = Setup::new(P500);
    let mut world = World::lit(&setup);
    let sharing = |world: &World<'_>| {
        let sequencer = &world.sequencer;
        (sequencer.is_borrowed(), sequencer.can_show_picture(), sequencer.ui_has_display())
    };
    for (disturbance, at_once, settled) in [
        (Borrow(true), (true, false, false), (true, true, false)),
        (Rate(1), (true, false, false), (true, true, false)),
        (RequestPower(false), (true, false, false), (true, false, false)),
        (RequestPower(true), (true, false, false), (true, true, false)),
        (Borrow(false), (false, false, false), (false, false, true)),
    ] {
        world.disturb(disturbance);
        assert_eq!(sharing(&world), at_once, "{disturbance:?}");
        world.settle();
        assert_eq!(sharing(&world), settled, "{disturbance:?}");
    }
}

#[test]
fn the_ui_gets_the_display_with_lock_and_before_the_light() {
    let setup = Setup::new(P500);
    let mut world = World::new(&setup, true);
    world.disturb(CanLock(false));
    world.run_for(ms(200));
    assert!(!world.facts.ui_has_display);
    world.disturb(CanLock(true));
    world.run_for(ms(10));
    assert!(
        world.facts.ui_has_display && !world.sequencer.is_lit() && world.sequencer.is_powered()
    );
}

#[test]
fn the_bus_opens_after_its_wait_and_not_on_a_dark_panel() {
    let setup = Setup::new(T320);
    let mut world = World::new(&setup, false);
    assert_eq!(world.record(|w| w.disturb(OpenI2c)).events, [I2cDenied]);
    let record = world.record(|world| world.disturb_all(&[RequestPower(true), OpenI2c]));
    assert!(record.edges().contains("182 +WriteProtect") && !world.sequencer.is_at_rest());
    assert_eq!(world.record(|w| w.disturb(CloseI2c)).edges(), "0 -WriteProtect");
    assert_eq!(world.record(|w| w.send_command(SequencerCommand::OpenI2c(None))).events, [I2cOpen]);
}

#[test]
fn a_power_off_waits_for_the_bus_but_not_for_ever() {
    let setup = Setup::new(P500);
    for (closes, edges) in [
        (true, "0 -Backlight, 1000 -WriteProtect, 1002 -Signal, 1002 -Vdd"),
        (false, "0 -Backlight, 4000 -WriteProtect, 4002 -Signal, 4002 -Vdd"),
    ] {
        let mut world = World::lit(&setup);
        world.disturb(OpenI2c);
        world.run_for(ms(5000));
        let record = world.record(|world| {
            world.disturb(RequestPower(false));
            world.run_for(ms(1000));
            if closes {
                world.disturb(CloseI2c);
            }
        });
        assert_eq!((&*record.edges(), record.remarks().is_empty()), (edges, closes));
    }
}

#[test]
fn wp_goes_low_after_a_failure_or_a_crash_and_the_picture_stays() {
    let setup = Setup::new(T320);
    let mut world = World::lit(&setup);
    let record =
        world.record(|world| world.disturb_all(&[Next(Mishap::FailsAfterEffect), OpenI2c]));
    assert_eq!((&*record.edges(), record.remarks()), ("0 -WriteProtect", vec![I2cDenied]));
    world.disturb(OpenI2c);
    let record = world.record(|world| world.disturb_all(&[Next(Mishap::Fails), CloseI2c]));
    assert_eq!((&*record.edges(), record.remarks()), ("20 -WriteProtect", vec![]));
    world.disturb(OpenI2c);
    assert_eq!(world.record(|w| w.disturb(Crash)).edges(), "0 -WriteProtect");
}

#[test]
fn a_slow_release_delays_the_backlight_only_where_the_ui_may_change_the_mode() {
    for (waits, backlight) in [(false, "320 +Backlight"), (true, "390 +Backlight")] {
        let mut setup = Setup::new(T320).with(|plan| {
            (plan.auxiliaries, plan.lights_after_release) = ([].into(), waits);
            plan.power.signal_to_backlight.min = ms(50);
        });
        setup.profile.power = Some(setup.plan.power.clone());
        let mut world = World::new(&setup, false);
        let edges =
            world.record(|world| world.disturb_all(&[SlowDriver, RequestPower(true)])).edges();
        assert!(edges.ends_with(backlight), "{edges}");
    }
}

#[test]
fn vdd_outlasts_a_removed_display_by_the_time_that_its_driver_needs_to_stop() {
    let setup = Setup::new(P500);
    let record = World::lit(&setup).record(|w| w.disturb(ReplugDisplay));
    assert_eq!(record.edges(), "0 -Backlight, 33 -Vdd");
    let record = World::new(&setup, true).record(|world| {
        world.run_for(ms(10));
        world.disturb(ReplugDisplay);
    });
    assert_eq!(record.edges(), "2 +Vdd, 10 -Vdd");
}

#[test]
fn a_failure_to_set_the_mode_that_worked_before_is_no_refusal() {
    let setup = Setup::new(T320);
    let mut world = World::lit(&setup);
    world.record(|w| w.disturb(RequestPower(false)));
    let record =
        world.record(|world| world.disturb_all(&[Next(Mishap::Fails), RequestPower(true)]));
    assert_eq!(record.remarks(), [PowerCycling(Cause::DisplayFailed)]);
}

#[test]
fn a_power_off_between_two_modes_waits_for_the_bus_and_reports_the_missed_maximum() {
    let setup = Setup::new(V500).with_power(|power| power.signal_restart.needs_power_cycle = false);
    let record = World::lit(&setup).record(|world| {
        world.disturb_all(&[OpenI2c, Rate(1)]);
        world.run_for(ms(210));
        world.disturb(RequestPower(false));
        world.run_for(ms(100));
        world.disturb(CloseI2c);
    });
    assert!(record.intervals().contains("signal_off_to_vdd_off 104!"), "{}", record.intervals());
}

#[test]
fn a_panel_that_needs_a_signal_under_power_is_power_cycled_to_restart_it() {
    let setup = Setup::new(V500);
    for disturbance in [Rate(1), UiSetsIllegalMode] {
        let record = World::lit(&setup).record(|w| w.disturb(disturbance));
        let edges = record.edges().replace(|c: char| c.is_ascii_digit() || c == ' ', "");
        let cycle = "-Backlight,-Signal,-Pins,-Vdd,+Vdd,+Pins,+Signal,+Backlight";
        assert!(edges.ends_with(cycle) && !record.intervals().contains('!'), "{edges}");
    }
}

#[test]
fn such_a_panel_is_not_power_cycled_for_a_refused_mode_or_a_signal_that_has_stopped() {
    let setup = Setup::new(V500);
    let refused = World::lit(&setup).record(|world| {
        world.disturb(Rate(1));
        world.run_for(ms(3));
        world.disturb(Next(Mishap::Fails));
    });
    assert_eq!(refused.events, [ModeRefused]);
    assert_eq!(World::lit(&setup).record(|w| w.disturb(UiBlanks)).count(Output::Vdd), 0);
}

#[test]
fn keeping_dark_switches_only_the_backlight_and_the_panel_stays_on() {
    let setup = Setup::new(P500);
    let mut world = World::lit(&setup);
    world.disturb(Borrow(true));
    world.settle();
    for (dark, edge) in [(true, "0 -Backlight"), (false, "0 +Backlight")] {
        let record = world.record(|world| {
            world.disturb(KeepDark(dark));
            assert!(world.sequencer.state().0 == State::On && world.sequencer.can_show_picture());
        });
        assert_eq!(record.edges(), edge);
    }
}

#[test]
fn a_dark_panel_starts_and_recovers_any_number_of_times_without_a_flash() {
    let setup = Setup::new(P500);
    let mut world = World::new(&setup, false);
    world.disturb_all(&[KeepDark(true), RequestPower(true)]);
    for disturbance in [LoseLock; 30].into_iter().chain([Crash, Rate(1)]) {
        let record = world.record(|world| {
            world.run_for(ms(20_000));
            world.disturb(disturbance);
        });
        assert_eq!((world.sequencer.state().0, record.count(Output::Backlight)), (State::On, 0));
    }
}
