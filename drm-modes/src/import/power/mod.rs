//! The power sequence: what the source states, where each row belongs, and what stands in for
//! the rest.

mod cautious;

use std::collections::BTreeMap;
use std::str::FromStr;
use std::time::Duration;

use paneld_panels::{LinkKind, printable};

use super::report::{Report, Result};

/// What a profile accepts.
const LONGEST: Duration = Duration::from_secs(60);

/// An interval of a profile's `[power]`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum PowerInterval {
    VddRise,
    VddToSignal,
    SignalToBacklight,
    BacklightOffToSignalOff,
    SignalOffToVddOff,
    VddFall,
    OffTime,
    VddToHtpdn,
    VddToPins,
    PinsToBacklight,
    PinsOffToVddOff,
    VddToI2c,
}

impl PowerInterval {
    pub const ALL: &[Self] = &[
        Self::VddRise,
        Self::VddToSignal,
        Self::SignalToBacklight,
        Self::BacklightOffToSignalOff,
        Self::SignalOffToVddOff,
        Self::VddFall,
        Self::OffTime,
        Self::VddToHtpdn,
        Self::VddToPins,
        Self::PinsToBacklight,
        Self::PinsOffToVddOff,
        Self::VddToI2c,
    ];

    /// As a profile spells it.
    pub fn key(self) -> &'static str {
        match self {
            Self::VddRise => "vdd_rise",
            Self::VddToSignal => "vdd_to_signal",
            Self::SignalToBacklight => "signal_to_backlight",
            Self::BacklightOffToSignalOff => "backlight_off_to_signal_off",
            Self::SignalOffToVddOff => "signal_off_to_vdd_off",
            Self::VddFall => "vdd_fall",
            Self::OffTime => "off_time",
            Self::VddToHtpdn => "vdd_to_htpdn",
            Self::VddToPins => "vdd_to_pins",
            Self::PinsToBacklight => "pins_to_backlight",
            Self::PinsOffToVddOff => "pins_off_to_vdd_off",
            Self::VddToI2c => "vdd_to_i2c",
        }
    }
}

/// Says which interval some of a source's rows are. It is written `t2=vdd_to_signal`,
/// `t3+t4=signal_to_backlight` for rows in series, or `t6=none`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    pub rows: Vec<String>,
    /// `None` for rows that are no interval of a profile.
    pub interval: Option<PowerInterval>,
}

/// Why some text is not a [`Placement`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("write ROW=INTERVAL, such as t2=vdd_to_signal; an interval is one of {}, or none", keys())]
#[non_exhaustive]
pub struct ParsePlacementError;

fn keys() -> String {
    PowerInterval::ALL.iter().map(|interval| interval.key()).collect::<Vec<_>>().join(", ")
}

impl FromStr for Placement {
    type Err = ParsePlacementError;

    fn from_str(text: &str) -> std::result::Result<Self, ParsePlacementError> {
        let (left, right) = text.split_once('=').ok_or(ParsePlacementError)?;
        let read = |(rows, key): (&str, &str)| {
            let key = key.trim().replace('-', "_").to_ascii_lowercase();
            let interval =
                PowerInterval::ALL.iter().copied().find(|interval| interval.key() == key);
            let rows: Vec<String> = rows.split('+').map(|row| row.trim().to_owned()).collect();
            let usable = (interval.is_some() || key == "none") && !rows.contains(&String::new());
            usable.then_some(Self { rows, interval })
        };
        [(left, right), (right, left)].into_iter().find_map(read).ok_or(ParsePlacementError)
    }
}

/// A wait that the source states.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PowerRow {
    /// What a [`Placement`] calls it, such as `t3`.
    pub symbol: String,
    /// The row as the source has it.
    pub text: String,
    pub line: Option<usize>,
    pub min: Option<Duration>,
    pub max: Option<Duration>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Stated {
    pub row: PowerRow,
    /// The profile's `source` note.
    pub source: String,
    /// Where the source itself puts it.
    pub interval: Option<PowerInterval>,
    /// What had to be assumed to read the figures.
    pub assumed: Option<&'static str>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Waits {
    pub stated: Vec<Stated>,
    /// Parts of intervals whose whole the source does not give.
    floors: BTreeMap<PowerInterval, Duration>,
}

/// An interval as the profile has it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Wait {
    pub min: Duration,
    pub max: Option<Duration>,
    /// `None` for a cautious value.
    pub source: Option<String>,
    pub assumed: Option<&'static str>,
}

pub(super) struct Sequence {
    pub waits: BTreeMap<PowerInterval, Wait>,
    pub unplaced: Vec<PowerRow>,
}

impl Waits {
    /// Records a delay that a driver waits, which is a minimum.
    pub fn state(
        &mut self,
        interval: Option<PowerInterval>,
        name: &str,
        ms: u64,
        line: Option<usize>,
    ) {
        let (symbol, text) = (name.replace(" + ", "/"), format!("{name}  {ms}  ms"));
        let row = PowerRow { symbol, text, line, min: Some(Duration::from_millis(ms)), max: None };
        self.stated.push(Stated { row, source: name.into(), interval, assumed: None });
    }

    /// Keeps a cautious value for `interval` from being shorter than this.
    pub fn at_least(&mut self, interval: PowerInterval, time: Duration) {
        let floor = self.floors.entry(interval).or_default();
        *floor = time.max(*floor).min(LONGEST);
    }

    pub fn settle(
        &self,
        placements: &[Placement],
        kind: LinkKind,
        report: &mut Report,
    ) -> Result<Sequence> {
        let mut series: Vec<(Option<PowerInterval>, Vec<&Stated>)> = Vec::new();
        for Placement { rows, interval } in placements {
            let rows = rows.iter().map(|symbol| self.find(symbol, report));
            series.push((*interval, rows.collect::<Result<_>>()?));
        }
        let asked: Vec<&Stated> = series.iter().flat_map(|(_, rows)| rows).copied().collect();
        let mut unplaced = Vec::new();
        for stated in self.stated.iter().filter(|stated| !asked.contains(stated)) {
            let is_replaced = placements.iter().any(|asked| asked.interval == stated.interval);
            match stated.interval.filter(|_| !is_replaced) {
                Some(interval) => series.push((Some(interval), vec![stated])),
                None => unplaced.push(stated.row.clone()),
            }
        }
        let mut waits: BTreeMap<PowerInterval, Wait> = BTreeMap::new();
        for (interval, rows) in series {
            if let Some(interval) = interval {
                bind(waits.entry(interval).or_default(), interval, &rows, report)?;
            }
        }
        cautious::fill(&mut waits, &self.floors, &unplaced, kind, report);
        for (interval, why) in waits.iter().filter_map(|(key, wait)| Some((key, wait.assumed?))) {
            report.assume("power", format!("for {}, {why}", interval.key()));
        }
        Ok(Sequence { waits, unplaced })
    }

    fn find(&self, symbol: &str, report: &Report) -> Result<&Stated> {
        let found =
            self.stated.iter().find(|stated| stated.row.symbol.eq_ignore_ascii_case(symbol));
        found.ok_or_else(|| {
            let known: Vec<&str> = self.stated.iter().map(|stated| &*stated.row.symbol).collect();
            let remedy = match known[..] {
                [] => "the source has no power rows, so leave --power out".into(),
                _ => format!("give --power one of {}", known.join(", ")),
            };
            report.error(None, format!("no power row is named {}", printable(symbol)), remedy)
        })
    }
}

/// Holds `wait` to rows in series, besides whatever binds it already.
fn bind(wait: &mut Wait, interval: PowerInterval, rows: &[&Stated], report: &Report) -> Result<()> {
    let sources: Vec<&str> = rows.iter().map(|stated| &*stated.source).collect();
    let (source, key) = (sources.join(" + "), interval.key());
    let refuse = |problem: String| {
        let line = rows.first().and_then(|stated| stated.row.line);
        let remedy = "check the row and its unit, or say what it is with --power";
        Err(report.error(line, format!("{source}, as {key}, {problem}"), remedy))
    };
    if rows.iter().all(|stated| stated.row.min.or(stated.row.max).is_none()) {
        return refuse("has no figure".into());
    }
    wait.min = wait.min.max(rows.iter().filter_map(|stated| stated.row.min).sum());
    let max: Option<Duration> = rows.iter().map(|stated| stated.row.max).sum();
    wait.max = wait.max.into_iter().chain(max).min();
    match wait.max {
        Some(max) if wait.min > max => {
            return refuse(format!("has a minimum of {:?} and a maximum of {max:?}", wait.min));
        }
        max if max.unwrap_or(wait.min) > LONGEST => {
            return refuse(format!("is longer than {LONGEST:?}"));
        }
        _ => {}
    }
    wait.assumed = wait.assumed.or(rows.iter().find_map(|stated| stated.assumed));
    wait.source = Some(wait.source.take().map_or(source.clone(), |s| format!("{s}, {source}")));
    Ok(())
}
