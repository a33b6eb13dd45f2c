//! Pictures made of rectangles, drawn with one row built for each run of equal lines.

use std::ops::Range;

use crate::{Canvas, Rgb};

#[derive(Debug, Clone)]
pub(crate) struct Block {
    pub columns: Range<u32>,
    pub lines: Range<u32>,
    pub colour: Rgb,
    /// Only every `step`th column is coloured.
    pub step: u32,
}

impl Block {
    pub fn solid(columns: Range<u32>, lines: Range<u32>, colour: Rgb) -> Self {
        Self { columns, lines, colour, step: 1 }
    }
}

/// Draws `lines` of the canvas. Later blocks cover earlier ones.
pub(crate) fn draw(canvas: &mut Canvas<'_>, lines: Range<u32>, background: Rgb, blocks: &[Block]) {
    let mut edges: Vec<u32> = blocks
        .iter()
        .flat_map(|block| [block.lines.start, block.lines.end])
        .filter(|edge| lines.contains(edge))
        .chain([lines.start, lines.end])
        .collect();
    edges.sort_unstable();
    edges.dedup();

    let mut row = canvas.row(background);
    for run in edges.windows(2) {
        let crossing = blocks.iter().filter(|block| block.lines.contains(&run[0]));
        for block in crossing.clone() {
            row.comb(block.columns.clone(), block.step, block.colour);
        }
        canvas.put(run[0]..run[1], &row);
        for block in crossing {
            row.fill(block.columns.clone(), background);
        }
    }
}

/// The `index`th of `parts` equal parts of `length`.
pub(crate) fn share(length: u32, index: u32, parts: u32) -> Range<u32> {
    let edge = |index: u32| (u64::from(length) * u64::from(index) / u64::from(parts)) as u32;
    edge(index)..edge(index + 1)
}
