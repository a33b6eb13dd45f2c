//! Dimming by the time of day and by the light sensor.

use std::time::Duration;

use fastrand::Rng;
use paneld_care::{CeilingCause, LightSensorState};

use crate::scene::Scene;
use crate::television::{Television, instant};
use crate::{HOUR, MINUTE, SECOND};

/// Each tenfold of `lux + 1` adds 30.
const SENSOR: &str = "[backlight]\nsensor = { device = 'any', curve = [[0, 10], [999, 100]] }\n";

fn shine(tv: &mut Television, lux: f64) {
    tv.lux = Box::new(move |_| Some(lux));
}

fn lit_at(lux: f64, config: &str) -> Television {
    let mut tv = Television::new(config, Scene::Film);
    shine(&mut tv, lux);
    tv.restart();
    tv.ceilings.drain(..tv.ceilings.len() - 1);
    tv
}

fn levels(tv: &Television) -> Vec<u8> {
    tv.ceilings.iter().map(|(_, level)| *level).collect()
}

#[test]
fn the_dimmest_open_window_applies_even_while_the_panel_is_off() {
    let config = "[backlight]\ndim = [{ from = '20:00', to = '07:00', brightness = 60 },
        { from = '23:00', to = '05:00', brightness = 20 }, { dates = '01-06', brightness = 80 }]";
    for wanted_on in [true, false] {
        let mut tv = Television::new(config, Scene::Film);
        tv.wanted_on = wanted_on;
        tv.run(54 * HOUR);
        let expected = [
            ("04T12", 100),
            ("04T20", 60),
            ("04T23", 20),
            ("05T05", 60),
            ("05T07", 100),
            ("05T20", 60),
            ("05T23", 20),
            ("06T05", 60),
            ("06T07", 80),
        ];
        let at = |(hour, level)| (instant(&format!("2027-01-{hour}:00+01")), level);
        assert_eq!(tv.ceilings, expected.map(at));
    }
}

#[test]
fn the_panel_comes_on_at_the_curves_value() {
    let mut tv = lit_at(0.0, SENSOR);
    for (lux, level) in [(9.0, Some(40)), (99.0, Some(70)), (50_000.0, None), (0.0, Some(10))] {
        tv.wanted_on = false;
        tv.obey();
        assert_eq!(tv.care.deadline(), None, "the sensor is read while the panel is off");
        shine(&mut tv, lux);
        tv.wanted_on = true;
        tv.obey();
        assert_eq!(tv.ceiling(), level);
    }
}

#[test]
fn the_sensor_is_read_once_before_the_first_power_on() {
    let mut tv = lit_at(9.0, SENSOR);
    tv.wanted_on = false;
    tv.reboot(HOUR, true);
    assert_eq!((tv.powered, tv.ceiling(), tv.care.deadline()), (false, Some(40), None));
}

#[test]
fn a_step_of_the_light_is_followed_slowly_in_one_direction_and_to_its_end() {
    let mut tv = lit_at(9.0, SENSOR);
    shine(&mut tv, 99.0);
    tv.run(22 * SECOND);
    // One time constant after the median has let the step through.
    assert_eq!(tv.ceiling(), Some(59));
    tv.run(5 * MINUTE);
    let levels = levels(&tv);
    assert!(levels.is_sorted() && levels.ends_with(&[69, 70]), "{levels:?}");
    assert!(levels.windows(2).all(|pair| pair[1] - pair[0] <= 7), "{levels:?}");
}

#[test]
fn noise_slow_swings_and_flashes_never_make_it_hunt() {
    let noise = |time: Duration| 70.0 + 60.0 * Rng::with_seed(time.as_secs()).f64();
    let swing = |time: Duration| 99.0 + 14.0 * (time.as_secs_f64() / 100.0).sin();
    let flash = |time: Duration| if time.as_secs() % 20 < 2 { 50_000.0 } else { 99.0 };
    for light in [noise, swing, flash] {
        // The light first rises to this level, so that the filter has a direction.
        let mut tv = lit_at(9.0, SENSOR);
        tv.lux = Box::new(move |time| Some(light(time)));
        tv.run(24 * HOUR);
        let levels = levels(&tv);
        assert!(levels.is_sorted() && (68..=73).contains(levels.last().unwrap()), "{levels:?}");
    }
}

#[test]
fn a_failed_sensor_gives_way_to_the_set_brightness_and_a_flapping_one_changes_nothing() {
    let mut tv = lit_at(9.0, SENSOR);
    let flapping = |time: Duration| time.as_secs().is_multiple_of(3).then_some(9.0);
    for bad in [None, Some(-1.0), Some(f64::NAN), Some(f64::INFINITY)] {
        tv.lux = Box::new(flapping);
        tv.run(MINUTE);
        assert_eq!(tv.ceiling(), Some(40));
        tv.lux = Box::new(move |_| bad);
        tv.run(6 * SECOND);
        tv.lux = Box::new(flapping);
        tv.run(MINUTE);
        let report = tv.care.report();
        assert_eq!((report.light_sensor, report.lux), (LightSensorState::Failed, None));
        shine(&mut tv, 9.0);
        tv.run(6 * SECOND);
        assert_eq!(tv.care.report().light_sensor, LightSensorState::Normal);
    }
    assert_eq!(levels(&tv), [40, 100, 40, 100, 40, 100, 40, 100, 40]);
}

#[test]
fn the_lowest_of_schedule_sensor_and_heat_applies() {
    let config =
        format!("heat.sensor = 'any'\n{SENSOR}dim = [{{ days = 'mon', brightness = 60 }}]");
    let mut tv = lit_at(99.0, &config);
    for (lux, celsius, percent, cause) in [
        (99.0, 25.0, 60, CeilingCause::Schedule),
        (99.0, 46.0, 50, CeilingCause::Heat),
        (9.0, 46.0, 40, CeilingCause::Sensor),
        (-1.0, 25.0, 60, CeilingCause::Schedule),
    ] {
        shine(&mut tv, lux);
        tv.celsius = Some(celsius);
        tv.run(5 * MINUTE);
        let ceiling = tv.care.demands().brightness_ceiling.unwrap();
        assert_eq!((ceiling.percent, ceiling.cause), (percent, cause));
    }
}

#[test]
fn a_schedule_costs_a_wake_up_at_each_of_its_edges_and_no_more() {
    let mut tv = Television::new(
        "[backlight]\ndim = [{ from = '20:00', to = '07:00', brightness = 60 }]",
        Scene::Film,
    );
    let mut plain = Television::new("", Scene::Film);
    tv.run(24 * HOUR);
    plain.run(24 * HOUR);
    assert_eq!(tv.wake_ups, plain.wake_ups + 2);
}
