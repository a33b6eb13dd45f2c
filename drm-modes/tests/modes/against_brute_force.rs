//! The solver's answers beside brute force's, on the shipped panels and on generated ones.

use drm_modes::{Mode, Options, Rate, Target, check, solve};
use fastrand::Rng;
use paneld_panels::{Catalog, Profile};

use crate::brute_force::{BruteForce, Candidate, Ratio};
use crate::{at, fixed_clock, parsed, shipped};

fn rate_of((numerator, denominator): Ratio) -> Rate {
    format!("{numerator}/{denominator}").parse().expect("a rate")
}

fn assert_well_formed(profile: &Profile, options: &Options, mode: &Mode) {
    let report = check(profile, mode);
    assert!(report.is_legal() && report.notes().is_empty(), "{mode}: {report:?}");
    let horizontal = [mode.hsync_start, mode.hsync_end, mode.htotal];
    let vertical = [mode.vsync_start, mode.vsync_end, mode.vtotal];
    for (edges, align) in [(horizontal, options.h_align), (vertical, options.v_align)] {
        assert!(edges.iter().all(|edge| u32::from(*edge) % align == 0), "{mode} {options:?}");
    }
}

/// Returns whether the rate has a mode.
fn agree(profile: &Profile, options: &Options, rate: Ratio) -> bool {
    let expected = BruteForce { profile, options }.best(rate);
    let solved = solve(profile, Target::Rate(rate_of(rate)), options);
    let context = format!("{rate:?} {options:?} {:?} {:?}", profile.link, profile.timing);
    assert_eq!(solved.as_ref().ok().map(Candidate::of), expected, "{context}");
    match &solved {
        Ok(mode) => assert_well_formed(profile, options, mode),
        Err(refusal) => {
            for near in refusal.nearest_rates() {
                assert!(at(profile, &near.to_string(), options).is_ok(), "{near} for {context}");
            }
        }
    }
    solved.is_ok()
}

#[test]
fn shipped_panels_get_the_best_mode_at_tv_rates_and_band_edges() {
    for model in Catalog::shipped().models() {
        let profile = shipped(&model);
        let bands = &profile.timing.refresh_millihertz;
        let (lowest, highest) = (bands[0].min.into(), bands[bands.len() - 1].max.into());
        let times = if highest > 100_000 { 2 } else { 1 };
        let tv = [(48_000 * times, 1001), (50 * times, 1), (60_000 * times, 1001)];
        for rate in tv.into_iter().chain([(lowest, 1000), (highest, 1000)]) {
            assert!(agree(&profile, &Options::default(), rate), "{model} {rate:?}");
        }
        assert!(agree(&profile, &fixed_clock(), tv[2]), "{model}");
        let soc = Options { h_align: 32, v_align: 2, clock_step_khz: 250, ..Options::default() };
        agree(&profile, &Options { spread_percent: 0.5, ..soc }, tv[2]);
    }
}

/// A panel small enough to list every mode of, whose rows cut across one another.
fn generate(rng: &mut Rng) -> (Profile, Options) {
    let lanes = [1, 1, 2, 3, 4, 8][rng.usize(..6)];
    let mut rows = String::new();
    let mut axis = |name: &str, active: u32| {
        let min = active + rng.u32(0..30);
        let (typ, width) = (min + rng.u32(0..8), rng.u32(0..10));
        rows +=
            &format!("{name}_active = {active}\n{name}_total = [{min}, {typ}, {}]\n", typ + width);
        if rng.bool() {
            let blank = rng.u32(min..=typ + width) - active;
            let (low, high) = (blank.saturating_sub(rng.u32(0..12)), blank + rng.u32(0..12));
            rows += &format!("{name}_blank = [{low}, {blank}, {high}]\n");
        }
        f64::from(typ)
    };
    let (h, v) = (axis("h", 61), axis("v", 90));
    // From clocks so slow that few totals meet a whole kHz, to ones where 10 ppm spans several.
    let typ = [0.3, 2.0, 40.0, 300.0][rng.usize(..4)] + f64::from(rng.u32(0..40)) / 4000.0;
    let mut reach = || f64::from(rng.u32(0..60)) / 1000.0 / f64::from(lanes);
    let (min, max) = (typ - reach(), typ + reach());
    rows += &format!("clock_mhz = [{min}, {typ}, {max}]\n");
    let mut around = |value: f64, low: f64, high: f64| {
        let mut ends = [(); 2].map(|()| value * (low + rng.f64() * (high - low)));
        ends.sort_by(f64::total_cmp);
        format!("[{:.3}, {:.3}]", ends[0] * 0.98, ends[1] * 1.02)
    };
    let (line, hz) = (typ * 1e3 / h, typ * 1e6 / h / v);
    let optional = [
        format!("line_khz = {}\n", around(line, 0.94, 1.06)),
        format!("refresh_hz = [{}, {}]\n", around(hz, 0.85, 0.97), around(hz, 1.0, 1.1)),
    ];
    rows.extend(optional.into_iter().filter(|_| rng.bool()));
    let period = |mhz: f64| 1e6 / mhz / 40.0;
    let (short, long) =
        (period(typ + (max - typ) * rng.f64()), period(typ - (typ - min) * rng.f64()));
    let link = match rng.bool() {
        true => format!("kind = 'vbyone'\nbit_period_ps = [{short}, {long}]"),
        false => "kind = 'lvds'".into(),
    };
    let head = format!("format = 1\nvendor = 'Test'\nmodel = 'G'\n[link]\n{link}\nbits = 10");
    let mut sometimes = |most: u32| if rng.u8(..3) == 0 { rng.u32(1..=most) } else { 1 };
    let options = Options {
        h_align: sometimes(6),
        v_align: sometimes(4),
        clock_step_khz: sometimes(12),
        spread_percent: f64::from(sometimes(10) - 1) / 1000.0,
        fixed_clock: rng.u8(..5) == 0,
    };
    (parsed(&format!("{head}\nlanes = {lanes}\n[timing]\n{rows}")), options)
}

fn typical_hz(profile: &Profile) -> f64 {
    let timing = &profile.timing;
    timing.clock_hz.typ as f64 / f64::from(timing.h_total.typ * timing.v_total.typ)
}

fn ratio(hz: f64) -> Ratio {
    ((hz * 1e6) as i128, 1_000_000)
}

#[test]
fn generated_panels_get_the_best_mode_or_a_just_refusal() {
    let (mut solved, mut refused) = (0, 0);
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let (profile, options) = generate(&mut rng);
        let all = BruteForce { profile: &profile, options: &options }.all();
        let mut rates = vec![ratio(typical_hz(&profile) * (0.85 + rng.f64() * 0.3))];
        for mode in [rng.choice(&all), rng.choice(&all)].into_iter().flatten() {
            // Exactly on a mode, exactly 10 ppm to either side, and somewhere close.
            let (hz, pixels) = (mode.khz * 1000, mode.h * mode.v);
            let on_edge = [99_999, 100_001].map(|parts| (hz * 100_000, pixels * parts));
            rates.extend(
                on_edge.into_iter().filter(|(_, denominator)| *denominator < 1_000_000_000),
            );
            rates.extend([(hz, pixels), ratio(mode.hz() * (0.99997 + rng.f64() * 0.00006))]);
        }
        for rate in rates {
            *(if agree(&profile, &options, rate) { &mut solved } else { &mut refused }) += 1;
        }
    }
    assert!(solved > 500 && refused > 200, "{solved} solved and {refused} refused");
}

#[test]
fn refusals_name_the_nearest_rate_on_each_side_that_has_one() {
    let mut named = 0;
    for seed in 1000..1200 {
        let mut rng = Rng::with_seed(seed);
        let (profile, options) = generate(&mut rng);
        let rate = rate_of(ratio(typical_hz(&profile) * (0.8 + rng.f64() * 0.4)));
        let Err(refusal) = solve(&profile, Target::Rate(rate), &options) else { continue };
        let all = BruteForce { profile: &profile, options: &options }.all();
        let rates = || all.iter().map(|mode| mode.hz());
        let below = rates().filter(|hz| *hz < rate.as_f64()).reduce(f64::max);
        let above = rates().filter(|hz| *hz > rate.as_f64()).reduce(f64::min);
        let expected: Vec<_> = below.into_iter().chain(above).collect();
        assert_eq!(refusal.nearest_rates().len(), expected.len(), "seed {seed}: {refusal}");
        for (given, expected) in refusal.nearest_rates().iter().zip(expected) {
            assert!(
                (given.as_f64() - expected).abs() <= 0.001,
                "seed {seed}: {expected} {refusal}"
            );
            named += 1;
        }
    }
    assert!(named > 100, "{named}");
}

#[test]
fn content_takes_the_usable_multiple_nearest_the_typical_rate() {
    let mut solved = 0;
    for seed in 2000..2150 {
        let mut rng = Rng::with_seed(seed);
        let (profile, options) = generate(&mut rng);
        let brute_force = BruteForce { profile: &profile, options: &options };
        let all = brute_force.all();
        let typical = typical_hz(&profile);
        let aim = rng.choice(&all).filter(|_| seed % 4 > 0).map_or(typical * 1.03, |m| m.hz());
        let content = ratio(aim / f64::from(rng.u32(1..60)));
        let nearest = |ppm: i128| {
            let mut multiples: Vec<Ratio> = all
                .iter()
                .map(|mode| (mode, (mode.hz() * 1e6 / content.0 as f64).round() as i128))
                .map(|(mode, factor)| (mode, (content.0 * factor, content.1)))
                .filter_map(|(mode, multiple)| mode.within(multiple, ppm).then_some(multiple))
                .collect();
            let offset = |multiple: &Ratio| (multiple.0 as f64 / 1e6 - typical).abs();
            multiples.sort_by(|a, b| offset(a).total_cmp(&offset(b)));
            multiples.into_iter().find_map(|multiple| brute_force.best(multiple))
        };
        let expected = nearest(10).or_else(|| nearest(5000).filter(|_| options.fixed_clock));
        let mode = solve(&profile, Target::Content(rate_of(content)), &options).ok();
        assert_eq!(mode.as_ref().map(Candidate::of), expected, "seed {seed}");
        solved += u32::from(mode.is_some());
    }
    assert!((50..150).contains(&solved), "{solved}");
}

#[test]
fn typical_is_refused_only_when_no_mode_at_all_is_legal() {
    let mut solved = 0;
    for seed in 3000..3200 {
        let (profile, options) = generate(&mut Rng::with_seed(seed));
        let all = BruteForce { profile: &profile, options: &options }.all();
        let Ok(mode) = solve(&profile, Target::Typical, &options) else {
            assert_eq!(all, [], "seed {seed}");
            continue;
        };
        assert!(all.contains(&Candidate::of(&mode)), "seed {seed}: {mode}");
        assert_well_formed(&profile, &options, &mode);
        solved += 1;
    }
    assert!((80..200).contains(&solved), "{solved}");
}
