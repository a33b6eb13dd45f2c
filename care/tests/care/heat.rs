//! The heat guard. The profile allows 50 °C of air and 65 °C on the surface.

use paneld_care::HeatState::{self, *};

use crate::MINUTE;
use crate::scene::Scene;
use crate::television::Television;

#[track_caller]
fn follows(keys: &str, steps: &[(Option<f64>, HeatState, bool, Option<u8>)]) {
    let mut tv = Television::new(&format!("[heat]\nsensor = 'any'\n{keys}"), Scene::Film);
    for &(celsius, state, powered, ceiling) in steps {
        tv.celsius = celsius;
        tv.run(MINUTE);
        tv.restart();
        tv.run(MINUTE);
        let found = (tv.care.report().heat, tv.powered, tv.ceiling());
        assert_eq!(found, (state, powered, ceiling), "at {celsius:?}");
    }
}

#[test]
fn heat_dims_then_powers_down_and_lets_go_with_hysteresis() {
    let steps = [
        (Some(-5.0), Cold, true, None),
        (Some(44.9), Normal, true, None),
        (Some(45.0), Dimmed, true, Some(50)),
        (Some(50.0), Off, false, Some(50)),
        (Some(47.1), Off, false, Some(50)),
        (Some(47.0), Dimmed, true, Some(50)),
        (Some(42.1), Dimmed, true, Some(50)),
        (Some(42.0), Normal, true, None),
    ];
    follows("", &steps);
}

#[test]
fn a_surface_sensor_has_the_surface_limit() {
    let steps = [(Some(59.0), Normal, true, None), (Some(65.0), Off, false, Some(20))];
    follows("measures = 'surface'\ndim_percent = 20", &steps);
}

#[test]
fn a_failed_sensor_is_reported_and_lifts_nothing() {
    let steps = [
        (None, SensorFailed, true, None),
        (Some(51.0), Off, false, Some(50)),
        (Some(-273.0), SensorFailed, false, Some(50)),
        (Some(f64::NAN), SensorFailed, false, Some(50)),
        (Some(20.0), Normal, true, None),
    ];
    follows("", &steps);
}

#[test]
fn a_failed_sensor_can_be_made_to_dim_or_power_down() {
    follows("on_failure = 'dim'", &[(None, SensorFailed, true, Some(50))]);
    let steps = [(None, SensorFailed, false, Some(50)), (Some(20.0), Normal, true, None)];
    follows("on_failure = 'off'", &steps);
}

#[test]
fn a_cold_panel_can_be_held_off_until_it_has_warmed() {
    let steps = [
        (Some(0.0), Normal, true, None),
        (Some(-0.1), Cold, false, None),
        (Some(2.9), Cold, false, None),
        (None, SensorFailed, false, None),
        (Some(3.0), Normal, true, None),
    ];
    follows("on_cold = 'off'", &steps);
    follows("on_cold = 'off'\ncold_c = 10", &[(Some(9.0), Cold, false, None)]);
}

#[test]
fn a_panel_that_got_cold_in_standby_is_held_before_it_is_asked_for() {
    let mut tv = Television::new("heat = { sensor = 'any', on_cold = 'off' }", Scene::Film);
    tv.wanted_on = false;
    tv.run(MINUTE);
    tv.celsius = Some(-10.0);
    tv.run(MINUTE);
    assert!(tv.care.demands().off_for_cold);
}
