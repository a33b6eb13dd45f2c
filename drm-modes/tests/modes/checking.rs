//! The checker, one limit at a time.

use drm_modes::{Mode, Report, check};

use crate::{edited, edited_text, parsed, shipped};

fn report(model: &str, modeline: &str) -> Report {
    check(&shipped(model), &modeline.parse().expect("a modeline"))
}

fn broken(report: &Report) -> Vec<&'static str> {
    assert_eq!(report.is_legal(), report.violations().is_empty());
    report.limits().iter().filter(|limit| !limit.ok).map(|limit| limit.key).collect()
}

#[test]
fn a_legal_frame_rate_does_not_excuse_the_other_rows() {
    assert_eq!(
        report("P500QVN04.0", "495 3840 4016 4104 4400 2160 2168 2178 2250").violations(),
        [
            "the clock per lane is 61.875 MHz, below the minimum of 66",
            "the line rate is 112.5 kHz, below the minimum of 120",
            "the bit period is 404.04 ps, above the maximum of 379",
        ]
    );
}

#[test]
fn each_limit_holds_at_its_edge_and_breaks_one_step_beyond() {
    let edge = |key: &str, model: &str, on: [u32; 3], beyond: [u32; 3]| {
        let modeline = |[khz, h, v]: [u32; 3]| {
            format!("{}.{:03} 1920 1922 1924 {h} 1080 1081 1082 {v}", khz / 1000, khz % 1000)
        };
        assert_eq!(broken(&report(model, &modeline(on))), [""; 0], "{key} {on:?}");
        let broken = broken(&report(model, &modeline(beyond)));
        assert_eq!(broken.first().copied(), Some(&*format!("timing.{key}")), "{beyond:?}");
    };
    let (cmi, auo) = ("V500HJ2-PE1", "T320HVN01.2");
    edge("clock_mhz", cmi, [154_000, 2200, 1125], [154_001, 2200, 1125]);
    edge("clock_mhz", cmi, [120_000, 2200, 1125], [119_999, 2200, 1125]);
    edge("h_blank", cmi, [140_000, 2090, 1125], [140_000, 2088, 1125]);
    edge("h_total", cmi, [148_500, 2650, 1125], [148_500, 2652, 1125]);
    edge("v_total", cmi, [148_500, 2200, 1090], [148_500, 2200, 1089]);
    edge("refresh_hz", cmi, [131_175, 2200, 1125], [131_176, 2200, 1125]);
    edge("refresh_hz", cmi, [141_075, 2200, 1125], [141_074, 2200, 1125]);
    edge("line_khz", auo, [132_000, 2200, 1125], [131_999, 2200, 1125]);
    edge("line_khz", auo, [160_600, 2200, 1200], [160_601, 2200, 1200]);
}

#[test]
fn vertical_blanking_binds_apart_from_the_total() {
    let mode = "148.5 1920 2008 2052 2200 1080 1084 1089 1125".parse().unwrap();
    let profile = edited("T320HVN01.2", &["v_blank = [46, 50, 400]"]);
    assert_eq!(broken(&check(&profile, &mode)), ["timing.v_blank"]);
}

#[test]
fn margins_are_to_the_nearer_end_of_the_nearest_band() {
    let limit = |mhz: &str, key: &str| {
        let report =
            report("V500HJ2-PE1", &format!("{mhz} 1920 2008 2052 2200 1080 1084 1089 1125"));
        let limit = report.limits().iter().find(|limit| limit.key == key).unwrap();
        [limit.value, limit.min, limit.max, limit.margin]
    };
    assert_eq!(limit("148.5", "timing.clock_mhz"), [74.25, 60.0, 77.0, 2.75]);
    assert_eq!(limit("148.5", "timing.h_blank"), [140.0, 85.0, 365.0, 55.0]);
    assert_eq!(limit("133.65", "timing.refresh_hz"), [54.0, 47.0, 53.0, -1.0]);
    assert_eq!(limit("138.6", "timing.refresh_hz"), [56.0, 57.0, 62.5, -1.0]);
}

#[test]
fn a_near_miss_is_printed_with_enough_places_to_show() {
    assert_eq!(
        report("V500HJ2-PE1", "131.176 1920 2008 2052 2200 1080 1084 1089 1125").violations(),
        ["the frame rate is 53.0004 Hz, above the maximum of 53"]
    );
}

#[test]
fn another_resolution_is_illegal() {
    assert_eq!(
        report("T320HVN01.2", "148.5 1918 2008 2052 2200 1082 1084 1089 1125").violations(),
        [
            "the active width per lane is 959 clocks, not 960",
            "the active height is 1082 lines, not 1080"
        ]
    );
}

#[test]
fn a_malformed_mode_is_illegal_though_every_figure_is_in_range() {
    for (modeline, violation) in [
        (
            "148.5 1920 2008 2052 2201 1080 1084 1089 1125",
            "the horizontal total 2201 does not divide by 2 lanes",
        ),
        (
            "148.5 1920 2008 2052 2200 1080 1089 1084 1125",
            "the vertical figures 1080 1089 1084 1125 are not in rising order",
        ),
    ] {
        let report = report("T320HVN01.2", modeline);
        assert_eq!((report.is_legal(), report.violations()), (false, vec![violation.to_owned()]));
    }
}

#[test]
fn odd_porches_are_only_noted() {
    let report = report("T550QVD02.0", "1188 3840 4016 4104 4400 2160 2160 2178 2250");
    assert!(report.is_legal());
    assert_eq!(
        report.notes(),
        [
            "the horizontal sync 88 does not divide by 16 lanes",
            "the horizontal back porch 296 does not divide by 16 lanes",
            "the vertical front porch is zero",
        ]
    );
}

#[test]
fn assumed_limits_are_marked() {
    let text = edited_text("P500QVN04.0", &[]).replace("[link]", "[link]\nassumed = 'guessed'");
    let mode = "495 3840 4016 4104 4400 2160 2168 2178 2250".parse().unwrap();
    let violations = check(&parsed(&text), &mode).violations();
    let marked: Vec<_> = violations.iter().map(|text| text.ends_with("(assumed)")).collect();
    assert_eq!(marked, [false, false, true]);
}

#[test]
fn zeros_and_huge_figures_are_illegal_and_harmless() {
    for clock in ["0", "594", "4294967.295"] {
        for (h, v) in [(0, 0), (0, 2250), (4400, 0), (1, 1), (65535, 65535)] {
            let mode: Mode =
                format!("{clock} 3840 4016 4104 {h} 2160 2168 2178 {v}").parse().unwrap();
            assert!(!check(&shipped("P500QVN04.0"), &mode).is_legal());
            let stands_still = clock == "0" || h == 0 || v == 0;
            assert_eq!(mode.frame_period().is_zero(), stands_still, "{mode}");
            assert_eq!(mode.refresh_hz() == 0.0, stands_still, "{mode}");
        }
    }
}
