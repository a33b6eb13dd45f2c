//! Picks the edges to draw, and lays them out in columns.

use std::collections::BTreeSet;

use paneld_dbus::{Edge, Measured, Supply, Verdict};

use super::words::Wire;

/// The daemon cuts times and intervals to whole microseconds separately.
const ROUNDING_US: u64 = 1;

pub struct Capture<'a> {
    pub model: &'a str,
    pub edges: &'a [Edge],
    pub(super) supply: Supply,
    /// The intervals that the daemon cannot keep or see.
    pub(super) unkept: &'a [String],
    /// The edges before those, which tell where each wire starts.
    earlier: &'a [Edge],
    /// In order of time.
    pub(super) columns: Vec<Column>,
}

/// An edge, or the start of an interval that begins at none.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Column {
    /// From the first edge.
    pub time_us: i64,
    /// An index into the capture's edges.
    pub edge: Option<usize>,
}

/// One wire, at the level of the panel's pin.
pub(super) struct Waveform {
    pub wire: Wire,
    /// Before each column, and then after the last.
    pub high: Vec<bool>,
}

/// An interval, between two columns.
pub(super) struct Span<'a> {
    pub interval: &'a Measured,
    pub verdict: Verdict,
    pub start: usize,
    pub end: usize,
}

impl Span<'_> {
    /// Left, then right. An edge that came before VDD had risen ends its interval before the start.
    pub fn sides(&self) -> (usize, usize) {
        (self.start.min(self.end), self.start.max(self.end))
    }
}

/// For a board whose VDD makes no edges: the last output that came on while none was.
fn last_rise_from_rest(trace: &[Edge]) -> Option<usize> {
    let (mut on, mut last) = (BTreeSet::new(), None);
    for (index, edge) in trace.iter().enumerate().filter(|(_, e)| !Wire::named(&e.wire).active_low)
    {
        if !edge.active {
            on.remove(&edge.wire);
        } else if on.insert(&edge.wire) && on.len() == 1 && edge.wire != "backlight" {
            last = Some(index);
        }
    }
    last
}

impl<'a> Capture<'a> {
    /// All of `trace`, or what follows the start of the last power-on.
    pub fn new(model: &'a str, trace: &'a [Edge], all: bool) -> Self {
        let last_rise = trace.iter().rposition(|edge| edge.wire == "vdd" && edge.active);
        let last_rise = last_rise.or_else(|| last_rise_from_rest(trace));
        let (earlier, edges) = trace.split_at(last_rise.filter(|_| !all).unwrap_or(0));
        let mut capture = Self {
            model,
            edges,
            supply: Supply::default(),
            unkept: &[],
            earlier,
            columns: Vec::new(),
        };
        let of_edge = |index| Column { time_us: capture.time_of(index), edge: Some(index) };
        capture.columns = (0..edges.len()).map(of_edge).collect();
        for (index, interval) in capture.intervals() {
            let time_us = capture.time_of(index).saturating_sub(interval.measured_us);
            if capture.columns_at(time_us).next().is_none() {
                capture.columns.push(Column { time_us, edge: None });
            }
        }
        capture.columns.sort();
        capture
    }

    /// Judges the intervals for this supply, instead of one whose slopes are known.
    pub fn with_supply(self, supply: Supply) -> Self {
        Self { supply, ..self }
    }

    pub fn with_unkept(self, unkept: &'a [String]) -> Self {
        Self { unkept, ..self }
    }

    /// The worst of its intervals' verdicts. One that cannot be seen is unsure.
    pub fn verdict(&self) -> Verdict {
        let unseen = if self.unkept.is_empty() { Verdict::Pass } else { Verdict::Unsure };
        self.measured_verdict().max(unseen)
    }

    pub(super) fn measured_verdict(&self) -> Verdict {
        let verdicts = self.intervals().map(|(_, interval)| interval.verdict(&self.supply));
        verdicts.max().unwrap_or(Verdict::Pass)
    }

    fn time_of(&self, edge: usize) -> i64 {
        self.edges[edge].time_us.wrapping_sub(self.edges[0].time_us).cast_signed()
    }

    fn intervals(&self) -> impl Iterator<Item = (usize, &'a Measured)> + use<'a> {
        let numbered = self.edges.iter().enumerate();
        numbered
            .flat_map(|(index, edge)| edge.intervals.iter().map(move |interval| (index, interval)))
    }

    fn columns_at(&self, time_us: i64) -> impl Iterator<Item = usize> {
        let is_at =
            move |index: &usize| self.columns[*index].time_us.abs_diff(time_us) <= ROUNDING_US;
        (0..self.columns.len()).filter(is_at)
    }

    pub(super) fn spans(&self) -> Vec<Span<'a>> {
        let span = |(edge, interval): (usize, &'a Measured)| {
            let end = self.columns.iter().position(|column| column.edge == Some(edge))?;
            let start =
                self.columns_at(self.time_of(edge).saturating_sub(interval.measured_us)).next()?;
            Some(Span { interval, verdict: interval.verdict(&self.supply), start, end })
        };
        self.intervals().filter_map(span).collect()
    }

    /// Each wire that changes or is active, in the order of a power-on.
    pub(super) fn waveforms(&self) -> Vec<Waveform> {
        let mut names: Vec<&str> =
            self.earlier.iter().chain(self.edges).map(|e| &*e.wire).collect();
        let first_rise = |name: &str| self.edges.iter().position(|e| e.wire == name && e.active);
        names.sort_by_key(|name| (Wire::named(name).rank, first_rise(name), *name));
        names.dedup();
        names.into_iter().filter_map(|name| self.waveform(name)).collect()
    }

    fn waveform(&self, name: &str) -> Option<Waveform> {
        let mut active = match self.edges.iter().find(|edge| edge.wire == name) {
            Some(first) => !first.active,
            None => self.earlier.iter().rfind(|edge| edge.wire == name)?.active.then_some(true)?,
        };
        let wire = Wire::named(name);
        let mut high = vec![active != wire.active_low];
        for column in &self.columns {
            let edge = column.edge.map(|index| &self.edges[index]).filter(|edge| edge.wire == name);
            active = edge.map_or(active, |edge| edge.active);
            high.push(active != wire.active_low);
        }
        Some(Waveform { wire, high })
    }
}
