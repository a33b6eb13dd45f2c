//! Everything that leads up to a refresh comes out of the still-picture limit.

use std::time::Duration;

use paneld_care::CareEvent;

use crate::scene::{STILL, Scene};
use crate::television::{Television, rules};
use crate::{HOUR, MINUTE, SECOND};

const LIMIT: Duration = Duration::from_secs(300);

#[test]
fn no_grace_time_carries_a_picture_past_the_limit() {
    for (grace, given) in [(0, 0), (1, 1), (60, 60), (150, 150), (3600, 150)] {
        for (scene, seed) in STILL.into_iter().zip(0..) {
            let config = format!("grace = '{grace}s'");
            let mut tv = Television::at("2027-01-04T12:00Z", &config, scene, seed);
            assert!(tv.taken_within(LIMIT).is_some(), "{scene:?} with {config}");
            assert_eq!(tv.events[0].1, CareEvent::RefreshDue(given * SECOND));
            assert_eq!(tv.care.report().record.overruns, 0);
        }
    }
}

#[test]
fn a_picture_that_stops_between_two_looks_is_refreshed_within_the_limit() {
    for (scene, offset) in STILL.into_iter().flat_map(|scene| (0..30).map(move |n| (scene, n))) {
        let mut tv = Television::new("", Scene::Film);
        tv.run(MINUTE + offset * SECOND / 2);
        tv.scene = scene;
        assert!(tv.taken_within(LIMIT).unwrap() > LIMIT - 20 * SECOND, "{scene:?}");
    }
}

#[test]
fn the_time_to_take_the_display_comes_out_of_the_limit() {
    for takeover in [2, 10, 20].map(|seconds| seconds * SECOND) {
        let mut tv = Television::new("", Scene::MenuWithLargeClock);
        tv.care.set_rules(rules("").with_takeover(takeover));
        let took = tv.taken_within(HOUR).unwrap() + takeover;
        assert!((LIMIT - 2 * SECOND..=LIMIT).contains(&took), "{took:?}");
        assert_eq!(tv.events[0].1, CareEvent::RefreshDue(20 * SECOND));
    }
}

#[test]
fn an_inhibit_that_ends_before_the_limit_does_not_carry_the_picture_past_it() {
    for length in (260..300).map(|seconds| seconds * SECOND) {
        let mut tv = Television::new("", Scene::Menu);
        tv.care.inhibit(":1.1", "slides", "a talk", length).unwrap();
        assert!(tv.taken_within(LIMIT).is_some_and(|took| took >= length), "{length:?}");
    }
}

#[test]
fn a_restart_in_the_grace_time_does_not_begin_it_again() {
    for before in (275..298).map(|seconds| seconds * SECOND) {
        let mut tv = Television::new("", Scene::Menu);
        let start = tv.time;
        tv.run(before);
        tv.restart();
        tv.taken_within(HOUR);
        assert!(tv.time - start <= LIMIT, "restarted after {before:?}");
    }
}

#[test]
fn the_grace_after_a_long_inhibit_is_given_once() {
    let breaks: [fn(&mut Television); 2] = [Television::restart, |tv| {
        tv.wanted_on = false;
        tv.run(SECOND);
        tv.wanted_on = true;
    }];
    for interrupt in breaks {
        let mut tv = Television::new("", Scene::Menu);
        tv.care.inhibit(":1.1", "slides", "a talk", 2 * LIMIT).unwrap();
        tv.run(2 * LIMIT + 8 * SECOND);
        interrupt(&mut tv);
        tv.run(8 * SECOND);
        interrupt(&mut tv);
        let left = tv.taken_within(HOUR).unwrap();
        assert!((3 * SECOND..=5 * SECOND).contains(&left), "{left:?}");
    }
}

#[test]
fn a_new_inhibit_in_the_grace_time_is_followed_by_a_whole_one() {
    let mut tv = Television::new("", Scene::Menu);
    tv.care.inhibit(":1.1", "slides", "a talk", 2 * LIMIT).unwrap();
    tv.run(2 * LIMIT + 8 * SECOND);
    tv.care.inhibit(":1.1", "slides", "questions", LIMIT).unwrap();
    assert!(tv.taken_within(HOUR).unwrap() >= LIMIT + 20 * SECOND);
}

#[test]
fn a_picture_that_outlasts_the_limit_at_all_is_an_overrun() {
    let mut tv = Television::new("", Scene::Menu);
    tv.care.inhibit(":1.1", "slides", "a talk", LIMIT + SECOND).unwrap();
    tv.taken_within(HOUR);
    assert_eq!(tv.care.report().record.overruns, 1);
}
