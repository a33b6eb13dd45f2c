//! Rest windows, the longest on-time and the daily budget. The zone is Berlin's.

use std::time::Duration;

use paneld_care::{Doing, OwnPicture, RestCause};

use crate::scene::Scene;
use crate::television::{Television, instant, rules};
use crate::{HOUR, MINUTE};

fn television(start: &str, config: &str) -> Television {
    Television::at(start, config, Scene::Film, 1)
}

#[track_caller]
fn switches_at(tv: &mut Television, times: &[&str]) {
    for time in times {
        assert_eq!(tv.next_switch(), instant(time), "expected at {time}");
    }
}

const NIGHTS: &str = "rest = [{ from = '23:00', to = '06:00' }]";

#[test]
fn a_window_belongs_to_the_day_on_which_it_starts() {
    let config = "rest = [{ days = ['Friday'], from = '22:00', to = '06:00' }]";
    let mut tv = television("2027-01-04T12:00+01", config);
    switches_at(&mut tv, &["2027-01-08T22:00+01", "2027-01-09T06:00+01", "2027-01-15T22:00+01"]);
}

#[test]
fn windows_keep_local_time_across_daylight_saving() {
    let mut tv = television("2027-03-27T12:00+01", NIGHTS);
    switches_at(&mut tv, &["2027-03-27T23:00+01", "2027-03-28T06:00+02", "2027-03-28T23:00+02"]);
    let mut tv = television("2027-10-30T12:00+02", NIGHTS);
    switches_at(&mut tv, &["2027-10-30T23:00+02", "2027-10-31T06:00+01"]);
}

#[test]
fn a_window_in_the_skipped_or_repeated_hour_happens_once() {
    let config = "rest = [{ from = '02:00', to = '03:00' }]";
    let mut tv = television("2027-03-28T00:00+01", config);
    switches_at(&mut tv, &["2027-03-28T03:00+02", "2027-03-28T04:00+02", "2027-03-29T02:00+02"]);
    let mut tv = television("2027-10-31T00:00+02", "rest = [{ from = '02:10', to = '02:20' }]");
    switches_at(&mut tv, &["2027-10-31T02:10+02", "2027-10-31T02:20+02", "2027-11-01T02:10+01"]);
}

#[test]
fn where_windows_overlap_the_deepest_rest_wins() {
    let config = "rest = [{ from = '13:00', to = '17:00', action = 'pattern' },
        { from = '14:00', to = '16:00', action = 'black' }, { from = '15:00', to = '15:45' }]";
    let mut tv = television("2027-01-04T12:30+01", config);
    assert_eq!(tv.care.report().next_rest_in, Some(30 * MINUTE));
    let (moving, black) = (Some(OwnPicture::Moving), Some(OwnPicture::Black));
    for expected in [(true, moving), (true, black), (false, None), (true, moving), (true, None)] {
        tv.run(HOUR);
        assert_eq!((tv.powered, tv.showing), expected);
    }
}

#[test]
fn windows_wait_for_a_clock_that_starts_in_1970() {
    let mut tv = television("2027-01-04T22:00+01", NIGHTS);
    tv.reboot(MINUTE, false);
    assert_eq!(tv.run_until(2 * HOUR, |tv| !tv.powered), None);
    assert!(!tv.care.report().clock_set);
    tv.clock_set = true;
    tv.obey();
    assert_eq!(tv.care.report().doing, Doing::Resting(RestCause::Window));
    switches_at(&mut tv, &["2027-01-05T06:00+01"]);
}

#[test]
fn the_end_of_a_rest_leaves_off_a_panel_that_the_user_turned_off() {
    let mut tv = television("2027-01-04T23:30+01", NIGHTS);
    tv.wanted_on = false;
    assert_eq!(tv.run_until(24 * HOUR, |tv| tv.powered), None);
    assert_eq!(tv.wake_ups, 2);
}

#[test]
fn skipping_a_rest_survives_a_restart_and_spares_the_next() {
    let mut tv = television("2027-01-04T23:30+01", NIGHTS);
    tv.care.skip_rest();
    tv.restart();
    assert!(tv.powered);
    switches_at(&mut tv, &["2027-01-05T23:00+01"]);
}

#[test]
fn only_a_full_rest_resets_the_longest_on_time() {
    let mut tv = television("2027-01-04T08:00+01", "longest_on = '4h'\nlongest_on_rest = '30min'");
    tv.run(HOUR);
    tv.suspend(10 * MINUTE);
    tv.reboot(Duration::ZERO, true);
    tv.run(HOUR);
    tv.reboot(10 * MINUTE, true);
    switches_at(&mut tv, &["2027-01-04T12:20+01"]);
    tv.run(5 * MINUTE);
    tv.reboot(5 * MINUTE, true);
    switches_at(&mut tv, &["2027-01-04T12:50+01"]);
    tv.run(HOUR);
    tv.suspend(HOUR);
    switches_at(&mut tv, &["2027-01-04T18:50+01"]);
}

#[test]
fn a_night_unplugged_counts_as_rest_once_the_clock_is_set() {
    let mut tv = television("2027-01-04T18:00+01", "longest_on = '4h'");
    tv.run(3 * HOUR);
    tv.cut_power(10 * HOUR, false);
    tv.run(5 * MINUTE);
    tv.clock_set = true;
    switches_at(&mut tv, &["2027-01-05T11:00+01"]);
}

#[test]
fn a_black_picture_can_serve_as_the_rest() {
    let mut tv =
        television("2027-01-04T08:00+01", "longest_on = '4h'\nlongest_on_action = 'black'");
    assert_eq!(tv.taken_within(9 * HOUR), Some(4 * HOUR));
    assert_eq!(tv.run_until(HOUR, |tv| tv.showing.is_none()), Some(15 * MINUTE));
}

#[test]
fn an_inhibit_defers_the_longest_on_time_but_not_a_window() {
    let mut tv = television("2027-01-04T19:00+01", &format!("longest_on = '1h'\n{NIGHTS}"));
    tv.care.inhibit(":1.1", "player", "a film", 2 * HOUR).unwrap();
    switches_at(&mut tv, &["2027-01-04T21:00+01", "2027-01-04T21:15+01"]);
    tv.care.inhibit(":1.1", "player", "a film", 4 * HOUR).unwrap();
    switches_at(&mut tv, &["2027-01-04T23:00+01"]);
}

#[test]
fn the_budget_lasts_until_the_day_turns_whatever_restarts() {
    let mut tv = television("2027-01-04T08:00+01", "daily_budget = '10h'\nday_starts = '06:00'");
    tv.run(HOUR);
    tv.reboot(HOUR, false);
    tv.run(HOUR);
    tv.clock_set = true;
    switches_at(&mut tv, &["2027-01-04T19:00+01"]);
    tv.restart();
    tv.reboot(MINUTE, true);
    switches_at(&mut tv, &["2027-01-05T06:00+01", "2027-01-05T16:00+01"]);
}

#[test]
fn with_no_clock_the_budget_runs_in_days_of_elapsed_time() {
    let mut tv = television("2027-01-04T08:00+01", "daily_budget = '10h'");
    tv.reboot(Duration::ZERO, false);
    switches_at(&mut tv, &["2027-01-04T18:00+01", "2027-01-05T08:00+01", "2027-01-05T18:00+01"]);
}

#[test]
fn new_rules_apply_at_once_and_keep_the_days_use() {
    let mut tv = television("2027-01-04T08:00+01", "");
    tv.run(3 * HOUR);
    tv.care.set_rules(rules("daily_budget = '4h'"));
    switches_at(&mut tv, &["2027-01-04T12:00+01"]);
    tv.care.set_rules(rules(""));
    tv.obey();
    assert!(tv.powered);
}

#[test]
fn a_lift_runs_from_the_last_key_survives_a_restart_and_ends_with_its_rest() {
    let mut tv = television("2027-01-04T22:50+01", NIGHTS);
    tv.care.lift_rest(30 * MINUTE);
    switches_at(&mut tv, &["2027-01-04T23:00+01"]);
    tv.care.lift_rest(30 * MINUTE);
    tv.run(20 * MINUTE);
    tv.care.lift_rest(30 * MINUTE);
    assert_eq!(tv.care.report().next_rest_in, Some(30 * MINUTE));
    tv.restart();
    switches_at(&mut tv, &["2027-01-04T23:50+01"]);
    tv.care.lift_rest(24 * HOUR);
    tv.obey();
    switches_at(&mut tv, &["2027-01-05T23:00+01"]);
}

#[test]
fn a_lifted_rest_after_the_longest_on_time_is_taken_in_full_afterwards() {
    let mut tv = television("2027-01-04T08:00+01", "longest_on = '4h'");
    tv.run(4 * HOUR + 5 * MINUTE);
    tv.care.lift_rest(HOUR);
    tv.obey();
    switches_at(&mut tv, &["2027-01-04T13:05+01", "2027-01-04T13:20+01"]);
}

#[test]
fn dates_rest_for_whole_days_once_or_every_year() {
    let config =
        "rest = [{ dates = [2027-03-28, '2027-08-01..2027-08-20', '12-31 to 01-01', '02-29'] }]";
    let mut tv = television("2027-01-04T12:00+01", config);
    tv.wanted_on = false;
    for edge in [
        "2027-03-28T00:00+01",
        "2027-03-29T00:00+02",
        "2027-08-01T00:00+02",
        "2027-08-21T00:00+02",
        "2027-12-31T00:00+01",
        "2028-01-02T00:00+01",
        "2028-02-29T00:00+01",
        "2028-03-01T00:00+01",
        "2028-12-31T00:00+01",
    ] {
        let (start, before) = (tv.time, tv.care.report().rest_ends_in);
        tv.run_until(9000 * HOUR, |tv| tv.care.report().rest_ends_in.is_some() != before.is_some());
        assert_eq!(tv.time, instant(edge), "expected at {edge}");
        assert!(before.is_none_or(|ends_in| start + ends_in == tv.time));
    }
}

#[test]
fn a_date_that_is_years_away_is_kept_and_not_announced_early() {
    let mut tv = television("2027-01-04T12:00+01", "rest = [{ dates = '2030-05-01' }]");
    assert_eq!(tv.care.report().next_rest_in, None);
    tv.wanted_on = false;
    tv.run_until(40_000 * HOUR, |tv| tv.care.demands().off_to_rest.is_some());
    assert_eq!(tv.time, instant("2030-05-01T00:00+02"));
}

#[test]
fn dates_combine_with_days_and_times() {
    let config = "rest = [{ dates = '01-06..01-12', days = 'sat', from = '22:00', to = '06:00' }]";
    let mut tv = television("2027-01-02T12:00+01", config);
    switches_at(&mut tv, &["2027-01-09T22:00+01", "2027-01-10T06:00+01"]);
    assert_eq!(tv.run_until(8 * 24 * HOUR, |tv| !tv.powered), None);
}

#[test]
fn a_holiday_is_skipped_a_day_at_a_time() {
    let mut tv = television("2027-01-04T12:00+01", "rest = [{ dates = '01-01..01-20' }]");
    tv.care.skip_rest();
    tv.obey();
    assert_eq!(tv.care.report().next_rest_in, Some(12 * HOUR));
    switches_at(&mut tv, &["2027-01-05T00:00+01"]);
}
