//! Groups marked tiles that lie near each other.

use std::ops::Range;

/// Tiles this far apart still belong together: a moving shape changes only at its edges.
const REACH: usize = 2;

pub(super) struct Patch {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    pub tiles: usize,
}

pub(super) fn patches(mut marked: Vec<bool>, columns: usize) -> Vec<Patch> {
    let rows = marked.len() / columns;
    let near = |at: usize, end: usize| at.saturating_sub(REACH)..(at + REACH + 1).min(end);
    let mut found = Vec::new();
    let mut waiting = Vec::new();
    for first in 0..rows * columns {
        if !std::mem::take(&mut marked[first]) {
            continue;
        }
        let (x, y) = (first % columns, first / columns);
        let mut patch = Patch { columns: x..x, rows: y..y, tiles: 0 };
        waiting.push((x, y));
        while let Some((x, y)) = waiting.pop() {
            patch.columns = patch.columns.start.min(x)..patch.columns.end.max(x + 1);
            patch.rows = patch.rows.start.min(y)..patch.rows.end.max(y + 1);
            patch.tiles += 1;
            for y in near(y, rows) {
                for x in near(x, columns) {
                    if std::mem::take(&mut marked[y * columns + x]) {
                        waiting.push((x, y));
                    }
                }
            }
        }
        found.push(patch);
    }
    found
}
