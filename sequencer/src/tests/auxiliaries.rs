//! A panel with a second rail, a reset and a standby line, and an enable that follows the signal.

use super::disturbance::Disturbance::*;
use super::setup::{RAILED, Setup, T320, ms};
use super::world::World;
use crate::Output;

const DOWN: &str =
    "0 -Backlight, 10 -Enable, 35 -Signal, 35 -Pins, 35 -Standby, 55 -Reset, 60 -Avdd, 72 -Vdd";

fn without_times(edges: &str) -> String {
    edges.replace(|c: char| c.is_ascii_digit() || c == ' ', "")
}

#[test]
fn each_wire_comes_on_as_soon_as_it_may_and_goes_off_in_reverse() {
    let setup = Setup::new(RAILED);
    let mut world = World::new(&setup, false);
    let on = world.record(|w| w.disturb(RequestPower(true)));
    assert_eq!(
        on.edges(),
        "2 +Vdd, 37 +Avdd, 42 +Pins, 47 +Reset, 48 +Standby, 169 +Signal, 209 +Enable, 709 +Backlight"
    );
    assert_eq!(
        on.intervals(),
        "vdd_to_avdd 5, vdd_to_pins 10, avdd_to_reset 10, reset_to_standby 1, vdd_to_signal 137, \
         reset_to_signal 122, signal_to_enable 40, signal_to_backlight 540, enable_to_backlight 500, \
         pins_to_backlight 667"
    );
    let off = world.record(|w| w.disturb(RequestPower(false)));
    assert_eq!(off.edges(), DOWN);
    assert_eq!(
        off.intervals(),
        "backlight_off_to_enable_off 10, backlight_off_to_signal_off 35, enable_off_to_signal_off 25, \
         signal_off_to_reset_off 20, standby_off_to_reset_off 20, reset_off_to_avdd_off 5, \
         signal_off_to_vdd_off 37, avdd_off_to_vdd_off 12, pins_off_to_vdd_off 37"
    );
}

#[test]
fn a_restart_makes_no_edge_and_a_new_rate_moves_only_what_follows_the_signal() {
    let setup = Setup::new(RAILED);
    let mut world = World::lit(&setup);
    assert_eq!(world.record(|w| w.disturb(Crash)).edges(), "");
    assert_eq!(
        without_times(&world.record(|w| w.disturb(Rate(1))).edges()),
        "-Backlight,-Enable,-Signal,+Signal,+Enable,+Backlight"
    );
}

#[test]
fn what_a_lost_rail_fed_is_cut_at_once() {
    let setup = Setup::new(RAILED);
    let edges = World::lit(&setup).record(|w| w.disturb(ReplugRail)).edges();
    assert!(
        edges.starts_with("0 -Backlight, 0 -Standby, 0 -Reset, 4 -Signal, 4 -Enable"),
        "{edges}"
    );
}

#[test]
fn with_vdd_left_to_the_kernel_every_line_waits_for_the_signal() {
    let setup = Setup::new(T320).left_to_kernel();
    let mut world = World::new(&setup, false);
    let on = world.record(|w| w.disturb(RequestPower(true)));
    assert_eq!(on.edges(), "2 +Vdd, 34 +Signal, 74 +Pins, 524 +Backlight");
    assert_eq!(on.intervals(), "signal_to_backlight 490, pins_to_backlight 450");
    world.run_for(ms(1000));
    // Stopping the signal cuts VDD, so a new rate has to keep the off time.
    let record = world.record(|w| w.disturb(Rate(1)));
    assert!(without_times(&record.edges()).starts_with("-Backlight,-Pins,-Signal,-Vdd"));
    assert_eq!(record.count(Output::Vdd), 1);
}
