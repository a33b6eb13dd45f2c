//! Particular modes, and the choices among several.

use drm_modes::{Mode, Options, Target, check, solve, tv_modes, typical_row};
use paneld_panels::Profile;

use crate::{at, edited, fixed_clock, shipped, with_timing};

fn typical(profile: &Profile) -> Mode {
    solve(profile, Target::Typical, &Options::default()).expect("a typical mode")
}

fn rates(modes: &[Mode]) -> String {
    modes.iter().map(|mode| format!("{:.2}", mode.refresh_hz())).collect::<Vec<_>>().join(" ")
}

#[test]
fn typical_rows_are_the_cta_modes_where_the_lanes_allow() {
    let full_hd = "148.5 1920 2008 2052 2200 1080 1084 1089 1125";
    for (model, modeline) in [
        ("P500QVN04.0", "594 3840 4016 4104 4400 2160 2168 2178 2250"),
        // CTA's sync of 88 does not divide by 16 lanes.
        ("T550QVD02.0", "1188 3840 4016 4096 4400 2160 2168 2178 2250"),
        ("T460HVN05.0", full_hd),
        ("T320HVN01.2", full_hd),
        ("V500HJ2-PE1", full_hd),
    ] {
        assert_eq!(typical(&shipped(model)).to_string(), modeline);
        assert_eq!(typical_row(&shipped(model)).to_string(), modeline);
    }
}

#[test]
fn cta_totals_get_the_cta_split_and_others_a_proportional_one() {
    let with_totals = |h: u32, v: u32| {
        let rows = format!("h_total = [{h}, {h}, {h}]\nv_total = [{v}, {v}, {v}]");
        let rows = format!("h_active = 1920\nv_active = 1080\nclock_mhz = [99, 99, 99]\n{rows}");
        typical(&with_timing(&rows)).to_string()
    };
    assert_eq!(with_totals(2640, 1125), "99 1920 2448 2492 2640 1080 1084 1089 1125");
    assert_eq!(with_totals(2480, 1170), "99 1920 2096 2184 2480 1080 1088 1098 1170");
    assert_eq!(with_totals(1923, 1083), "99 1920 1921 1922 1923 1080 1081 1082 1083");
    // An EDID has ten bits for the horizontal parts and six for the vertical.
    assert_eq!(with_totals(9920, 2080), "99 1920 2943 3966 9920 1080 1143 1206 2080");
}

#[test]
fn long_parts_stay_aligned_and_within_an_edid() {
    let rows = "h_active = 1920\nv_active = 1080\nclock_mhz = [99, 99, 99]\n\
                h_total = [9920, 9920, 9920]\nv_total = [2080, 2080, 2080]";
    let options = Options { h_align: 16, v_align: 4, ..Options::default() };
    let mode = solve(&with_timing(rows), Target::Typical, &options).unwrap();
    assert_eq!(mode.to_string(), "99 1920 2928 3936 9920 1080 1140 1200 2080");
}

#[test]
fn a_typical_clock_between_two_kilohertz_keeps_the_typical_totals() {
    for (clock, khz) in [("74.17582", 148_352), ("74.17562", 148_351)] {
        let profile = edited("T320HVN01.2", &[&format!("clock_mhz = [50, {clock}, 82]")]);
        let mode = typical(&profile);
        assert_eq!((mode.clock_khz, mode.htotal, mode.vtotal), (khz, 2200, 1125));
        assert_eq!(typical_row(&profile), mode);
    }
}

#[test]
fn an_illegal_typical_row_gives_way_to_the_same_rate() {
    let profile = edited("T320HVN01.2", &["h_blank = [150, 160, 365]"]);
    assert!(!check(&profile, &typical_row(&profile)).is_legal());
    assert_eq!(typical(&profile), at(&profile, "60", &Options::default()).unwrap());
}

#[test]
fn an_illegal_typical_rate_gives_way_to_the_nearest() {
    for (bands, nearest) in [("[[47, 58], [63, 64]]", "58"), ("[[47, 53], [61, 63]]", "61")] {
        let profile = edited("T320HVN01.2", &[&format!("refresh_hz = {bands}")]);
        let mode = typical(&profile);
        assert!(check(&profile, &mode).is_legal());
        assert_eq!(format!("{:.2}", mode.refresh_hz()), format!("{nearest}.00"));
    }
}

#[test]
fn a_typical_row_with_no_blanking_is_still_in_order() {
    let rows = "h_active = 100\nv_active = 100\nclock_mhz = [1, 1, 1]\n\
                h_total = [100, 100, 200]\nv_total = [100, 101, 200]";
    assert_eq!(typical_row(&with_timing(rows)).to_string(), "1 100 100 100 100 100 101 101 101");
}

#[test]
fn content_plays_at_the_multiple_nearest_the_typical_rate() {
    for (model, content, rate) in [
        ("P500QVN04.0", "23.976", "48000/1001"),
        ("P500QVN04.0", "25", "50"),
        ("P500QVN04.0", "12", "60"),
        ("P500QVN04.0", "29.97", "60000/1001"),
        ("P500QVN04.0", "62", "62"),
        ("P500QVN04.0", "0.001", "60"),
        ("T550QVD02.0", "24", "120"),
        ("T550QVD02.0", "25", "100"),
        // 57.6 and 62.4 are equally near 60.
        ("T320HVN01.2", "4.8", "62.4"),
        // 63 is too fast, and 54 is in the hole between the bands.
        ("V500HJ2-PE1", "4.5", "58.5"),
        ("V500HJ2-PE1", "7", "49"),
    ] {
        let (profile, options) = (shipped(model), Options::default());
        let mode = solve(&profile, Target::Content(content.parse().unwrap()), &options);
        assert_eq!(mode.unwrap(), at(&profile, rate, &options).unwrap(), "{model} {content}");
    }
}

#[test]
fn a_fixed_clock_takes_the_closest_totals_when_none_is_exact() {
    let profile = edited("T550QVD02.0", &["h_total = [275, 275, 275]"]);
    let mode = at(&profile, "119.88", &fixed_clock()).unwrap();
    assert_eq!((mode.clock_khz, mode.vtotal), (1_188_000, 2252));
    assert_ne!(at(&profile, "119.88", &Options::default()).unwrap().clock_khz, 1_188_000);
}

#[test]
fn a_fixed_clock_passes_over_multiples_just_outside_a_band() {
    let profile =
        edited("T320HVN01.2", &["h_total = [1100, 1100, 1100]", "refresh_hz = [[50, 61]]"]);
    for content in ["61.1", "49.9"] {
        let target = Target::Content(content.parse().unwrap());
        assert!(solve(&profile, target, &fixed_clock()).is_err(), "{content}");
    }
}

#[test]
fn limits_are_inclusive_to_ten_parts_in_a_million() {
    let (profile, options) = (shipped("T320HVN01.2"), Options::default());
    for rate in ["47", "63", "6300000/99999", "4700000/100001"] {
        assert!(at(&profile, rate, &options).is_ok(), "{rate}");
    }
    for rate in ["63.00064", "46.99952"] {
        assert!(at(&profile, rate, &options).is_err(), "{rate}");
        assert!(at(&profile, rate, &fixed_clock()).is_err(), "{rate}");
    }
}

#[test]
fn zero_alignments_mean_none() {
    let zeros = Options { h_align: 0, v_align: 0, clock_step_khz: 0, ..Options::default() };
    let profile = shipped("P500QVN04.0");
    assert_eq!(at(&profile, "59.94", &zeros), at(&profile, "59.94", &Options::default()));
}

#[test]
fn tv_modes_start_with_the_typical_one_and_never_repeat() {
    let of = |model| rates(&tv_modes(&shipped(model), &Options::default()));
    assert_eq!(of("V500HJ2-PE1"), "60.00 59.94 50.00 48.00 47.95");
    assert_eq!(of("T550QVD02.0"), "120.00 119.88 100.00 96.00 95.90");
    let impossible = Options { h_align: 60_000, ..Options::default() };
    assert_eq!(tv_modes(&shipped("T550QVD02.0"), &impossible), []);
}

#[test]
fn tv_modes_leave_out_rates_that_a_fixed_clock_only_approaches() {
    let profile =
        edited("T320HVN01.2", &["h_total = [1100, 1100, 1100]", "v_total = [1096, 1125, 1345]"]);
    assert!(at(&profile, "50", &fixed_clock()).is_ok());
    assert_eq!(rates(&tv_modes(&profile, &fixed_clock())), "60.00 59.95");
}

#[test]
fn the_widest_ranges_neither_overflow_nor_stall() {
    let profile = with_timing(
        "h_active = 1\nv_active = 1\nh_total = [1, 65535, 65535]\nv_total = [1, 65535, 65535]\n\
         clock_mhz = [0.001, 999999.999999, 1000000]\nline_khz = [0.001, 1000000]",
    );
    for rate in ["0.001", "59.123456789", "999999.999999999"] {
        let mode = at(&profile, rate, &Options::default()).unwrap();
        assert!(check(&profile, &mode).is_legal(), "{mode}");
        assert!((mode.refresh_hz() / rate.parse::<f64>().unwrap() - 1.0).abs() <= 1.0001e-5);
    }
    let coarse = Options { clock_step_khz: u32::MAX, h_align: u32::MAX, ..Options::default() };
    assert!(solve(&profile, Target::Typical, &coarse).is_err());
}

#[test]
fn a_coarse_clock_step_keeps_the_typical_totals() {
    let options = Options { clock_step_khz: 700, ..Options::default() };
    let mode = solve(&shipped("T320HVN01.2"), Target::Typical, &options).unwrap();
    assert_eq!((mode.clock_khz, mode.htotal, mode.vtotal), (148_400, 2200, 1125));
}

#[test]
fn typical_totals_win_even_on_the_edge_of_every_limit() {
    let rows = "h_active = 90\nv_active = 90\nclock_mhz = [0.5, 0.72, 1]\nrefresh_hz = [[60, 63]]\n\
                h_total = [100, 120, 150]\nv_total = [100, 100, 150]";
    let mode = at(&with_timing(rows), "60", &Options::default()).unwrap();
    assert_eq!((mode.clock_khz, mode.htotal, mode.vtotal), (720, 120, 100));
}
