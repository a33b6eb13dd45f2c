//! A board whose VDD has not been measured: any legal rise, and the profile's longest decay.

use super::disturbance::Disturbance::*;
use super::record::Record;
use super::setup::{MODELS, Setup, T320, T460, V500, ms};
use super::world::World;
use crate::{DisplayOp, Output};

fn cycle(setup: &Setup) -> Record {
    World::lit(setup).record(|world| {
        world.disturb(RequestPower(false));
        world.settle();
        world.disturb(RequestPower(true));
    })
}

/// A power-on whose signal comes this many milliseconds after VDD's GPIO edge.
fn power_on_with_signal_at(setup: &Setup, delay: u64) -> Record {
    let mut world = World::new(setup, false);
    world.facts.lateness_excused = true;
    world.record(|world| {
        world.disturb(RequestPower(true));
        while !matches!(world.op, Some(DisplayOp::Enable(_))) {
            world.run_until(world.next_event().unwrap());
        }
        world.times.op_ends = world.times.vdd + ms(delay);
    })
}

#[test]
fn the_off_time_counts_from_the_end_of_the_decay() {
    let record = cycle(&Setup::unmeasured(T460));
    assert!(record.edges().contains("147 -Vdd, 947 +Vdd"), "{}", record.edges());
    assert!(record.intervals().contains("off_time 500,"), "{}", record.intervals());
}

#[test]
fn the_decay_is_waited_for_after_a_restart_and_before_a_backoff() {
    let setup = Setup::unmeasured(T320).with(|plan| plan.retrains = 0);
    let mut world = World::new(&setup, false);
    world.facts.off_time_recorded = false;
    let edges = world.record(|world| world.disturb_all(&[Crash, RequestPower(true)])).edges();
    assert!(edges.starts_with("800 +Vdd"), "{edges}");
    let edges = world.record(|w| w.disturb(UiSetsIllegalMode)).edges();
    assert!(edges.contains("35 -Vdd, 1135 +Vdd"), "{edges}");
}

#[test]
fn every_shipped_panel_passes_however_fast_vdd_rises() {
    for model in MODELS {
        let intervals = cycle(&Setup::unmeasured(model)).intervals();
        assert!(!intervals.contains(['!', '?']), "{model}: {intervals}");
    }
}

#[test]
fn a_maximum_counts_from_the_fastest_rise_and_only_a_sure_miss_is_retried() {
    let setup = Setup::unmeasured(T320).with(|plan| plan.retries_missed_maximum = true);
    for (delay, interval, power_ups) in [
        (50, "vdd_to_signal 20,", 1),
        (51, "vdd_to_signal 50?", 1),
        (75, "vdd_to_signal 74?", 1),
        (80, "vdd_to_signal 79?", 1),
        (81, "vdd_to_signal 80!", 2),
    ] {
        let record = power_on_with_signal_at(&setup, delay);
        assert!(record.intervals().contains(interval), "{}", record.intervals());
        assert_eq!(record.count(Output::Vdd), power_ups, "{delay}");
    }
}

#[test]
fn an_aim_gives_way_to_the_maximum_and_the_maximum_to_the_minimum() {
    // VDD rises in 0.5 to 10 ms, and the maximum is 50 ms. The modeset takes 2 ms.
    for (min, aim, edge, interval) in [
        (0, 20, "34 +Signal", "vdd_to_signal 22,"),
        (0, 45, "34 +Signal", "vdd_to_signal 22,"),
        (45, 48, "59 +Signal", "vdd_to_signal 56?"),
    ] {
        let setup = Setup::unmeasured(V500).with_power(|power| {
            (power.vdd_to_signal.min, power.vdd_to_signal.aim) = (ms(min), Some(ms(aim)));
        });
        let mut world = World::new(&setup, false);
        world.facts.lateness_excused = min > 0;
        let record = world.record(|w| w.disturb(RequestPower(true)));
        assert!(record.edges().contains(edge), "{}", record.edges());
        assert!(record.intervals().contains(interval), "{}", record.intervals());
    }
}
