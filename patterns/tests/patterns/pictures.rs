use std::time::Duration;

use paneld_patterns::{Geometry, Pattern, Picture, PixelFormat, catalogue};

use crate::{render, render_at};

#[test]
fn flicker_patterns_light_half_scale_green_on_alternate_pixels() {
    for (name, tile) in [
        ("flicker-dot", ["G.", ".G", "G.", ".G"]),
        ("flicker-1+2dot", ["G.", ".G", ".G", "G."]),
        ("flicker-2dot", ["G.", "G.", ".G", ".G"]),
        ("flicker-v-stripe", ["G.", "G.", "G.", "G."]),
    ] {
        for (bits, level) in [(8, 128), (10, 512)] {
            for (y, line) in render(name, (7, 9), bits).iter().enumerate() {
                for (x, pixel) in line.iter().enumerate() {
                    let green = if tile[y % 4].as_bytes()[x % 2] == b'G' { level } else { 0 };
                    assert_eq!(*pixel, [0, green, 0], "{name} at {x},{y}");
                }
            }
        }
    }
}

#[test]
fn ramps_pass_through_every_level_of_the_panel_in_order() {
    for bits in [8, 10] {
        let frame = render("ramps", (1920, 4), bits);
        for (line, lit) in frame.iter().zip([[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]]) {
            let mut steps = line.clone();
            steps.dedup();
            let levels: Vec<_> = (0..1 << bits).map(|level| lit.map(|on| on * level)).collect();
            assert_eq!(steps, levels);
        }
    }
}

#[test]
fn a_six_bit_panel_gets_a_ramp_of_64_steps_up_to_full_scale() {
    let mut steps = render("grey-ramp", (1920, 1), 6).remove(0);
    steps.dedup();
    assert_eq!((steps.len(), steps[63]), (64, [255; 3]));
}

#[test]
fn solid_colours_reach_full_scale_at_any_depth() {
    assert_eq!(render("Yellow", (1, 1), 10), [[[1023, 1023, 0]]]);
    assert_eq!(render("#12aB56", (1, 1), 8), [[[0x12, 0xab, 0x56]]]);
}

#[test]
fn bars_fall_in_luminance() {
    let line = render("bars", (8, 1), 8).remove(0);
    let luminance: Vec<u32> = line.iter().map(|[r, g, b]| 21 * r + 72 * g + 7 * b).collect();
    assert!(luminance.is_sorted_by(|left, right| left > right), "{line:?}");
}

#[test]
fn the_border_is_exactly_the_outermost_pixels() {
    for (y, line) in render("grid", (160, 90), 8).iter().enumerate() {
        for (x, pixel) in line.iter().enumerate() {
            let level = match (x, y) {
                (0 | 159, _) | (_, 0 | 89) => 255,
                _ if x % 10 == 0 || y % 10 == 0 => 128,
                _ => 0,
            };
            assert_eq!(*pixel, [level; 3], "at {x},{y}");
        }
    }
}

#[test]
fn a_pattern_changes_with_time_only_if_it_says_so() {
    for (name, _) in catalogue() {
        let pattern = Pattern::new(name, Geometry::new(8, 1, 8)).unwrap();
        let [first, later] = [0, 1].map(|seconds| {
            render_at(&pattern, (96, 54), PixelFormat::Xrgb8888, Duration::from_secs(seconds))
        });
        assert_eq!(first != later, pattern.moves(), "{name}");
    }
}

#[test]
fn highlights_are_the_same_in_both_halves_of_a_mostly_black_screen() {
    let frame = render("highlights", (320, 180), 8);
    assert!(frame.iter().all(|line| line[..160] == line[160..]));
    let lit = frame.concat().iter().filter(|pixel| **pixel != [0; 3]).count();
    assert!((1..320 * 180 / 10).contains(&lit), "{lit} pixels are lit");
}

#[test]
fn an_unknown_name_is_answered_with_the_known_ones() {
    for name in ["", "gird", "#12345", "#+12345", "\x1b[2J"] {
        let message = Pattern::new(name, Geometry::new(2, 1, 8)).unwrap_err().to_string();
        assert!(message.contains("grid, lanes") && !message.contains('\x1b'), "{message}");
    }
}
