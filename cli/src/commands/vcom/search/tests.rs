use std::f64::consts::TAU;

use fastrand::Rng;

use super::*;

/// A factor with a standard deviation of 2 %.
fn noise(random: &mut Rng) -> f64 {
    1.0 + 0.02 * (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

fn search(codes: RangeInclusive<u8>, mut meter: impl FnMut(f64) -> f64) -> Result<u8, Rejection> {
    let mut readings = 0;
    let measure = async |code: u8| {
        readings += 1;
        assert!(readings <= 20 && codes.contains(&code), "reading {readings} is of {code}");
        Ok::<_, ()>(meter(code.into()))
    };
    let found = futures_lite::future::block_on(least_flicker(codes.clone(), measure));
    found.unwrap().map(|reading| reading.code)
}

/// A reading, from the distance to the optimum and a noise factor.
type Curve = fn(f64, f64) -> f64;

const CURVES: [(&str, Curve); 7] = [
    ("V", |distance, noise| (2.0 + distance.abs()) * noise),
    ("rounded", |distance, noise| distance.hypot(8.0) * noise),
    ("parabola", |distance, noise| (100.0 + distance * distance) * noise),
    ("lopsided", |distance, noise| (distance.abs() + 0.2 * distance).hypot(4.0) * noise),
    ("clipped", |distance, noise| ((2.0 + distance.abs()) * noise).min(30.0)),
    ("decibels", |distance, noise| 20.0 * (distance.hypot(2.0) * noise / 200.0).log10()),
    ("huge", |distance, noise| 1e300 * distance.abs() * noise),
];

fn assert_lands_within_one_code(optima: &[u8]) {
    for (name, curve) in CURVES {
        let lands = |&(seed, &optimum): &(u64, &u8)| {
            let mut random = Rng::with_seed(seed);
            search(0..=127, |code| curve(code - f64::from(optimum), noise(&mut random)))
                .is_ok_and(|found| found.abs_diff(optimum) <= 1)
        };
        let hits = (0..).zip(optima).filter(lands).count();
        assert!(hits * 100 >= optima.len() * 95, "{name}: {hits} of {}", optima.len());
    }
}

#[test]
fn lands_within_one_code_in_95_percent_of_noisy_trials() {
    assert_lands_within_one_code(&(1..=126).collect::<Vec<_>>());
}

#[test]
fn an_optimum_near_either_end_is_found_as_well() {
    assert_lands_within_one_code(&[2, 3, 4, 123, 124, 125].repeat(10));
}

#[test]
fn a_narrowed_range_is_kept_to() {
    assert_eq!(search(50..=70, |code| (code - 57.0).hypot(3.0)), Ok(57));
}

#[test]
fn readings_that_fall_to_the_end_of_the_range_are_no_result() {
    assert_eq!(search(0..=127, |code| 3.0 + code), Err(Rejection::AtLimit(0)));
    assert_eq!(search(20..=60, |code| 90.0 - code), Err(Rejection::AtLimit(60)));
}

#[test]
fn a_flat_curve_is_rejected() {
    let mut random = Rng::with_seed(1);
    assert_eq!(search(0..=127, |_| 0.0), Err(Rejection::Flat));
    assert_eq!(search(0..=127, |_| -40.0), Err(Rejection::Flat));
    assert_eq!(search(0..=127, |_| 7.0 * noise(&mut random)), Err(Rejection::Flat));
}

#[test]
fn senseless_curves_are_rejected() {
    for seed in 0..40 {
        let (mut random, mut time) = (Rng::with_seed(seed), 0.0);
        let feature = f64::from(random.u8(..128));
        let drifting = |_| {
            time += 1.0;
            time
        };
        for (name, found) in [
            ("random", search(0..=127, |_| random.f64())),
            ("flat and noisy", search(0..=127, |_| noise(&mut random).powi(5))),
            ("drifting", search(0..=127, drifting)),
            ("inverted", search(0..=127, |code| 140.0 - (code - feature).abs())),
            ("wavy", search(0..=127, |code| 2.0 + ((code - feature) / 5.0).sin())),
        ] {
            assert!(found.is_err(), "{name}, seed {seed}: {found:?}");
        }
    }
}

#[test]
fn a_meter_that_dies_half_way_is_noticed() {
    let mut readings = 0;
    let dying = |code: f64| {
        readings += 1;
        if readings > 10 { 0.0 } else { 2.0 + (code - 40.0).abs() }
    };
    assert_eq!(search(0..=127, dying), Err(Rejection::Stuck));
}
