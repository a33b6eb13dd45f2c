//! What a source says about a panel, before it is checked and written as a profile.

use paneld_panels::{Bounds, Edge, Level, LinkKind, LvdsFormat};

use super::power::Waits;
use super::report::{Report, Result};

/// Figures, with where they stand in the source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Row {
    pub min: u64,
    pub typ: u64,
    pub max: u64,
    pub line: Option<usize>,
}

impl Row {
    pub fn fixed(value: u64, line: Option<usize>) -> Self {
        Self { min: value, typ: value, max: value, line }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            min: self.min.saturating_add(other.min),
            typ: self.typ.saturating_add(other.typ),
            max: self.max.saturating_add(other.max),
            line: other.line,
        }
    }

    pub fn widen(&mut self, other: Self) {
        self.min = self.min.min(other.min);
        self.max = self.max.max(other.max);
    }

    pub fn figures(self) -> [u64; 3] {
        [self.min, self.typ, self.max]
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Axis {
    pub active: Row,
    pub total: Row,
    pub blank: Option<Row>,
    /// Front porch, sync and back porch.
    pub porches: Option<[Row; 3]>,
}

impl Axis {
    pub fn from_porches(active: Row, porches: [Row; 3]) -> Self {
        let total = porches.into_iter().fold(Row::fixed(active.typ, None), Row::plus);
        Self { active, total, blank: None, porches: Some(porches) }
    }

    /// From active, sync start, sync end and total. `name` is "horizontal" or "vertical".
    pub fn from_edges(
        name: &str,
        edges: [u64; 4],
        line: Option<usize>,
        report: &Report,
    ) -> Result<Self> {
        let [active, sync_start, sync_end, total] = edges;
        if !edges.is_sorted() {
            let cause =
                format!("the {name} figures {active} {sync_start} {sync_end} {total} do not rise");
            return Err(report.error(
                line,
                cause,
                "their order is active, sync start, sync end, total",
            ));
        }
        let porches = [sync_start - active, sync_end - sync_start, total - sync_end];
        Ok(Self::from_porches(Row::fixed(active, line), porches.map(|n| Row::fixed(n, line))))
    }
}

/// What the horizontal figures and the clock count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    WholeLine,
    /// A datasheet may count either way. The resolution, where it is stated, tells which.
    Datasheet {
        resolution: Option<[u64; 2]>,
    },
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Polarity {
    pub hsync: Option<Level>,
    pub vsync: Option<Level>,
    pub de: Option<Level>,
    pub sample_edge: Option<Edge>,
}

impl Polarity {
    /// From the `DRM_MODE_FLAG_` bits.
    pub fn of_drm_flags(flags: u64) -> Self {
        let level = |pair: u64| match pair & 3 {
            1 => Some(Level::High),
            2 => Some(Level::Low),
            _ => None,
        };
        Self { hsync: level(flags), vsync: level(flags >> 2), ..Self::default() }
    }
}

/// All that is not timing. Every part may be absent.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Facts {
    pub vendor: Option<String>,
    pub model: Option<String>,
    pub size_mm: Option<[f64; 2]>,
    /// Red, green, blue and white.
    pub colour: Option<[[f64; 2]; 4]>,
    pub kind: Option<LinkKind>,
    pub lanes: Option<u64>,
    pub sections: Option<u64>,
    pub bits: Option<u8>,
    pub mapping: Option<LvdsFormat>,
    pub polarity: Polarity,
    pub bit_period_ps: Option<[f64; 2]>,
    pub spread_spectrum_percent: Option<f64>,
    pub ambient_c: Option<[f64; 2]>,
    pub surface_max_c: Option<f64>,
    pub waits: Waits,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Draft {
    /// The profile's `source` note.
    pub source: String,
    pub scope: Scope,
    pub h: Axis,
    pub v: Axis,
    pub clock_hz: Row,
    pub refresh_millihertz: Vec<Band>,
    pub line_hz: Option<Band>,
    pub facts: Facts,
}

/// A row of rates. It may give only a typical value, or only limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Band {
    pub limits: Option<Bounds<u64>>,
    pub typ: Option<u64>,
    pub line: Option<usize>,
}

impl Draft {
    pub fn whole_line(source: impl Into<String>, h: Axis, v: Axis, clock_hz: Row) -> Self {
        Self {
            source: source.into(),
            scope: Scope::WholeLine,
            h,
            v,
            clock_hz,
            refresh_millihertz: Vec::new(),
            line_hz: None,
            facts: Facts::default(),
        }
    }

    /// From the clock, and then for line and frame: active, front porch, sync and back porch.
    pub fn from_porches(source: &str, rows: [Row; 9]) -> Self {
        let [clock, width, h_front, h_sync, h_back, height, v_front, v_sync, v_back] = rows;
        let h = Axis::from_porches(width, [h_front, h_sync, h_back]);
        let v = Axis::from_porches(height, [v_front, v_sync, v_back]);
        Self::whole_line(source, h, v, clock)
    }

    pub fn typical_refresh_hz(&self) -> f64 {
        self.clock_hz.typ as f64 / self.h.total.typ as f64 / self.v.total.typ as f64
    }
}
