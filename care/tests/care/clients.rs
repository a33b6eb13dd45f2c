//! Inhibits, hints, user activity and ageing.

use std::time::Duration;

use paneld_care::{CareEvent, Doing, InhibitError, Outcome, Panel};

use crate::scene::Scene;
use crate::television::{Eyes, Television};
use crate::{HOUR, MINUTE, SECOND};

fn interrupted_after_four_seconds() -> Television {
    let mut tv = Television::new("", Scene::Menu);
    tv.taken_within(HOUR);
    tv.run(4 * SECOND);
    tv.care.user_active();
    tv.obey();
    assert_eq!(tv.events[1].1, CareEvent::RefreshEnded(Outcome::Interrupted));
    assert_eq!((tv.showing, tv.care.report().owed), (None, 6 * SECOND));
    tv
}

#[test]
fn activity_ends_a_refresh_and_the_rest_is_paid_when_the_user_is_idle() {
    let mut tv = interrupted_after_four_seconds();
    assert_eq!(tv.care.report().record.refreshes, 0);
    assert!((2 * MINUTE..3 * MINUTE).contains(&tv.taken_within(HOUR).unwrap()));
    assert_eq!(tv.run_until(HOUR, |tv| tv.showing.is_none()), Some(6 * SECOND));
    assert_eq!(tv.care.report().record.refreshes, 1);
}

#[test]
fn after_a_restart_or_a_new_picture_the_remainder_joins_the_next_refresh() {
    let changes: [fn(&mut Television); 2] = [Television::restart, |tv| tv.backdrop += 1];
    for change in changes {
        let mut tv = interrupted_after_four_seconds();
        change(&mut tv);
        assert!(tv.taken_within(HOUR).unwrap() > 295 * SECOND);
        assert_eq!(tv.run_until(HOUR, |tv| tv.showing.is_none()), Some(16 * SECOND));
    }
}

#[test]
fn a_busy_user_defers_the_remainder_only_up_to_the_limit() {
    let mut tv = interrupted_after_four_seconds();
    let start = tv.time;
    while tv.taken_within(30 * SECOND).is_none() {
        tv.care.user_active();
    }
    assert!((295 * SECOND..=300 * SECOND).contains(&(tv.time - start)));
}

#[test]
fn video_pays_what_is_owed() {
    for scene in [Scene::Film, Scene::VideoWindow] {
        let mut tv = interrupted_after_four_seconds();
        tv.scene = scene;
        assert_eq!(tv.taken_within(HOUR), None);
        assert_eq!((tv.care.report().owed, tv.events.len()), (Duration::ZERO, 2), "{scene:?}");
    }
}

#[test]
fn an_inhibit_ends_by_time_by_request_or_with_its_client() {
    let endings: [fn(&mut Television, u32); 3] = [
        |tv, _| tv.run(10 * MINUTE),
        |tv, cookie| tv.care.uninhibit(":1.1", cookie).unwrap(),
        |tv, _| tv.care.client_left(":1.1"),
    ];
    for end in endings {
        let mut tv = Television::new("", Scene::Menu);
        let cookie = tv.care.inhibit(":1.1", "slides", "a talk", 30 * MINUTE).unwrap();
        assert_eq!(tv.care.uninhibit(":1.2", cookie), Err(InhibitError::Unknown(cookie)));
        assert_eq!(tv.taken_within(20 * MINUTE), None);
        assert_eq!(tv.care.report().inhibits[0].why, "a talk");
        end(&mut tv, cookie);
        assert!(tv.taken_within(21 * SECOND).unwrap() >= 20 * SECOND);
        assert_eq!(tv.care.report().inhibits, []);
    }
}

#[test]
fn renewed_inhibits_cannot_defer_a_refresh_for_ever() {
    let mut tv = Television::new("inhibit_limit = '1h'", Scene::Menu);
    let start = tv.time;
    while tv.showing.is_none() && tv.time < start + 9 * HOUR {
        tv.care.inhibit(":1.1", "greedy", "always", Duration::MAX).unwrap();
        tv.taken_within(30 * MINUTE);
    }
    assert!((65 * MINUTE - 5 * SECOND..=65 * MINUTE).contains(&(tv.time - start)));
}

#[test]
fn a_test_pattern_is_left_alone_like_an_inhibit() {
    let mut tv = Television::new("inhibit_limit = '1h'", Scene::Menu);
    tv.care.set_panel(Panel { powered: true, lit: true, ready: true, occupied: true });
    assert!((65 * MINUTE - 5 * SECOND..=65 * MINUTE).contains(&tv.taken_within(9 * HOUR).unwrap()));
}

#[test]
fn inhibits_are_bounded_in_number_and_text() {
    let mut care = Television::new("", Scene::Menu).care;
    for text in ["", "two\nlines", "\x1b[2J", &"x".repeat(201)] {
        assert_eq!(care.inhibit(":1.1", "who", text, HOUR), Err(InhibitError::BadText));
    }
    let mut granted = |clients: u32| {
        (0..200)
            .filter(|n| care.inhibit(&format!(":1.{}", n % clients), "a", "b", HOUR).is_ok())
            .count()
    };
    assert_eq!((granted(1), granted(100)), (8, 56));
    let mut care = Television::new("inhibit_limit = '0s'", Scene::Menu).care;
    assert_eq!(care.inhibit(":1.1", "a", "b", HOUR), Err(InhibitError::Disabled));
}

#[test]
fn hints_are_evidence_while_their_client_stays() {
    let mut tv = Television::new("", Scene::Film);
    tv.eyes = Eyes::Blind;
    tv.care.hint(":1.1", true);
    assert_eq!(tv.taken_within(2 * HOUR), None);
    tv.care.hint(":1.1", false);
    assert!((295 * SECOND..=300 * SECOND).contains(&tv.taken_within(HOUR).unwrap()));
    tv.run(MINUTE);
    tv.care.client_left(":1.1");
    assert_eq!(tv.taken_within(HOUR), None);
}

#[test]
fn a_ui_that_hangs_after_saying_moving_is_believed_only_so_long() {
    let mut tv = Television::new("inhibit_limit = '1h'", Scene::Menu);
    tv.care.hint(":1.1", true);
    assert!((64 * MINUTE..66 * MINUTE).contains(&tv.taken_within(9 * HOUR).unwrap()));
}

#[test]
fn refresh_now_needs_a_panel_that_is_on_and_ends_with_its_power() {
    let mut tv = Television::new("", Scene::Film);
    assert!(tv.care.refresh_now());
    tv.run(3 * SECOND);
    tv.wanted_on = false;
    tv.obey();
    assert_eq!(tv.events[0].1, CareEvent::RefreshEnded(Outcome::PoweredOff));
    assert!(!tv.care.refresh_now());
}

#[test]
fn ageing_runs_for_an_hour_of_powered_time_across_reboots() {
    let mut tv = Television::new("", Scene::Menu);
    tv.care.set_ageing(true);
    tv.run(20 * MINUTE);
    tv.reboot(5 * HOUR, false);
    tv.care.user_active();
    let report = tv.care.report();
    assert_eq!((report.doing, report.record.aged), (Doing::Ageing, false));
    assert_eq!(tv.run_until(HOUR, |tv| tv.showing.is_none()), Some(40 * MINUTE));
    assert!(tv.care.report().record.aged);
}
