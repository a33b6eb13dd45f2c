//! Named values, whether they were defines, fields, `.ini` keys or a node's properties.
//!
//! A reader asks for what it understands. Whatever is left and looks relevant is then reported,
//! so no reader has to remember to do that.

use std::cell::Cell;
use std::collections::HashMap;

use super::draft::Row;
use super::report::{ImportError, Report, Result};

/// Parts of names that bear on the timing, the link or the power sequence.
const RELEVANT: [&str; 36] = [
    "active",
    "blank",
    "bit",
    "bpc",
    "bpp",
    "channel",
    "clk",
    "clock",
    "delay",
    "depth",
    "double",
    "dual",
    "format",
    "freq",
    "height",
    "interlace",
    "inv",
    "iocfg",
    "lane",
    "lvds",
    "mapping",
    "margin",
    "outface",
    "phase",
    "polarity",
    "porch",
    "power",
    "range",
    "rate",
    "sequence",
    "skew",
    "swap",
    "sync",
    "timing",
    "total",
    "width",
];
/// Parts of names that belong to the board, not to the panel.
const OF_THE_BOARD: [&str; 14] = [
    "adc",
    "assigned",
    "backlight",
    "clocknames",
    "clocks",
    "current",
    "domain",
    "gpio",
    "i2c",
    "pinctrl",
    "pwm",
    "spimax",
    "supply",
    "swing",
];

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Setting {
    pub name: String,
    pub line: Option<usize>,
    /// Its figures, or else what keeps them from being known.
    pub numbers: std::result::Result<Vec<f64>, String>,
    /// The value as it is written, without quotes.
    pub text: String,
}

impl Setting {
    pub fn number(&self) -> Option<u64> {
        match self.numbers.as_deref() {
            Ok([number]) => whole(*number),
            _ => None,
        }
    }

    /// Whether the value holds `part`, in any letter case.
    pub fn mentions(&self, part: &str) -> bool {
        self.text.to_ascii_uppercase().contains(&part.to_ascii_uppercase())
    }

    /// What the first name that the value holds stands for.
    pub fn named<T: Copy>(&self, names: &[(&str, T)]) -> Option<T> {
        names.iter().find(|(name, _)| self.mentions(name)).map(|(_, meaning)| *meaning)
    }

    /// What the value stands for, as an index into `meanings`.
    pub fn numbered<T: Copy>(&self, meanings: &[T]) -> Option<T> {
        meanings.get(usize::try_from(self.number()?).ok()?).copied()
    }

    pub fn flag(&self) -> Option<bool> {
        let word = self.text.trim_matches(['_', '(', ')']).to_ascii_lowercase();
        self.number().map(|number| number != 0).or(match &*word {
            "true" | "on" | "enable" => Some(true),
            "false" | "off" | "disable" => Some(false),
            _ => None,
        })
    }

    /// One figure, or a minimum, a typical value and a maximum.
    pub fn row(&self, report: &Report) -> Result<Row> {
        let (name, line) = (&self.name, self.line);
        let figures = self.figures(report)?.iter().map(|figure| {
            whole(*figure).filter(|figure| *figure <= u32::MAX.into()).ok_or_else(|| {
                let cause = format!("{name}: {figure} does not fit a whole number of 32 bits");
                report.error(line, cause, "check the figure")
            })
        });
        match figures.collect::<Result<Vec<_>>>()?[..] {
            [value] => Ok(Row::fixed(value, line)),
            [min, typ, max] => Ok(Row { min, typ, max, line }),
            ref figures => {
                let cause = format!("{name} has {} values", figures.len());
                Err(report.error(line, cause, "give one value, or min, typ and max"))
            }
        }
    }

    pub fn figures(&self, report: &Report) -> Result<&[f64]> {
        self.numbers
            .as_deref()
            .map_err(|obstacle| unresolved(&self.name, obstacle, self.line, report))
    }
}

pub(super) fn unresolved(
    name: &str,
    obstacle: &str,
    line: Option<usize>,
    report: &Report,
) -> ImportError {
    let cause = match obstacle {
        "" => format!("{name} has no value"),
        _ => format!("{name} uses {obstacle}, which this file does not resolve to a number"),
    };
    report.error(line, cause, "write the number in its place, or import a compiled .dtb")
}

fn whole(figure: f64) -> Option<u64> {
    (figure >= 0.0 && figure.fract() == 0.0).then_some(figure as u64)
}

/// A name in lower case, without its underscores, dashes, commas and dots.
pub(super) fn plain_key(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

pub(super) fn looks_relevant(name: &str) -> bool {
    let key = plain_key(name);
    let has = |parts: &[&str]| parts.iter().any(|part| key.contains(part));
    has(&RELEVANT) && (key.contains("delay") || !has(&OF_THE_BOARD))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Usage {
    Unseen,
    /// A reader knows the name, but not the value.
    Unknown,
    Used,
}

pub(super) struct Settings {
    /// The node, section or table, for messages.
    pub title: String,
    pub line: Option<usize>,
    entries: Vec<(Setting, Cell<Usage>)>,
    /// The last entry with each key.
    index: HashMap<String, usize>,
    key: fn(&str) -> String,
}

impl Settings {
    /// Names count as the same when `key` makes the same of them.
    pub fn new(
        title: impl Into<String>,
        line: Option<usize>,
        entries: Vec<Setting>,
        key: fn(&str) -> String,
    ) -> Self {
        let index = entries.iter().map(|entry| key(&entry.name)).zip(0..).collect();
        let entries = entries.into_iter().map(|entry| (entry, Cell::new(Usage::Unseen))).collect();
        Self { title: title.into(), line, entries, index, key }
    }

    fn entry(&self, name: &str) -> Option<&(Setting, Cell<Usage>)> {
        Some(&self.entries[*self.index.get(&(self.key)(name))?])
    }

    /// The first of these settings that is there, without counting it as used.
    pub fn peek(&self, names: &[&str]) -> Option<&Setting> {
        names.iter().find_map(|name| Some(&self.entry(name)?.0))
    }

    /// The meaning of the first of these settings that has one.
    pub fn decode<'s, T>(
        &'s self,
        names: &[&str],
        meaning: impl Fn(&'s Setting) -> Option<T>,
    ) -> Option<T> {
        names.iter().filter_map(|name| self.entry(name)).find_map(|(setting, usage)| {
            let found = meaning(setting);
            if usage.get() != Usage::Used {
                usage.set(if found.is_some() { Usage::Used } else { Usage::Unknown });
            }
            found
        })
    }

    pub fn take(&self, names: &[&str]) -> Option<&Setting> {
        self.decode(names, Some)
    }

    /// Takes every setting that is still unused and whose name passes `wanted`.
    pub fn take_all(&self, wanted: impl Fn(&str) -> bool) -> Vec<&Setting> {
        let unused = self.entries.iter().filter(|(_, usage)| usage.get() != Usage::Used);
        let taken = unused.filter(|(setting, _)| wanted(&setting.name));
        taken.inspect(|(_, usage)| usage.set(Usage::Used)).map(|(setting, _)| setting).collect()
    }

    /// Counts these as used: they repeat others, or do not apply to this link.
    pub fn ignore(&self, names: &[&str]) {
        names.iter().filter_map(|name| self.entry(name)).for_each(|(_, u)| u.set(Usage::Used));
    }

    pub fn row(&self, names: &[&str], report: &Report) -> Result<Option<Row>> {
        self.take(names).map(|setting| setting.row(report)).transpose()
    }

    /// Refuses unless each list has one of its names among the settings.
    pub fn require<const N: usize>(
        &self,
        lists: [&[&str]; N],
        report: &Report,
    ) -> Result<[&Setting; N]> {
        let found: Vec<&Setting> = lists.iter().filter_map(|names| self.take(names)).collect();
        found.try_into().map_err(|_| {
            let missing = lists.iter().filter(|names| self.peek(names).is_none());
            let missing: Vec<&str> = missing.map(|names| names[0]).collect();
            let cause = format!("{} lacks {}", self.title, missing.join(", "));
            report.error(self.line, cause, "add them: they may be in a file that this one includes")
        })
    }

    /// [`Self::require`], for settings that are all rows.
    pub fn rows<const N: usize>(&self, lists: [&[&str]; N], report: &Report) -> Result<[Row; N]> {
        let mut rows = [Row::fixed(0, None); N];
        for (row, setting) in rows.iter_mut().zip(self.require(lists, report)?) {
            *row = setting.row(report)?;
        }
        Ok(rows)
    }

    pub fn report_unused(&self, report: &mut Report) {
        for (at, (setting, usage)) in self.entries.iter().enumerate() {
            let Setting { name, line, text, .. } = setting;
            let last = self.index[&(self.key)(name)];
            let (winner, winners_usage) = &self.entries[last];
            let text = match usage.get() {
                Usage::Used => continue,
                Usage::Unknown => format!("{name} is not used: its value {text} is not understood"),
                _ if last != at && winner.text == *text => continue,
                _ if last != at && winners_usage.get() == Usage::Used => {
                    format!("{name} is set again further on, so this value is not used")
                }
                // A swap or a delay that is off loses nothing.
                _ if setting.flag() == Some(false) || !looks_relevant(name) => continue,
                _ => format!("{name} is not used"),
            };
            report.warn(*line, text);
        }
    }
}
