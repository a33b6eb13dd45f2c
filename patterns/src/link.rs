//! Patterns that expose a miswired or misconfigured link.

use crate::blocks::{self, Block, share};
use crate::colour::widen;
use crate::{Canvas, Geometry, Rgb, font};

/// Above, a numbered band for each lane, lit only on the pixels that the lane carries. Below,
/// one-pixel diagonals, which any swap inside a section breaks into saw teeth.
pub(crate) fn lanes(canvas: &mut Canvas<'_>, geometry: Geometry) {
    let Geometry { sections, lanes_per_section, .. } = geometry;
    let (width, height) = (canvas.width(), canvas.height());
    let foot = share(height, 2, 3);
    let lanes = sections * lanes_per_section;

    let mut blocks = Vec::new();
    for lane in 0..lanes {
        let section = share(width, lane / lanes_per_section, sections);
        let lines = share(foot.start, lane, lanes);
        let band = lines.end - lines.start;
        let dot = (band / (font::HEIGHT + 2)).min(width / sections / 60).max(1);
        let corner =
            (section.start + dot, lines.start + band.saturating_sub(font::HEIGHT * dot) / 2);
        blocks.extend(font::write(&lane.to_string(), corner, dot, Rgb::WHITE));

        let label = ((2 * font::ADVANCE + 1) * dot).next_multiple_of(lanes_per_section);
        let columns = section.start + label + lane % lanes_per_section..section.end;
        let lines = lines.start..lines.end - band / 8;
        blocks.push(Block { columns, lines, colour: Rgb::WHITE, step: lanes_per_section });
    }
    blocks::draw(canvas, 0..foot.start, Rgb::BLACK, &blocks);

    let spacing = 32_u32.next_multiple_of(lanes_per_section);
    let mut row = canvas.row(Rgb::BLACK);
    row.comb(0..width, spacing, Rgb::WHITE);
    for y in foot.clone() {
        canvas.put_scrolled(y, &row, (y - foot.start) % spacing);
    }
}

/// Writes a word one level above its background, across the carry into the top bit.
///
/// VESA and JEIDA put a colour's bits in different slots. The two levels differ in every bit, so
/// they look alike when the formats agree and far apart when they do not.
pub(crate) fn hidden_word(canvas: &mut Canvas<'_>, height: u32, bits: u8) {
    const WORD: &str = "WRONG";
    let half_scale = 1 << (bits - 1);
    let [paper, ink] = [half_scale - 1, half_scale].map(|code| Rgb::grey(widen(code, bits)));
    let dots_across = WORD.len() as u32 * font::ADVANCE - 1;
    let dot = (canvas.width() / (dots_across + 8)).min(height / (font::HEIGHT + 2));
    let corner = ((canvas.width() - dots_across * dot) / 2, (height - font::HEIGHT * dot) / 2);
    blocks::draw(canvas, 0..height, paper, &font::write(WORD, corner, dot, ink));
}
