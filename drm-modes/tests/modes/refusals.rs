//! A refusal names the limit in the way and what would work.

use drm_modes::{Options, Target, solve};
use paneld_panels::Profile;

use crate::{at, edited, edited_text, fixed_clock, parsed, shipped, with_timing_text};

fn reason(profile: &Profile, rate: &str, options: &Options) -> String {
    at(profile, rate, options).expect_err("a refusal").reason().to_owned()
}

fn spread(spread_percent: f64) -> Options {
    Options { spread_percent, ..Options::default() }
}

#[test]
fn a_rate_between_two_bands_is_offered_both_edges() {
    assert_eq!(
        at(&shipped("V500HJ2-PE1"), "55", &Options::default()).unwrap_err().to_string(),
        "V500HJ2-PE1 cannot run at 55 Hz\n  \
         its frame rate must lie in 47–53 Hz or 57–62.5 Hz\n  \
         nearest usable rates: 53 Hz, 57 Hz"
    );
}

#[test]
fn content_with_no_usable_multiple_is_explained_at_the_nearest_one() {
    for (content, tried, nearest) in [("35", "70", "63"), ("42", "42", "47"), ("200", "200", "63")]
    {
        let target = Target::Content(content.parse().unwrap());
        assert_eq!(
            solve(&shipped("P500QVN04.0"), target, &Options::default()).unwrap_err().to_string(),
            format!(
                "P500QVN04.0 cannot run at {tried} Hz or any other multiple of {content} Hz\n  \
                 its frame rate must lie in 47–63 Hz\n  nearest usable rate: {nearest} Hz"
            )
        );
    }
}

#[test]
fn the_line_rate_is_named_when_the_band_allows_the_rate() {
    let profile = edited("P500QVN04.0", &["refresh_hz = [[20, 90]]"]);
    assert_eq!(
        at(&profile, "65", &Options::default()).unwrap_err().to_string(),
        "P500QVN04.0 cannot run at 65 Hz\n  its line rate must lie in 120–139.2 kHz, and totals \
         of 2200–2715 lines give 143–176.475 kHz\n  nearest usable rate: 63.272 Hz"
    );
}

#[test]
fn the_clock_is_named_with_what_the_totals_would_need() {
    let profile = edited("V500HJ2-PE1", &["refresh_hz = [[20, 90]]"]);
    let allowed = "its clock must lie in 60–77 MHz a lane";
    assert_eq!(
        reason(&profile, "70", &Options::default()),
        format!("{allowed}, and the smallest legal totals need 79.734 MHz")
    );
    assert_eq!(
        reason(&profile, "25", &Options::default()),
        format!("{allowed}, and the largest legal totals need 49.025 MHz")
    );
    assert_eq!(
        reason(&profile, "67", &fixed_clock()),
        "its clock is fixed at 74.25 MHz a lane, and the smallest legal totals need 76.316 MHz"
    );
    assert!(
        reason(&profile, "67", &spread(2.0)).contains("75.49 MHz a lane (as the SoC's options")
    );
}

#[test]
fn the_bit_period_is_named_when_it_narrows_the_clock() {
    let profile = edited("P500QVN04.0", &["bit_period_ps = [350, 379]"]);
    let reason = reason(&profile, "63", &Options::default());
    assert!(reason.contains("66–71.428 MHz a lane (as the bit period"), "{reason}");
}

#[test]
fn coarse_steps_are_named_when_no_limit_is_broken() {
    let one_size = ["h_total = [1100, 1100, 1100]", "v_total = [1125, 1125, 1125]"];
    let options = Options { clock_step_khz: 500, ..Options::default() };
    assert_eq!(
        reason(&edited("T320HVN01.2", &one_size), "59.94", &options),
        "no legal totals come within 10 ppm of that rate with a clock in steps of 500 kHz"
    );
    let options = Options { v_align: 45, ..fixed_clock() };
    assert_eq!(
        reason(&edited("T320HVN01.2", &one_size[..1]), "54.5", &options),
        "its clock is fixed at 74.25 MHz a lane, and no legal totals come within 0.5 % of that rate"
    );
}

#[test]
fn options_that_leave_no_mode_are_named() {
    let p500 = |lines: &[&str]| edited("P500QVN04.0", lines);
    let plain = Options::default;
    for (profile, options, expected) in [
        (p500(&[]), spread(0.6), "its spread spectrum must lie in 0–0.5 %, not 0.6 %"),
        (p500(&[]), spread(f64::NAN), "its spread spectrum must lie in 0–0.5 %, not NaN %"),
        (
            p500(&["clock_mhz = [74, 74.25, 74.5]"]),
            spread(0.5),
            "its clock range is too narrow for a spread of ±0.5 %",
        ),
        (
            p500(&["clock_mhz = [66, 77, 77]"]),
            Options { fixed_clock: true, ..spread(0.5) },
            "the pixel clock is fixed at 616 MHz, outside the usable 530.6533–612.9353 MHz",
        ),
        (
            p500(&[]),
            Options { h_align: 1000, ..plain() },
            "no horizontal total from 4240 to 4800 is a multiple of 1000",
        ),
        (
            p500(&[]),
            Options { v_align: 300, ..plain() },
            "no vertical total from 2200 to 2715 leaves room for two porches and a sync, in steps of 300",
        ),
        (
            p500(&[]),
            Options { clock_step_khz: 500_000, ..plain() },
            "no pixel clock in 528–616 MHz is a multiple of 500000 kHz",
        ),
        (
            p500(&["bit_period_ps = [100, 200]"]),
            plain(),
            "at 40 bits a clock, no clock in its range has a legal bit period",
        ),
    ] {
        assert_eq!(reason(&profile, "60", &options), expected);
    }
}

#[test]
fn rows_that_contradict_each_other_leave_no_rate() {
    let profile = edited("T320HVN01.2", &["line_khz = [100, 110]"]);
    let refusal = solve(&profile, Target::Typical, &Options::default()).unwrap_err().to_string();
    let start = "T320HVN01.2 has no legal mode\n  at its typical 60 Hz, its line rate must lie in";
    assert!(refusal.starts_with(start) && refusal.contains("no rate works"), "{refusal}");
}

#[test]
fn a_refusal_says_when_its_limit_is_assumed() {
    let text = edited_text("T320HVN01.2", &[]).replace("[timing]", "[timing]\nassumed = 'guessed'");
    let reason = reason(&parsed(&text), "30", &Options::default());
    assert_eq!(reason, "its frame rate must lie in 47–63 Hz ([timing] holds assumed values)");
}

#[test]
fn an_alignment_that_no_total_meets_names_the_nearest_and_an_edit_that_works() {
    let odd = "h_active = 1920\nv_active = 1080\nh_total = [2201, 2201, 2201]\n\
               v_total = [1125, 1125, 1125]\nclock_mhz = [148.35, 148.35, 148.35]";
    let odd = with_timing_text(odd);
    let p500 = edited_text("P500QVN04.0", &[]);
    for (text, [h_align, v_align], nearest, edits) in [
        (&odd, [2, 1], "totals are 2200 and 2202", &["h_total = [2200, 2201, 2202]"][..]),
        (&odd, [8, 1], "total is 2200", &["h_total = [2200, 2201, 2201]"]),
        (&odd, [1, 8], "total is 1128", &["v_total = [1125, 1125, 1128]"]),
        (&odd, [1, 25], "total is 1150", &["v_total = [1125, 1125, 1150]"]),
        (
            &p500,
            [408, 1],
            "total is 4896",
            &["h_total = [530, 550, 612]", "h_blank = [50, 70, 132]"],
        ),
    ] {
        let options = Options { h_align, v_align, ..Options::default() };
        let refusal = solve(&parsed(text), Target::Typical, &options).unwrap_err().to_string();
        assert!(refusal.contains(&format!("the nearest aligned {nearest};")), "{refusal}");
        assert!(refusal.contains(&format!("write {} in", edits.join(" and "))), "{refusal}");
        let key = |line: &str| line.split(' ').next().map(str::to_owned);
        let edit = |old| edits.iter().copied().find(|new| key(new) == key(old)).unwrap_or(old);
        let corrected = parsed(&text.lines().map(edit).collect::<Vec<_>>().join("\n"));
        assert!(solve(&corrected, Target::Typical, &options).is_ok(), "{refusal}");
    }
}
