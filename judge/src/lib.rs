//! Judges what a panel receives against its datasheet. Internal to paneld.
//!
//! The simulator and the sequencer's tests show it every edge that reaches the panel. It shares no logic
//! with the sequencer or the mode solver, so that a mistake in those cannot excuse itself. Every limit
//! comes from the profile.

#![doc(hidden)]

mod auxiliaries;
mod limits;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use drm_modes::Mode;
use paneld_panels::{Interval, Power, Profile};

/// Nanoseconds on any one clock.
pub type Nanos = i64;

/// Earlier than any interval reaches, with room left to subtract.
const LONG_AGO: Nanos = Nanos::MIN / 2;

/// Something that reaches the panel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Vdd(bool),
    /// A further rail, a control line or an option pin, by its place in [`Judge::with_auxiliaries`].
    Auxiliary(usize, bool),
    /// WP, or the I2C enable.
    I2cPin(I2cPin, bool),
    Signal(Option<Mode>),
    /// The panel's own receiver has locked, or lost lock.
    Lock(bool),
    Backlight(bool),
    I2cTransfer,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum I2cPin {
    WriteProtect,
    Enable,
}

/// How a change went against the datasheet.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Finding {
    /// A wrong order, a minimum cut short, or an illegal mode.
    Violation(String),
    /// A maximum overrun. A slow driver can cause it, whatever the sequencer does.
    Late(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Wire {
    on: bool,
    since: Nanos,
}

impl Wire {
    const OFF: Self = Self { on: false, since: LONG_AGO };
}

/// The level of each wire at the panel, and when it last changed.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Judge {
    fastest_rise: Nanos,
    slowest_rise: Nanos,
    fall: Nanos,
    needs_lock: bool,
    glitch: Nanos,
    /// When the last lock that was lost had begun. A glitch restores `lock.since` from it.
    earlier_lock: Nanos,
    /// The signal was last changed by something that is not being judged.
    signal_is_foreign: bool,
    vdd: Wire,
    names: Arc<[String]>,
    auxiliaries: Vec<Wire>,
    i2c_pins: [Wire; 2],
    signal: Wire,
    lock: Wire,
    backlight: Wire,
}

fn nanos(duration: Duration) -> Nanos {
    duration.as_nanos().try_into().unwrap_or(Nanos::MAX)
}

struct Findings {
    now: Nanos,
    list: Vec<Finding>,
}

impl Findings {
    fn require(&mut self, holds: bool, otherwise: &str) {
        if !holds {
            self.list.push(Finding::Violation(otherwise.to_owned()));
        }
    }

    fn at_least(&mut self, what: &str, from: Nanos, limits: Interval) {
        if self.now - from < nanos(limits.min) {
            let ms = (self.now - from) as f64 / 1e6;
            self.list
                .push(Finding::Violation(format!("{what}: {ms} ms is under {:?}", limits.min)));
        }
    }

    fn at_most(&mut self, what: &str, from: Nanos, limits: Interval) {
        if let Some(max) = limits.max.filter(|max| self.now - from > nanos(*max)) {
            let ms = (self.now - from) as f64 / 1e6;
            self.list.push(Finding::Late(format!("{what}: {ms} ms is over {max:?}")));
        }
    }
}

impl Judge {
    /// A panel that has long been off. Its VDD comes up in some time within `rise`, and decays in
    /// `fall`. A sequence passes only if it is right for every such rise.
    ///
    /// A gap in the lock that is shorter than `glitch` does not count.
    pub fn new(
        rise: RangeInclusive<Duration>,
        fall: Duration,
        needs_lock: bool,
        glitch: Duration,
    ) -> Self {
        let off = Wire::OFF;
        Self {
            fastest_rise: nanos(*rise.start()),
            slowest_rise: nanos(*rise.end()),
            fall: nanos(fall),
            needs_lock,
            glitch: nanos(glitch),
            earlier_lock: LONG_AGO,
            signal_is_foreign: false,
            vdd: off,
            names: Arc::default(),
            auxiliaries: Vec::new(),
            i2c_pins: [off; 2],
            signal: off,
            lock: off,
            backlight: off,
        }
    }

    /// Names the further wires that it will be shown. One that the profile does not name is an option
    /// pin, and one of the profile's that is left out counts as always on.
    pub fn with_auxiliaries(self, names: impl IntoIterator<Item = String>) -> Self {
        let names: Arc<[String]> = names.into_iter().collect();
        Self { auxiliaries: vec![Wire::OFF; names.len()], names, ..self }
    }

    /// Takes in one change. A wire that is set to the level it has is no change.
    pub fn see(&mut self, profile: &Profile, now: Nanos, change: Change) -> Vec<Finding> {
        let mut findings = Findings { now, list: Vec::new() };
        if let Change::Signal(Some(mode)) = change {
            let broken = limits::broken_by(profile, &mode);
            findings.require(broken.is_empty(), &format!("illegal mode: {}", broken.join(", ")));
            findings.require(!self.backlight.on, "a modeset with the backlight on");
            // Treat a change from one mode straight to another as a new start of the signal.
            self.signal.on = false;
        }
        let before = self.clone();
        let (wire, on) = match change {
            Change::Vdd(on) => (Some(&mut self.vdd), on),
            Change::Auxiliary(index, on) => (Some(&mut self.auxiliaries[index]), on),
            Change::I2cPin(pin, on) => (Some(&mut self.i2c_pins[pin as usize]), on),
            Change::Signal(mode) => (Some(&mut self.signal), mode.is_some()),
            Change::Lock(on) => (Some(&mut self.lock), on),
            Change::Backlight(on) => (Some(&mut self.backlight), on),
            Change::I2cTransfer => (None, true),
        };
        match wire {
            Some(wire) if wire.on == on => return findings.list,
            Some(wire) => *wire = Wire { on, since: now },
            None => {}
        }
        match change {
            Change::Signal(_) => self.signal_is_foreign = false,
            Change::Lock(false) => self.earlier_lock = before.lock.since,
            Change::Lock(true)
                if now - before.lock.since < self.glitch
                    && before.lock.since > self.signal.since =>
            {
                self.lock.since = self.earlier_lock;
            }
            _ => {}
        }
        if let Some(power) = &profile.power {
            before.check(power, change, &mut findings);
        }
        findings.list
    }

    /// Takes in a change that the UI or the panel made, for which the daemon is not to blame.
    pub fn see_foreign(&mut self, profile: &Profile, now: Nanos, change: Change) {
        self.see(profile, now, change);
        self.signal_is_foreign |= matches!(change, Change::Signal(_));
    }

    /// Checks `change` against the wires as they were just before it.
    fn check(&self, power: &Power, change: Change, findings: &mut Findings) {
        let risen = self.vdd.since + self.slowest_rise;
        let risen_at_best = self.vdd.since + self.fastest_rise;
        let in_this_run = |wire: &Wire| wire.since >= self.vdd.since;
        match change {
            Change::Vdd(true) => {
                findings.at_least("off time", self.vdd.since + self.fall, power.off_time)
            }
            Change::Auxiliary(index, true) => self.check_rise(power, &self.names[index], findings),
            Change::I2cPin(_, true) | Change::I2cTransfer => {
                findings.require(self.vdd.on, "the I2C bus was used with VDD off");
                findings.at_least("VDD to I2C", risen, power.vdd_to_i2c);
            }
            Change::Signal(Some(_)) => {
                findings.require(self.vdd.on, "the signal started with VDD off");
                self.check_before_signal(power, findings);
                if self.signal.since <= self.vdd.since {
                    findings.at_least("VDD to signal", risen, power.vdd_to_signal);
                    findings.at_most("VDD to signal", risen_at_best, power.vdd_to_signal);
                } else if power.signal_restart.needs_power_cycle {
                    findings
                        .require(self.signal_is_foreign, "the signal was restarted with VDD up");
                }
            }
            Change::Backlight(true) => {
                findings.require(self.vdd.on, "the backlight came on with VDD off");
                findings.require(self.signal.on, "the backlight came on with no signal");
                findings.at_least(
                    "signal to backlight",
                    self.signal.since,
                    power.signal_to_backlight,
                );
                if self.needs_lock {
                    findings.require(self.lock.on, "the backlight came on with no lock");
                    findings.at_least(
                        "lock to backlight",
                        self.lock.since,
                        power.signal_to_backlight,
                    );
                }
                self.check_before_backlight(power, findings);
            }
            Change::Signal(None) => {
                // A signal into a panel that has lost a rail is worse than a lit backlight.
                let lost_a_rail = self.vdd.on && !self.has_every_supply(power);
                let is_harmless = !self.backlight.on || lost_a_rail;
                findings.require(is_harmless, "the signal stopped with the backlight on");
                if self.has_every_supply(power) {
                    self.check_followers(power, "signal", findings);
                    let limits = power.backlight_off_to_signal_off;
                    findings.at_least("backlight off to signal off", self.backlight.since, limits);
                }
            }
            Change::Auxiliary(index, false) => self.check_fall(power, &self.names[index], findings),
            Change::Vdd(false) => {
                findings.require(!self.backlight.on, "VDD fell with the backlight on");
                findings.require(!self.signal.on, "VDD fell under a live signal");
                if !self.signal.on && in_this_run(&self.signal) {
                    let limits = power.signal_off_to_vdd_off;
                    findings.at_least("signal off to VDD off", self.signal.since, limits);
                    findings.at_most("signal off to VDD off", self.signal.since, limits);
                }
                self.check_followers(power, "vdd", findings);
                for pin in &self.i2c_pins {
                    findings.require(!pin.on, "VDD fell with a control pin high");
                    findings.at_least("pin low to VDD off", pin.since, power.pins_off_to_vdd_off);
                }
            }
            Change::I2cPin(_, false) | Change::Backlight(false) | Change::Lock(_) => {}
        }
    }

    /// Applies `map` to every remembered time, so that like states compare equal in a search.
    pub fn map_times(&mut self, map: impl Fn(Nanos) -> Nanos) {
        let Self { vdd, auxiliaries, i2c_pins: [wp, enable], signal, lock, backlight, .. } = self;
        for wire in [vdd, wp, enable, signal, lock, backlight].into_iter().chain(auxiliaries) {
            wire.since = map(wire.since);
        }
        self.earlier_lock = map(self.earlier_lock);
    }
}
