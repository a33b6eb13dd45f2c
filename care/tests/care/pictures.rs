//! Which pictures are refreshed, and when.

use std::collections::HashMap;

use paneld_care::{Area, CareEvent, Doing, Outcome};

use crate::scene::{MOVING, STILL, Scene};
use crate::television::{Eyes, Television};
use crate::{HOUR, MINUTE, SECOND};

#[test]
fn still_pictures_are_refreshed_just_within_the_limit_after_the_whole_grace_time() {
    for (scene, seed) in STILL.into_iter().flat_map(|scene| (0..20).map(move |seed| (scene, seed)))
    {
        let mut tv = Television::at("2027-01-04T12:00Z", "", scene, seed);
        let took = tv.taken_within(HOUR).unwrap();
        assert!((295 * SECOND..=300 * SECOND).contains(&took), "{scene:?} after {took:?}");
        assert_eq!(tv.events[0].1, CareEvent::RefreshDue(20 * SECOND));
        assert!(tv.time - tv.events[0].0 >= 20 * SECOND);
        assert_eq!(tv.run_until(HOUR, |tv| tv.showing.is_none()), Some(10 * SECOND));
        assert_eq!(tv.events[1].1, CareEvent::RefreshEnded(Outcome::Done));
        let record = tv.care.report().record;
        assert_eq!((record.refreshes, record.overruns, record.longest_still), (1, 0, took));
    }
}

#[test]
fn moving_pictures_draw_neither_a_refresh_nor_a_warning() {
    for scene in MOVING {
        let mut tv = Television::new("", scene);
        tv.run(24 * HOUR);
        assert_eq!(tv.events, [], "{scene:?}");
    }
}

#[test]
fn a_picture_that_alternates_between_two_frames_is_still() {
    let paces = [17, 250, 1000, 20_000];
    let scenes = paces.map(Scene::TwoFrames).into_iter().chain(paces.map(Scene::BlinkingBanner));
    let cases = scenes.map(|scene| (scene, Eyes::Tiles)).chain([(Scene::Flicker, Eyes::Crc)]);
    for ((scene, eyes), seed) in cases.flat_map(|case| (0..10).map(move |seed| (case, seed))) {
        let mut tv = Television::at("2027-01-04T12:00Z", "", scene, seed);
        tv.eyes = eyes;
        // The first sight of the second frame is a change like any other.
        assert!(tv.taken_within(8 * MINUTE).is_some(), "{scene:?}");
        tv.run_until(HOUR, |tv| tv.showing.is_none());
        assert!(tv.taken_within(300 * SECOND).is_some(), "{scene:?}");
    }
}

#[test]
fn video_that_starts_at_the_last_instant_is_left_alone() {
    for scene in [Scene::Film, Scene::VideoWindow, Scene::SecurityCamera, Scene::DarkFilm] {
        let mut tv = Television::new("", Scene::Menu);
        tv.run_until(HOUR, |tv| !tv.events.is_empty());
        tv.run(20 * SECOND - SECOND / 1000);
        tv.scene = scene;
        assert_eq!(tv.taken_within(HOUR), None, "{scene:?}");
    }
}

#[test]
fn a_ui_that_runs_its_own_saver_keeps_the_display() {
    let mut tv = Television::new("", Scene::Menu);
    tv.run_until(HOUR, |tv| tv.care.report().doing == Doing::Warning);
    tv.scene = Scene::Film;
    assert_eq!(tv.taken_within(MINUTE), None);
    assert_eq!(tv.care.report().doing, Doing::Watching);
    assert!(tv.care.report().owed.is_zero());
}

#[test]
fn a_logo_is_reported_until_it_goes() {
    let mut tv = Television::new("", Scene::FilmWithLogo);
    tv.run(4 * MINUTE);
    assert_eq!(tv.care.report().logos, []);
    assert_eq!(tv.taken_within(2 * MINUTE), None);
    assert_eq!(tv.care.report().logos, [Area { x: 1560, y: 120, width: 240, height: 120 }]);
    tv.scene = Scene::Film;
    tv.run(15 * SECOND);
    assert_eq!(tv.care.report().logos, []);
}

#[test]
fn a_crc_finds_a_frozen_picture_but_takes_a_clock_for_motion() {
    for (scene, refreshed) in
        [(Scene::Menu, true), (Scene::MenuWithClock, false), (Scene::ShortLoop, false)]
    {
        let mut tv = Television::new("", scene);
        tv.eyes = Eyes::Crc;
        assert_eq!(tv.taken_within(HOUR).is_some(), refreshed, "{scene:?}");
    }
}

#[test]
fn with_no_evidence_a_timer_runs_only_when_asked_for() {
    for (config, refreshes) in [("", 0), ("blind_timer = true", 11)] {
        let mut tv = Television::new(config, Scene::Film);
        tv.eyes = Eyes::Blind;
        tv.run(HOUR);
        assert_eq!(tv.care.report().record.refreshes, refreshes);
    }
}

#[test]
fn report_only_warns_once_and_counts_the_overrun() {
    let mut tv = Television::new("report_only = true", Scene::Menu);
    assert_eq!(tv.taken_within(HOUR), None);
    assert_eq!((tv.events.len(), tv.care.report().record.overruns), (1, 1));
}

#[test]
fn time_with_the_backlight_off_counts() {
    let mut tv = Television::new("", Scene::Menu);
    tv.care.set_panel(paneld_care::Panel { powered: true, ready: true, ..Default::default() });
    let took = tv.taken_within(300 * SECOND).unwrap();
    let record = tv.care.report().record;
    assert_eq!((record.powered, record.lit.as_secs()), (took, 0));
}

#[test]
fn a_display_that_cannot_be_taken_is_tried_again() {
    let mut tv = Television::new("", Scene::Menu);
    tv.display_stuck = true;
    tv.run(10 * MINUTE);
    let failures = tv.events.iter().filter(|n| n.1 == CareEvent::RefreshEnded(Outcome::Failed));
    assert!((3..=5).contains(&failures.count()));
    assert_eq!(tv.care.report().record.overruns, 1);
    tv.display_stuck = false;
    assert!(tv.taken_within(100 * SECOND).is_some());
}

#[test]
fn restarts_and_brief_reboots_do_not_clear_a_still_spell() {
    let mut tv = Television::new("", Scene::MenuWithClock);
    tv.run(2 * MINUTE);
    tv.restart();
    tv.run(MINUTE);
    tv.reboot(30 * SECOND, true);
    tv.run(MINUTE);
    tv.reboot(HOUR, false);
    assert!(tv.taken_within(60 * SECOND).is_some());
}

#[test]
fn a_picture_that_changes_during_a_restart_starts_afresh() {
    let mut tv = Television::new("", Scene::Menu);
    tv.run(4 * MINUTE);
    tv.scene = Scene::SlowFilm;
    tv.restart();
    assert_eq!(tv.taken_within(HOUR), None);
}

#[test]
fn a_long_spell_switched_off_clears_it() {
    let mut tv = Television::new("", Scene::Menu);
    tv.run(4 * MINUTE);
    tv.reboot(HOUR, true);
    assert!(tv.taken_within(HOUR).unwrap() > 295 * SECOND);
}

#[test]
fn care_wakes_seldom_while_lit_and_never_while_off() {
    let config = "heat = { sensor = 'any' }\nlongest_on = '20h'\ndaily_budget = '23h'";
    for scene in [Scene::MenuWithClock, Scene::Film] {
        let mut tv = Television::new(config, scene);
        tv.run(10 * HOUR);
        assert!(tv.wake_ups < 3600, "{scene:?} woke {} times", tv.wake_ups);
        tv.wanted_on = false;
        tv.obey();
        assert_eq!(tv.care.deadline(), None);
    }
}

#[test]
fn the_offset_moves_a_pixel_at_a_time_and_visits_every_place_evenly() {
    let mut tv = Television::new("shift_pixels = 2\ncolour_cycle = '50min'", Scene::Film);
    let mut visits = HashMap::new();
    let mut last = tv.care.report();
    assert_eq!(last.offset, (0, 0));
    for _ in 0..50 {
        tv.run(MINUTE);
        let report = tv.care.report();
        assert!(
            (report.offset.0 - last.offset.0).abs() + (report.offset.1 - last.offset.1).abs() <= 1
        );
        assert!((7..=8).contains(&((report.colour_phase + 360 - last.colour_phase) % 360)));
        *visits.entry(report.offset).or_insert(0) += 1;
        last = report;
    }
    assert!(visits.len() == 25 && visits.values().all(|count| *count == 2), "{visits:?}");
}
