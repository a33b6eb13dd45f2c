//! Profiles that allow every total that DRM does, where a plain search takes minutes.

use drm_modes::{Options, Target, check, solve, tv_modes};
use paneld_panels::Profile;

use crate::{at, with_timing};

fn wide_open(clock_mhz: &str, bands: &str) -> Profile {
    with_timing(&format!(
        "h_active = 800\nv_active = 480\nh_total = [801, 1056, 65535]\n\
         v_total = [481, 525, 65535]\nclock_mhz = {clock_mhz}\nrefresh_hz = {bands}"
    ))
}

fn clock_step(clock_step_khz: u32) -> Options {
    Options { clock_step_khz, ..Options::default() }
}

/// Sixteen exact rates, each a prime number of millihertz, which few clocks can meet.
fn prime_rates() -> Profile {
    let primes = (50_000..).filter(|n: &u32| (2..300).all(|factor| !n.is_multiple_of(factor)));
    let bands: Vec<_> = primes.take(16).map(|n| [f64::from(n) / 1000.0; 2]).collect();
    wide_open("[1, 33.3, 1000000]", &format!("{bands:?}"))
}

#[test]
fn rates_that_only_a_few_of_four_billion_totals_meet_are_found() {
    let profile = wide_open("[1, 33.3, 1000000]", "[[50.001, 50.001], [57.001, 57.001]]");
    let refusal = at(&profile, "55", &clock_step(1000)).unwrap_err().to_string();
    assert!(refusal.ends_with("\n  nearest usable rates: 50.001 Hz, 57.001 Hz"), "{refusal}");
    for (rate, clock_khz) in [("50.001", 50_001_000), ("57.001", 57_001_000)] {
        let mode = at(&profile, rate, &clock_step(1000)).unwrap();
        assert!(check(&profile, &mode).is_legal() && mode.clock_khz == clock_khz, "{mode}");
    }
}

#[test]
fn a_search_that_runs_out_of_steps_says_so_and_claims_nothing_more() {
    let (profile, options) = (prime_rates(), clock_step(99_991));
    let refusal = solve(&profile, Target::Typical, &options).unwrap_err();
    assert_eq!(refusal.reason(), "the search stopped at its limit of 600000 steps");
    assert!(refusal.to_string().contains("narrow h_total and v_total"), "{refusal}");

    let refusal = at(&profile, "40", &options).unwrap_err().to_string();
    assert!(refusal.contains("its frame rate must lie in 50.021–50.021 Hz or"), "{refusal}");
    assert!(refusal.contains("the search for a usable rate stopped at its limit"), "{refusal}");
    assert!(!refusal.contains("no rate works"), "{refusal}");
}

#[test]
fn whatever_is_found_within_the_steps_is_legal() {
    let fast = wide_open("[1, 1000000, 1000000]", "[[20, 250]]");
    let modes = tv_modes(&fast, &clock_step(7));
    assert!(modes.len() > 20 && modes.iter().all(|mode| check(&fast, mode).is_legal()));

    let profile = prime_rates();
    for target in [Target::Typical, Target::Content("0.001".parse().unwrap())] {
        let mode = solve(&profile, target, &clock_step(1)).unwrap();
        assert!(check(&profile, &mode).is_legal(), "{mode}");
    }
}
