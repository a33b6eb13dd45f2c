//! Sends the link patterns through models of wrong wiring.

use std::time::Duration;

use paneld_patterns::{Geometry, Pattern, PixelFormat};

use crate::{Frame, render, render_at};

const WIDTH: usize = 960;

fn lanes_frame(lanes: usize, sections: usize) -> Frame {
    let pattern = Pattern::new("lanes", Geometry::new(lanes as u32, sections as u32, 8)).unwrap();
    render_at(&pattern, (WIDTH as u32, 288), PixelFormat::Xrgb8888, Duration::ZERO)
}

/// The columns that a lane carries.
fn columns(lane: usize, lanes: usize, sections: usize) -> impl Iterator<Item = usize> {
    let (share, width) = (lanes / sections, WIDTH / sections);
    (0..width).skip(lane % share).step_by(share).map(move |x| lane / share * width + x)
}

#[test]
fn each_band_is_lit_only_on_its_own_lane() {
    for (lanes, sections) in [(2, 1), (8, 1), (16, 4)] {
        let frame = lanes_frame(lanes, sections);
        for lane in 0..lanes {
            let above_the_label = &frame[192 / lanes * lane];
            let lit: Vec<usize> = (0..WIDTH).filter(|&x| above_the_label[x] != [0; 3]).collect();
            let own: Vec<usize> = columns(lane, lanes, sections).collect();
            assert!(own.ends_with(&lit) && lit.len() > own.len() / 2, "lane {lane} of {lanes}");
        }
    }
}

#[test]
fn any_swap_inside_a_section_breaks_the_diagonals() {
    let unbroken =
        |frame: &Frame| frame[192..224].windows(2).all(|pair| pair[0][1..] == pair[1][..WIDTH - 1]);
    for (lanes, sections) in [(2, 1), (8, 1), (16, 4)] {
        let frame = lanes_frame(lanes, sections);
        assert!(unbroken(&frame));
        for one in 0..lanes / sections {
            for other in 0..one {
                let mut seen = frame.clone();
                for line in &mut seen[192..] {
                    let pairs = columns(one, lanes, sections).zip(columns(other, lanes, sections));
                    pairs.for_each(|(a, b)| line.swap(a, b));
                }
                assert!(!unbroken(&seen), "lanes {one} and {other} of {lanes}");
            }
        }
    }
}

#[test]
fn the_hidden_word_shows_only_when_the_formats_differ() {
    // The colour bit that each slot on the wire carries.
    let vesa: &[u32] = &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
    for (bits, jeida) in [(8, &[2, 3, 4, 5, 6, 7, 0, 1][..]), (10, &[4, 5, 6, 7, 8, 9, 2, 3, 0, 1])]
    {
        let upper = render("lvds-format", (160, 120), bits)[..90].concat();
        let contrast = |sent: &[u32], read: &[u32]| {
            let seen = upper.iter().map(|[code, ..]| {
                sent.iter().zip(read).map(|(from, to)| (code >> from & 1) << to).sum::<u32>()
            });
            seen.clone().max().unwrap() - seen.min().unwrap()
        };
        assert_eq!(contrast(jeida, jeida), 1);
        assert!(contrast(vesa, jeida) > 1 << (bits - 1));
        assert!(contrast(jeida, vesa) > 1 << (bits - 1));
    }
}
