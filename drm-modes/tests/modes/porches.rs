//! How a profile's own porches split the blanking.

use drm_modes::{Options, Target, check, solve};

use crate::{edited_text, parsed, with_timing};

/// Front porch, sync and back porch in pixels, for two lanes with this much blanking each.
fn split(blank: u32, h_align: u32) -> [u16; 3] {
    let total = 960 + blank;
    let rows = [
        format!("h_total = [{total}, {total}, {total}]"),
        format!("h_blank = [{blank}, {blank}, {blank}]"),
    ];
    let porches = "[timing]\nh_front_porch = [20, 40, 50]\nh_sync = [8, 10, 12]\nh_back_porch = [60, 90, 100]";
    let text = edited_text("T320HVN01.2", &[&rows[0], &rows[1]]).replace("[timing]", porches);
    let (options, rate) =
        (Options { h_align, ..Options::default() }, "60".parse().expect("a rate"));
    let mode = solve(&parsed(&text), Target::Rate(rate), &options).expect("a mode");
    [
        mode.hsync_start - mode.hdisplay,
        mode.hsync_end - mode.hsync_start,
        mode.htotal - mode.hsync_end,
    ]
}

#[test]
fn the_front_porch_gives_way_first_then_the_back_porch_and_the_sync() {
    for (blank, per_lane) in [
        (140, [40, 10, 90]),
        (145, [45, 10, 90]),
        (155, [50, 10, 95]),
        (161, [50, 11, 100]),
        (200, [88, 12, 100]),
        (110, [20, 10, 80]),
        (80, [12, 8, 60]),
        (50, [1, 8, 41]),
    ] {
        assert_eq!(split(blank, 1), per_lane.map(|clocks| clocks * 2), "{blank}");
    }
}

#[test]
fn porches_give_way_to_an_alignment_or_a_blanking_that_they_do_not_fit() {
    assert_eq!(split(140, 4), [80, 20, 180]);
    // The sync would end at 2020 in the first, and start at 2020 in the second.
    assert_eq!(split(140, 8), [88, 40, 152]);
    assert_eq!(split(160, 8), [96, 48, 176]);
    assert_eq!(split(8, 1), [4, 2, 10]);
}

#[test]
fn a_porch_of_zero_needs_no_room() {
    let profile = with_timing(
        "h_active = 240\nv_active = 320\nh_total = [279, 279, 279]\nv_total = [321, 322, 322]\n\
         clock_mhz = [4.965, 4.965, 4.965]\n\
         v_front_porch = [0, 0, 0]\nv_sync = [1, 1, 1]\nv_back_porch = [1, 1, 1]",
    );
    let solved = |v_align| {
        let options = Options { v_align, ..Default::default() };
        solve(&profile, Target::Typical, &options)
    };
    let mode = solved(1).unwrap();
    assert_eq!([mode.vsync_start, mode.vsync_end, mode.vtotal], [320, 321, 322]);
    assert!(check(&profile, &mode).is_legal());
    assert!(solved(2).unwrap_err().reason().contains("leaves room"));
}
