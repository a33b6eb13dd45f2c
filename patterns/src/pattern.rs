//! A named pattern for one panel, and the patterns that do not depend on its link.

use std::f64::consts::TAU;
use std::ops::Range;
use std::time::Duration;

use crate::blocks::{self, Block, share};
use crate::colour::widen;
use crate::kind::Kind;
use crate::{Canvas, Picture, Rgb, UnknownPattern, link};

/// What a pattern needs to know of a panel's link. The size comes from the canvas.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Geometry {
    pub(crate) sections: u32,
    pub(crate) lanes_per_section: u32,
    pub(crate) bits: u8,
}

impl Geometry {
    /// Takes the profile's `link` values. Any that no profile could hold is brought into range.
    pub fn new(lanes: u32, sections: u32, bits: u8) -> Self {
        let lanes = lanes.clamp(1, 64);
        let sections = sections.clamp(1, lanes);
        Self { sections, lanes_per_section: lanes / sections, bits: bits.clamp(6, 16) }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pattern {
    kind: Kind,
    geometry: Geometry,
}

impl Pattern {
    /// The same on every panel.
    pub const BLACK: Self = Self {
        kind: Kind::Solid(Rgb::BLACK),
        geometry: Geometry { sections: 1, lanes_per_section: 1, bits: 8 },
    };

    /// The pattern with a name from [`catalogue`](crate::catalogue), or the colour `#rrggbb`.
    pub fn new(name: &str, geometry: Geometry) -> Result<Self, UnknownPattern> {
        Ok(Self { kind: name.parse()?, geometry })
    }
}

impl Picture for Pattern {
    fn draw(&self, canvas: &mut Canvas<'_>, elapsed: Duration) {
        let height = canvas.height();
        let bits = self.geometry.bits.min(canvas.format().bits());
        match self.kind {
            Kind::Flicker(phases) => flicker(canvas, phases),
            Kind::Solid(colour) => canvas.fill(colour),
            Kind::Ramps => {
                for (band, tint) in (0..).zip([0xffffff, 0xff0000, 0x00ff00, 0x0000ff]) {
                    ramp(canvas, share(height, band, 4), Rgb::from_hex(tint), bits);
                }
            }
            Kind::GreyRamp => ramp(canvas, 0..height, Rgb::WHITE, bits),
            Kind::Bars => bars(canvas),
            Kind::Grid => grid(canvas),
            Kind::Lanes => link::lanes(canvas, self.geometry),
            Kind::LvdsFormat => {
                let foot = share(height, 3, 4);
                link::hidden_word(canvas, foot.start, bits);
                ramp(canvas, foot, Rgb::WHITE, bits);
            }
            Kind::Highlights => highlights(canvas, elapsed),
        }
    }

    fn moves(&self) -> bool {
        self.kind == Kind::Highlights
    }
}

fn flicker(canvas: &mut Canvas<'_>, phases: [u32; 4]) {
    // Level 128 is 512 at ten bits, not 514: a panel that dithers the low bits would add flicker.
    const GREEN: Rgb = Rgb::new(0, 0x8000, 0);
    let rows = [0, 1].map(|phase| {
        let mut row = canvas.row(Rgb::BLACK);
        row.comb(phase..canvas.width(), 2, GREEN);
        row
    });
    for y in 0..canvas.height() {
        canvas.put(y..y + 1, &rows[phases[y as usize % 4] as usize]);
    }
}

fn ramp(canvas: &mut Canvas<'_>, lines: Range<u32>, tint: Rgb, bits: u8) {
    let width = u64::from(canvas.width());
    let mut row = canvas.row(Rgb::BLACK);
    row.paint(|x| Rgb::grey(widen(((u64::from(x) << bits) / width) as u32, bits)).masked(tint));
    canvas.put(lines, &row);
}

fn bars(canvas: &mut Canvas<'_>) {
    const BARS: [u32; 8] =
        [0xffffff, 0xffff00, 0x00ffff, 0x00ff00, 0xff00ff, 0xff0000, 0x0000ff, 0];
    let mut row = canvas.row(Rgb::BLACK);
    for (index, colour) in (0..).zip(BARS) {
        row.fill(share(canvas.width(), index, 8), Rgb::from_hex(colour));
    }
    canvas.put(0..canvas.height(), &row);
}

fn grid(canvas: &mut Canvas<'_>) {
    const COLUMNS: u32 = 16;
    const LINES: u32 = 9;
    let (width, height) = (canvas.width(), canvas.height());
    let upright = |x: u32, colour| Block::solid(x..x + 1, 0..height, colour);
    let level = |y: u32, colour| Block::solid(0..width, y..y + 1, colour);
    let grey = Rgb::grey(0x8000);
    let blocks: Vec<Block> = (1..COLUMNS)
        .map(|index| upright(share(width, index, COLUMNS).start, grey))
        .chain((1..LINES).map(|index| level(share(height, index, LINES).start, grey)))
        .chain([0, width - 1].map(|x| upright(x, Rgb::WHITE)))
        .chain([0, height - 1].map(|y| level(y, Rgb::WHITE)))
        .collect();
    blocks::draw(canvas, 0..height, Rgb::BLACK, &blocks);
}

/// Both halves show the same, since a T-CON's demo dims only one of them.
fn highlights(canvas: &mut Canvas<'_>, elapsed: Duration) {
    /// A square's side in parts of the height, and the seconds that it takes across and down.
    const SQUARES: [(u32, f64, f64); 3] = [(6, 11.0, 7.0), (14, -8.0, 13.0), (40, 5.0, -9.0)];
    let (half, height) = (canvas.width() / 2, canvas.height());
    let mut blocks = Vec::new();
    for (index, (parts, across, down)) in (0..).zip(SQUARES) {
        let side = (height / parts).min(half).max(1);
        let swing = |room: u32, period: f64| {
            let turns = elapsed.as_secs_f64() / period + f64::from(index) / 3.0;
            (f64::from(room.saturating_sub(side)) * (1.0 + (turns * TAU).sin()) / 2.0) as u32
        };
        let (x, y) = (swing(half, across), swing(height, down));
        blocks.extend([x, half + x].map(|x| Block::solid(x..x + side, y..y + side, Rgb::WHITE)));
    }
    blocks::draw(canvas, 0..height, Rgb::BLACK, &blocks);
}
