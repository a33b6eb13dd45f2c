//! Further rails and control lines: a second supply, reset, standby, enable and the option pins.
//!
//! Each comes on after one other wire and goes off before it, so together they form a tree whose
//! roots are VDD and the signal. "On" is the level at which the panel runs.

use std::time::Duration;

use serde::Deserialize;

use crate::{Interval, Mistake, Power, closest_name};

/// Chosen, so that the lines of any board fit in the unit's file descriptor store.
const MOST_IN_A_PROFILE: usize = 6;
const LONGEST_NAME: usize = 16;
/// The names of the other wires, in a trace or a config.
const RESERVED: [&str; 10] = [
    "vdd",
    "signal",
    "backlight",
    "pins",
    "lvds_format",
    "htpdn",
    "lockn",
    "i2c",
    "i2c_enable",
    "write_protect",
];

/// One table of `[power.rails]` or `[power.lines]`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Waits {
    /// `vdd`, `signal`, or the name of another rail or line.
    pub after: String,
    pub up: Interval,
    pub to_signal: Option<Interval>,
    pub to_backlight: Option<Interval>,
    pub from_backlight_off: Option<Interval>,
    pub from_signal_off: Option<Interval>,
    pub down: Interval,
}

impl Default for Waits {
    fn default() -> Self {
        Self {
            after: "vdd".into(),
            up: Interval::default(),
            to_signal: None,
            to_backlight: None,
            from_backlight_off: None,
            from_signal_off: None,
            down: Interval::default(),
        }
    }
}

/// One of the intervals in [`Waits`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Gap {
    /// From the wire that it follows coming on, to this one coming on.
    Up,
    ToSignal,
    ToBacklight,
    FromBacklightOff,
    FromSignalOff,
    /// From this wire going off, to the one that it follows going off.
    Down,
}

impl Gap {
    /// In the order of a power cycle.
    pub const ALL: &[Self] = &[
        Self::Up,
        Self::ToSignal,
        Self::ToBacklight,
        Self::FromBacklightOff,
        Self::FromSignalOff,
        Self::Down,
    ];

    fn key(self) -> &'static str {
        match self {
            Self::Up => "up",
            Self::ToSignal => "to_signal",
            Self::ToBacklight => "to_backlight",
            Self::FromBacklightOff => "from_backlight_off",
            Self::FromSignalOff => "from_signal_off",
            Self::Down => "down",
        }
    }
}

/// The wire that a rail or line follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum After {
    Vdd,
    Signal,
    /// By its place in [`Power::auxiliaries`].
    Auxiliary(usize),
}

/// A further rail or a control line, and its place in the sequence.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Auxiliary {
    pub name: String,
    pub is_rail: bool,
    pub after: After,
    /// It is on only while the signal runs. The others are on before the signal starts.
    pub needs_signal: bool,
    /// False for an option pin that selects by staying low.
    pub is_raised: bool,
    pub waits: Waits,
    /// Its table in the profile. With none, it has the waits of the option pins.
    table: Option<String>,
}

impl Auxiliary {
    /// The name of the option pins, in a trace and in their intervals.
    pub const OPTION_PINS: &str = "pins";

    /// Refuses a name that a trace, a file or a waveform viewer could take for something else.
    pub fn validate_name(key: &str, name: &str) -> Result<(), Mistake> {
        let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase())
            && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
            && name.len() <= LONGEST_NAME;
        if RESERVED.contains(&name) || format!("{name}_").contains("_to_") {
            let cause = "is a name that paneld uses for another wire or an interval";
            return Err(Mistake::new(key, cause, "choose another name"));
        }
        if !is_plain {
            let remedy = format!(
                "write up to {LONGEST_NAME} small letters, digits and underscores, a letter first"
            );
            return Err(Mistake::new(key, "is not a usable name", remedy));
        }
        Ok(())
    }

    /// Itself, the one that it follows, and so on up to VDD or the signal, which are left out.
    pub fn path_to_vdd<'a>(&'a self, all: &'a [Self]) -> impl Iterator<Item = &'a Self> {
        std::iter::successors(Some(self), |auxiliary| match auxiliary.after {
            After::Auxiliary(index) => all.get(index),
            After::Vdd | After::Signal => None,
        })
    }

    /// The limits of one gap, if the profile sets any.
    pub fn limits(&self, gap: Gap) -> Option<Interval> {
        match gap {
            Gap::Up => Some(self.waits.up),
            Gap::ToSignal => self.waits.to_signal,
            Gap::ToBacklight => self.waits.to_backlight,
            Gap::FromBacklightOff => self.waits.from_backlight_off,
            Gap::FromSignalOff => self.waits.from_signal_off,
            Gap::Down => Some(self.waits.down),
        }
    }

    /// The time that is waited in one gap.
    pub fn wait(&self, gap: Gap) -> Duration {
        self.limits(gap).unwrap_or_default().wait()
    }

    /// Each gap that has limits.
    pub fn gaps(&self) -> impl Iterator<Item = (Gap, Interval)> {
        Gap::ALL.iter().filter_map(|gap| Some((*gap, self.limits(*gap)?)))
    }

    /// A gap's name in a trace, such as `avdd_to_reset`.
    pub fn interval_name(&self, gap: Gap) -> String {
        let (name, after) = (&self.name, &self.waits.after);
        match gap {
            Gap::Up => format!("{after}_to_{name}"),
            Gap::ToSignal => format!("{name}_to_signal"),
            Gap::ToBacklight => format!("{name}_to_backlight"),
            Gap::FromBacklightOff => format!("backlight_off_to_{name}_off"),
            Gap::FromSignalOff => format!("signal_off_to_{name}_off"),
            Gap::Down => format!("{name}_off_to_{after}_off"),
        }
    }

    /// The dotted key that gives a gap's limits in the profile.
    pub fn profile_key(&self, gap: Gap) -> String {
        match (&self.table, gap) {
            (Some(table), _) => format!("{table}.{}", gap.key()),
            (None, Gap::Up) => "power.vdd_to_pins".into(),
            (None, Gap::Down) => "power.pins_off_to_vdd_off".into(),
            (None, _) => "power.pins_to_backlight".into(),
        }
    }
}

impl Power {
    /// The profile's rails and lines, each after the one that it follows.
    pub fn auxiliaries(&self) -> Vec<Auxiliary> {
        let mut placed: Vec<Auxiliary> = Vec::new();
        let place = |placed: &[Auxiliary], (table, name, waits): (String, &String, &Waits)| {
            let (after, needs_signal) = match &*waits.after {
                _ if placed.iter().any(|other| other.name == *name) => return None,
                "vdd" => (After::Vdd, false),
                "signal" => (After::Signal, true),
                earlier => {
                    let index = placed.iter().position(|other| other.name == earlier)?;
                    (After::Auxiliary(index), placed[index].needs_signal)
                }
            };
            Some(Auxiliary {
                name: name.clone(),
                is_rail: self.rails.contains_key(name),
                after,
                needs_signal,
                is_raised: true,
                waits: waits.clone(),
                table: Some(table),
            })
        };
        while let Some(next) =
            self.tables().filter_map(|table| place(&placed, table)).min_by_key(|a| a.needs_signal)
        {
            placed.push(next);
        }
        placed
    }

    /// A line that has no table of its own, and so the waits of the option pins.
    pub fn control_pin(&self, name: &str) -> Auxiliary {
        Auxiliary {
            name: name.into(),
            is_rail: false,
            after: After::Vdd,
            needs_signal: false,
            is_raised: true,
            waits: Waits {
                up: self.vdd_to_pins,
                to_backlight: Some(self.pins_to_backlight),
                down: self.pins_off_to_vdd_off,
                ..Waits::default()
            },
            table: None,
        }
    }

    fn tables(&self) -> impl Iterator<Item = (String, &String, &Waits)> {
        let kinds = [("rails", &self.rails), ("lines", &self.lines)];
        kinds.into_iter().flat_map(|(kind, tables)| {
            tables.iter().map(move |(name, waits)| (format!("power.{kind}.{name}"), name, waits))
        })
    }

    pub(crate) fn validate_auxiliaries(&self) -> Result<(), Mistake> {
        if let Some((table, ..)) = self.tables().nth(MOST_IN_A_PROFILE) {
            let cause = format!("a profile has at most {MOST_IN_A_PROFILE} rails and lines");
            return Err(Mistake::new(table, cause, "switch those that change together as one"));
        }
        for (table, name, Waits { after, .. }) in self.tables() {
            Auxiliary::validate_name(&table, name)?;
            if self.rails.contains_key(name) && self.lines.contains_key(name) {
                return Err(Mistake::new(table, "is both a rail and a line", "rename one of them"));
            }
            let others = self.tables().map(|(_, name, _)| &**name);
            let known: Vec<_> = ["vdd", "signal"].into_iter().chain(others).collect();
            if !known.contains(&&**after) {
                let remedy = match closest_name(after, known.iter().copied()) {
                    Some(near) => format!("did you mean \"{near}\"?"),
                    None => format!("write one of {}", known.join(", ")),
                };
                let cause = format!("there is no wire \"{after}\"");
                return Err(Mistake::new(format!("{table}.after"), cause, remedy));
            }
        }
        let all = self.auxiliaries();
        for (table, name, _) in self.tables() {
            let Some(auxiliary) = all.iter().find(|placed| placed.name == *name) else {
                let cause = "leads round in a circle";
                let remedy = r#"let the first of these wires follow "vdd""#;
                return Err(Mistake::new(format!("{table}.after"), cause, remedy));
            };
            if auxiliary.is_rail && auxiliary.needs_signal {
                let (cause, remedy) = ("a rail cannot follow the signal", r#"write "vdd""#);
                return Err(Mistake::new(format!("{table}.after"), cause, remedy));
            }
            for (gap, limits) in auxiliary.gaps() {
                let key = auxiliary.profile_key(gap);
                limits.validate(&key)?;
                if auxiliary.needs_signal && matches!(gap, Gap::ToSignal | Gap::FromSignalOff) {
                    let cause = "does not apply to a line that follows the signal";
                    return Err(Mistake::new(key, cause, "remove it: `up` and `down` say that"));
                }
            }
            for (inner, outer, signal) in [
                (Gap::Up, Gap::ToSignal, self.vdd_to_signal),
                (Gap::Down, Gap::FromSignalOff, self.signal_off_to_vdd_off),
            ] {
                let total = auxiliary.path_to_vdd(&all).map(|on| on.wait(inner)).sum::<Duration>()
                    + auxiliary.wait(outer);
                if let Some(max) = signal.max.filter(|max| total > *max && !auxiliary.needs_signal)
                {
                    let cause = format!(
                        "the waits between VDD and the signal add up to {total:?}, which does not \
                         fit the signal's maximum, {max:?}"
                    );
                    let remedy = "check the intervals against the datasheet";
                    return Err(Mistake::new(auxiliary.profile_key(inner), cause, remedy));
                }
            }
        }
        Ok(())
    }
}
