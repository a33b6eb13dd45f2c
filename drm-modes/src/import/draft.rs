//! What a source says about a panel, before it is checked and written as a profile.

use paneld_panels::{Bounds, LinkKind};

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

/// Waits in milliseconds, where the source gives them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Waits {
    pub vdd_to_signal: Option<Wait>,
    pub signal_to_backlight: Option<Wait>,
    pub backlight_off_to_signal_off: Option<Wait>,
    pub signal_off_to_vdd_off: Option<Wait>,
    pub off_time: Option<Wait>,
    /// A datasheet's rows, such as `t3`, whose edges only its figure shows.
    pub unplaced: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Wait {
    pub ms: u64,
    pub source: &'static str,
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

    pub fn typical_refresh_hz(&self) -> f64 {
        self.clock_hz.typ as f64 / self.h.total.typ as f64 / self.v.total.typ as f64
    }
}
