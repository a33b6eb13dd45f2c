//! Judges further rails and control lines, by their tables in the profile.

use paneld_panels::{Interval, Power, Waits};

use crate::{Findings, Judge, Wire};

/// What the profile asks of one wire.
struct Rules {
    waits: Waits,
    is_rail: bool,
    /// False for an option pin, which may stay low.
    is_needed: bool,
}

fn rules(power: &Power, name: &str) -> Rules {
    let rail = power.rails.get(name);
    let own = rail.or(power.lines.get(name));
    let waits = own.cloned().unwrap_or_else(|| {
        let mut waits = Waits::default();
        (waits.up, waits.down) = (power.vdd_to_pins, power.pins_off_to_vdd_off);
        waits.to_backlight = Some(power.pins_to_backlight);
        waits
    });
    Rules { waits, is_rail: rail.is_some(), is_needed: own.is_some() }
}

/// The names of the wires that this one follows, nearest first. The last is `vdd` or `signal`.
fn ancestors<'a>(power: &'a Power, name: &str) -> impl Iterator<Item = &'a str> {
    let after = |name: &str| power.rails.get(name).or(power.lines.get(name)).map(|w| &*w.after);
    std::iter::successors(Some(after(name).unwrap_or("vdd")), move |name| after(name))
}

fn follows_signal(power: &Power, name: &str) -> bool {
    ancestors(power, name).last() == Some("signal")
}

impl Findings {
    fn within(&mut self, what: &str, from: &Wire, limits: Option<Interval>) {
        if let Some(limits) = limits {
            self.at_least(what, from.since, limits);
            self.at_most(what, from.since, limits);
        }
    }
}

impl Judge {
    /// A wire that the judge is not shown has always been on.
    fn wire(&self, name: &str) -> Wire {
        let shown = self.names.iter().position(|shown| shown == name);
        match name {
            "vdd" => self.vdd,
            "signal" => self.signal,
            _ => shown.map_or(Wire { on: true, ..Wire::OFF }, |index| self.auxiliaries[index]),
        }
    }

    fn each(&self, power: &Power) -> impl Iterator<Item = (&str, Wire, Rules)> {
        let named = self.names.iter().zip(&self.auxiliaries);
        named.map(move |(name, wire)| (&**name, *wire, rules(power, name)))
    }

    pub(crate) fn has_every_supply(&self, power: &Power) -> bool {
        self.vdd.on && power.rails.keys().all(|name| self.wire(name).on)
    }

    pub(crate) fn check_rise(&self, power: &Power, name: &str, findings: &mut Findings) {
        let Waits { after, up, .. } = rules(power, name).waits;
        let (earlier, what) = (self.wire(&after), format!("{after} to {name}"));
        findings.require(self.vdd.on, &format!("{name} rose with VDD off"));
        findings.require(earlier.on || after == "vdd", &format!("{name} rose before {after}"));
        let early = !self.signal.on || follows_signal(power, name);
        findings.require(early, &format!("{name} rose under the signal"));
        if after == "vdd" {
            findings.at_least(&what, earlier.since + self.slowest_rise, up);
            findings.at_most(&what, earlier.since + self.fastest_rise, up);
        } else if earlier.since >= self.vdd.since {
            findings.within(&what, &earlier, Some(up));
        }
    }

    pub(crate) fn check_fall(&self, power: &Power, name: &str, findings: &mut Findings) {
        let is_lost = |earlier: &str| {
            (earlier == "signal" || power.rails.contains_key(earlier)) && !self.wire(earlier).on
        };
        // Without what it follows, the sooner it falls the better.
        if !self.vdd.on || ancestors(power, name).any(is_lost) {
            return;
        }
        let waits = rules(power, name).waits;
        findings.require(!self.backlight.on, &format!("{name} fell with the backlight on"));
        let limits = waits.from_backlight_off.unwrap_or_default();
        findings.at_least(&format!("backlight off to {name} off"), self.backlight.since, limits);
        if !follows_signal(power, name) {
            findings.require(!self.signal.on, &format!("{name} fell under the signal"));
            if !self.signal.on && self.signal.since >= self.vdd.since {
                let what = format!("signal off to {name} off");
                findings.within(&what, &self.signal, waits.from_signal_off);
            }
        }
        self.check_followers(power, name, findings);
    }

    /// `name` is falling, so whatever follows it must have been off for its time.
    pub(crate) fn check_followers(&self, power: &Power, name: &str, findings: &mut Findings) {
        for (follower, wire, Rules { waits, .. }) in self.each(power) {
            if name == "vdd" || waits.after == name {
                findings.require(!wire.on, &format!("{name} fell with {follower} on"));
            }
            if waits.after == name && !wire.on && wire.since >= self.wire(name).since {
                findings.within(&format!("{follower} off to {name} off"), &wire, Some(waits.down));
            }
        }
    }

    pub(crate) fn check_before_signal(&self, power: &Power, findings: &mut Findings) {
        for (name, wire, Rules { waits, is_rail, is_needed }) in self.each(power) {
            if follows_signal(power, name) {
                findings.require(!wire.on, &format!("the signal started with {name} already on"));
            } else if !wire.on {
                let kind = if is_rail { "rail" } else { "line" };
                findings.require(!is_needed, &format!("the signal started with {kind} {name} off"));
            } else if self.signal.since <= self.vdd.since {
                findings.within(&format!("{name} to signal"), &wire, waits.to_signal);
            }
        }
    }

    pub(crate) fn check_before_backlight(&self, power: &Power, findings: &mut Findings) {
        for (name, wire, Rules { waits, is_needed, .. }) in self.each(power) {
            findings
                .require(wire.on || !is_needed, &format!("the backlight came on before {name}"));
            if wire.on {
                let limits = waits.to_backlight.unwrap_or_default();
                findings.at_least(&format!("{name} to backlight"), wire.since, limits);
            }
        }
    }
}
