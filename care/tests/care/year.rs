//! A seeded year of mixed use. `PANELD_YEAR_SEED` picks another year.

use std::time::Duration;

use fastrand::Rng;

use crate::board::Board;
use crate::oracle::{CONFIG, Oracle, daylight_lux};
use crate::scene::{MOVING, STILL, Scene};
use crate::television::Television;
use crate::{HOUR, MINUTE, SECOND};

fn up_to(rng: &mut Rng, most: Duration) -> Duration {
    Duration::from_millis(rng.u64(1..=most.as_millis() as u64))
}

fn oracle(tv: &mut Television) -> &mut Oracle {
    tv.oracle.as_mut().unwrap()
}

fn machine_down(tv: &mut Television, how: impl FnOnce(&mut Television)) {
    oracle(tv).machine_down = true;
    how(tv);
    oracle(tv).machine_down = false;
}

fn set_light_sensor(tv: &mut Television, works: bool) {
    tv.lux = Box::new(move |time| works.then(|| daylight_lux(time)));
    let oracle = oracle(tv);
    (oracle.light_sensor_dead, oracle.light_sensor_changed) = (!works, oracle.powered);
}

fn something_happens(tv: &mut Television, rng: &mut Rng) {
    let now = tv.time;
    match rng.u8(0..100) {
        0..50 => {
            tv.backdrop += 1;
            tv.scene = rng.choice(STILL.into_iter().chain(MOVING).collect::<Vec<_>>()).unwrap();
        }
        50..58 if STILL.contains(&tv.scene) => {
            // Video starts in a corner of the same menu, at the worst moment.
            let warned = tv.events.len();
            tv.run_until(6 * MINUTE, |tv| tv.events.len() > warned);
            tv.run(20 * SECOND - up_to(rng, 3 * SECOND));
            tv.scene = Scene::VideoWindow;
        }
        58..66 => {
            tv.taken_within(6 * MINUTE);
            tv.run(up_to(rng, 9 * SECOND));
            tv.care.user_active();
        }
        66..72 => {
            let length = up_to(rng, 2 * HOUR);
            if tv.care.inhibit(":1.7", "slides", "a talk", length).is_ok() {
                let oracle = oracle(tv);
                oracle.inhibited_until = oracle.inhibited_until.max(now + length.min(HOUR));
            }
        }
        72..75 => {
            tv.wanted_on = false;
            tv.run(up_to(rng, 5 * HOUR));
            tv.wanted_on = true;
        }
        75..80 => {
            oracle(tv).restarted_at = now;
            tv.restart();
        }
        80..82 => machine_down(tv, |tv| tv.suspend(SECOND + up_to(rng, 3 * HOUR))),
        82 => {
            let has_rtc = rng.bool();
            machine_down(tv, |tv| tv.reboot(up_to(rng, HOUR), has_rtc));
            tv.run(up_to(rng, 10 * MINUTE));
            tv.clock_set = true;
        }
        83 => {
            let length = up_to(rng, HOUR);
            oracle(tv).hot_until = now + length;
            tv.celsius = Some(53.0);
            tv.run(length);
            assert!(!tv.lit || length < 16 * SECOND);
            tv.celsius = Some(30.0);
        }
        84 => {
            let length = up_to(rng, HOUR);
            oracle(tv).cold_until = now + length;
            tv.celsius = Some(-8.0);
            tv.run(length);
            assert!(!tv.lit || length < 16 * SECOND);
            tv.celsius = Some(30.0);
        }
        85 => set_light_sensor(tv, false),
        86..92 if oracle(tv).light_sensor_dead => set_light_sensor(tv, true),
        92..95 if tv.board.as_ref().is_some_and(|board| board.loose_until < now) => {
            let length = match rng.u8(0..40) {
                0 => 24 * HOUR + up_to(rng, 48 * HOUR),
                1..6 => up_to(rng, 6 * HOUR),
                _ => up_to(rng, 20 * SECOND),
            };
            tv.board.as_mut().unwrap().loosen(now, length, rng.bool());
        }
        _ => {}
    }
}

#[test]
fn a_year_of_mixed_use_spoils_no_film_and_lets_no_picture_stand() {
    let seed = std::env::var("PANELD_YEAR_SEED").map_or(2027, |seed| seed.parse().unwrap());
    let mut rng = Rng::with_seed(seed);
    let mut tv = Television::at("2027-01-01T12:00+01", CONFIG, Scene::Menu, seed);
    tv.oracle = Some(Oracle::default());
    tv.board = Some(Board::new(tv.time));
    set_light_sensor(&mut tv, true);
    let start = tv.time;
    while tv.time < start + 365 * 24 * HOUR {
        something_happens(&mut tv, &mut rng);
        let longest = if rng.bool() { 8 * MINUTE } else { 90 * MINUTE };
        tv.run(up_to(&mut rng, longest));
        tv.events.clear();
    }
    let record = tv.care.report().record;
    let Oracle {
        powered, takeovers, longest_plain_spell, light_checks, healing, longest_wait, ..
    } = tv.oracle.unwrap();
    let wake_rate = tv.wake_ups as f64 / powered.as_secs_f64();
    println!(
        "{record:?}\n{takeovers} takeovers, {longest_plain_spell:?}, {wake_rate:.3} wake-ups/s"
    );
    println!("{healing:?}\nlit within {longest_wait:?}");
    assert_eq!(record.powered, powered);
    assert!(powered > 4000 * HOUR && record.refreshes > 10_000, "the year was not busy");
    assert!(record.refreshes < takeovers && record.overruns > 0);
    assert!(longest_plain_spell > 295 * SECOND);
    assert!(light_checks.iter().all(|count| *count > 10_000), "{light_checks:?}");
    assert!(healing.faults > 300 && healing.healed > 100, "few faults");
    assert!(healing.bounded > 0 && healing.left_off > 0, "a bound was never tried");
}
