//! The profile's rails and lines as this board wires them, and what it then cannot keep.

use paneld_panels::{After, Auxiliary, Gap, Mistake};

use crate::Board;
use crate::config::{Role, Source};

/// The profile's six, the option pin and one more. With the other outputs and the DRM card they
/// fit in the unit's file descriptor store.
pub const MOST_AUXILIARIES: usize = 8;

impl Board {
    /// The profile's rails and lines, then the lines that only the config names, then the option pin.
    pub fn auxiliaries(&self) -> Vec<Auxiliary> {
        let mut all = self.power.auxiliaries();
        all.extend(self.unnamed_lines().map(|name| self.power.control_pin(name)));
        if let (Some(pin), Some(_)) =
            (&self.profile.pins.lvds_format, self.config.gpio.line(Role::LvdsFormat))
        {
            let mut option_pin = self.power.control_pin(Auxiliary::OPTION_PINS);
            option_pin.is_raised = Some(pin.high) == self.config.link.lvds_format;
            all.push(option_pin);
        }
        // What the kernel switches is on only with the signal, and so must be all that follows it.
        for index in 0..all.len() {
            let Auxiliary { name, after, waits, .. } = &all[index];
            all[index].needs_signal |= matches!(after, After::Auxiliary(at) if all[*at].needs_signal)
                || [name, &waits.after].iter().any(|name| self.is_left_to_kernel(name));
        }
        all
    }

    /// What switches `vdd`, or the auxiliary of this name. Only the simulator may have nothing.
    pub fn source(&self, name: &str) -> Option<Source> {
        let config = &self.config;
        let line = match name {
            "vdd" => config.gpio.line(Role::Vdd),
            Auxiliary::OPTION_PINS => config.gpio.line(Role::LvdsFormat),
            _ => None,
        };
        let other = || config.rails.get(name).or(config.lines.get(name)).cloned();
        line.cloned().map(Source::Gpio).or_else(other)
    }

    /// False for a wire that is always on, or left to the kernel.
    pub fn switches(&self, name: &str) -> bool {
        self.source(name).is_none_or(|source| source.is_switched())
    }

    pub fn is_left_to_kernel(&self, name: &str) -> bool {
        self.source(name) == Some(Source::Kernel)
    }

    /// Stopping the signal also cuts a supply.
    pub fn modeset_switches_power(&self) -> bool {
        self.config.rails.values().any(|source| *source == Source::Kernel)
    }

    /// The config's key and the regulator's name, for each rail that has one.
    pub fn regulators(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.config.sources().filter_map(|(role, source)| match source {
            Source::Regulator(name) => Some((role.key(), &**name)),
            _ => None,
        })
    }

    /// The intervals that paneld cannot see or cannot keep, by their names in a trace.
    pub fn unkept_intervals(&self) -> Vec<String> {
        let mut names = Vec::new();
        let unswitched = self.config.rails.keys().chain(self.config.lines.keys());
        for name in unswitched.flat_map(|wire| self.unkept_for(wire)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// Those with an edge of this wire at one end, and those that its place in a modeset upsets.
    fn unkept_for(&self, wire: &str) -> Vec<String> {
        if self.switches(wire) {
            return Vec::new();
        }
        let mut names = Vec::new();
        if wire == "vdd" {
            let htpdn = self.power.vdd_to_htpdn.map(|_| "vdd_to_htpdn");
            let always = ["vdd_to_signal", "signal_off_to_vdd_off", "off_time"];
            names.extend(htpdn.into_iter().chain(always).map(String::from));
        }
        let all = self.auxiliaries();
        for auxiliary in all.iter().filter(|auxiliary| auxiliary.is_raised) {
            let is_moved = self.is_left_to_kernel(wire)
                && auxiliary.path_to_vdd(&all).any(|earlier| earlier.waits.after == wire);
            let is_unkept = |gap: &Gap| match gap {
                _ if auxiliary.name == wire => true,
                Gap::Up | Gap::Down => auxiliary.waits.after == wire,
                Gap::ToSignal | Gap::FromSignalOff => is_moved,
                _ => false,
            };
            let gaps = auxiliary.gaps().map(|(gap, _)| gap).filter(is_unkept);
            names.extend(gaps.map(|gap| auxiliary.interval_name(gap)));
        }
        names
    }

    /// Whether the profile marks the limits of the interval with this name as assumed.
    pub fn is_assumed(&self, interval: &str) -> bool {
        let key = self.auxiliaries().iter().find_map(|auxiliary| {
            let (gap, _) =
                auxiliary.gaps().find(|(g, _)| auxiliary.interval_name(*g) == interval)?;
            Some(auxiliary.profile_key(gap))
        });
        self.profile.is_assumed(&key.unwrap_or_else(|| format!("power.{interval}")))
            || interval == "off_time" && self.vdd_fall_is_assumed()
    }

    /// One warning for each wire that paneld does not switch.
    pub(crate) fn unkept_warnings(&self) -> impl Iterator<Item = (&'static str, String)> {
        let unswitched = self.config.sources().filter(|(_, source)| !source.is_switched());
        unswitched.map(|(role, source)| {
            let how = if *source == Source::Kernel { "left to the kernel" } else { "always on" };
            let names = self.unkept_for(role.wire()).join(", ");
            let mut text = format!("is {how}, so paneld can neither keep nor measure {names}");
            if (role.wire(), source) == ("vdd", &Source::AlwaysOn) {
                text += "; the panel stays powered with no signal while it is off";
                if self.power.signal_restart.needs_power_cycle {
                    text += &format!(", which {} forbids", self.profile.model);
                }
            }
            (role.key(), text)
        })
    }

    pub(crate) fn auxiliary_remarks(&self) -> impl Iterator<Item = String> {
        self.unnamed_lines().map(|name| {
            format!(
                "lines.{name} is not in the profile of {}, so it has the waits of the option pins",
                self.profile.model
            )
        })
    }

    fn unnamed_lines(&self) -> impl Iterator<Item = &String> {
        self.config.lines.keys().filter(|name| !self.power.lines.contains_key(*name))
    }

    /// Refuses what the config wires and the profile has no place for.
    pub(crate) fn validate_auxiliaries(&self) -> Result<(), Mistake> {
        let (power, model) = (&self.power, &self.profile.model);
        for name in self.config.rails.keys().filter(|name| *name != "vdd") {
            if !power.rails.contains_key(name) {
                let remedy = match power.lines.contains_key(name) {
                    true => "it is a line there: move it to [lines]".into(),
                    false => format!("add [power.rails.{name}] to the profile, with its waits"),
                };
                let cause = format!("the profile of {model} has no such rail");
                return Err(Mistake::new(format!("rails.{name}"), cause, remedy));
            }
        }
        if let Some(name) = self.unnamed_lines().find(|name| power.rails.contains_key(*name)) {
            let cause = format!("is a rail in the profile of {model}");
            return Err(Mistake::new(format!("lines.{name}"), cause, "move it to [rails]"));
        }
        if self.auxiliaries().len() > MOST_AUXILIARIES {
            let cause = format!("there are more than {MOST_AUXILIARIES} further rails and lines");
            return Err(Mistake::new("lines", cause, "switch those that change together as one"));
        }
        Ok(())
    }

    /// A forgotten reset or rail would leave the panel half powered, so silence is not taken to mean
    /// that it is strapped.
    pub(crate) fn require_auxiliaries(&self) -> Result<(), Mistake> {
        let all = self.power.auxiliaries();
        let Some(Auxiliary { name, is_rail, .. }) =
            all.iter().find(|auxiliary| self.source(&auxiliary.name).is_none())
        else {
            return Ok(());
        };
        let table = if *is_rail { "rails" } else { "lines" };
        let cause = format!("is missing, and the profile of {} needs it", self.profile.model);
        let remedy = format!(
            r#"under [{table}], add {name} = "the name of its GPIO line", or "always-on" if the board does not switch it"#
        );
        Err(Mistake::new(format!("{table}.{name}"), cause, remedy))
    }
}
