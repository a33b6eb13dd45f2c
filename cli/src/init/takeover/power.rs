//! Hands over the panel's supplies, and its enable and reset lines.

use paneld_board::config::Role;
use paneld_board::devices::Node;

use super::Takeover;
use crate::init::config::{lines_for, quoted};
use crate::init::stated::{ALWAYS_ON, KERNEL};
use crate::tree::{self, Claim, Supply, claims_of, line_properties, part_name, supply_properties};
use crate::{Failure, Outcome};

/// The usual names of a panel's main supply, the likeliest first.
const MAIN_SUPPLIES: [&str; 5] = ["power", "vdd", "vcc", "dvdd", "vddio"];

impl Takeover<'_> {
    pub(super) fn power(&mut self) -> Outcome {
        let mut properties = supply_properties(&self.panel);
        properties.sort_by_key(|property| {
            let rank = MAIN_SUPPLIES.iter().position(|name| *property == format!("{name}-supply"));
            rank.unwrap_or(MAIN_SUPPLIES.len())
        });
        properties.retain(|property| self.panel.cell(property).is_some_and(|phandle| phandle != 0));
        let mut supplies = Vec::new();
        for property in &properties {
            supplies.push((property.clone(), self.supply(&self.panel, property)?));
        }
        // VDD comes on first and goes off last, so the panel's other supplies may hang on it.
        let lights = self.backlight.iter().flat_map(|node| self.supply(node, "power-supply"));
        let later = supplies.iter().skip(1).map(|(_, supply)| supply.clone()).chain(lights);
        let ours: Vec<_> = later.filter_map(|s| s.switch().cloned()).chain(self.ours()).collect();
        if let Some((property, vdd)) = supplies.first_mut() {
            *vdd = Supply::follow(self.tree, &self.panel, property, &ours, &self.claims)?;
        }
        if let Some(why) = self.needs_its_driver() {
            self.leave_to_kernel(&supplies, why);
            return Ok(());
        }
        if supplies.is_empty() {
            self.no_supply();
        }
        for (index, (property, supply)) in supplies.iter().enumerate() {
            let name = if index == 0 { "vdd".into() } else { part_name(property) };
            self.rail(&name, supply)?;
        }
        self.control_lines()
    }

    pub(super) fn supply(&self, node: &Node, property: &str) -> Result<Supply, Failure> {
        Supply::follow(self.tree, node, property, &self.ours(), &self.claims)
    }

    /// Why the panel's driver cannot do without its supplies and lines, if it cannot.
    fn needs_its_driver(&self) -> Option<&'static str> {
        let panel = &self.panel;
        let is_edp = panel.is_compatible("edp-panel")
            || panel.path.contains("/aux-bus/")
            || ["no-hpd", "hpd-gpios"].iter().any(|name| panel.has(name))
            || self.inventory.panel_connector.as_ref().is_some_and(|name| name.contains("eDP"));
        let is_usual = |name: &String| matches!(&*part_name(name), "enable" | "reset");
        if tree::has_generic_driver(panel) || self.inventory.simple_panels.contains(&panel.path) {
            None
        } else if is_edp {
            Some("an eDP panel must be powered whenever its driver reads from it")
        } else if panel.has("reg") && panel.has("compatible") {
            Some("its driver sends it commands as it powers it")
        } else if !line_properties(panel).iter().all(is_usual) {
            Some("its driver sequences lines that paneld does not know")
        } else {
            None
        }
    }

    fn leave_to_kernel(&mut self, supplies: &[(String, Supply)], why: &str) {
        self.stated.set("rails", "vdd", KERNEL, why);
        for (property, _) in supplies.iter().skip(1) {
            self.stated.set("rails", &part_name(property), KERNEL, why);
        }
        for property in line_properties(&self.panel) {
            self.stated.set("lines", &part_name(&property), KERNEL, why);
        }
        self.notes.push(format!(
            "the supplies and lines of {} stay with the kernel, because {why}; paneld keeps only \
             the intervals between the signal and the backlight",
            self.panel.path
        ));
    }

    fn no_supply(&mut self) {
        // A free line with such a name may be the switch, and the panel then has no power.
        if lines_for(Role::Vdd, self.inventory).is_empty() {
            self.stated.set("rails", "vdd", ALWAYS_ON, "the tree gives the panel no supply");
            self.notes.push(format!(
                "{} has no supply, so VDD is taken to be always on, as Linux takes it; if a line \
                 switches it, name that in gpio.vdd instead",
                self.panel.path
            ));
        } else {
            self.stated.suggest("rails", "vdd", ALWAYS_ON, "if no line switches it");
        }
    }

    fn rail(&mut self, name: &str, supply: &Supply) -> Outcome {
        // Two of the panel's pins may hang on one rail.
        if supply.switch().is_some_and(|switch| self.switches.contains(switch)) {
            return Ok(());
        }
        let why = match supply {
            Supply::None => return Ok(()),
            Supply::Line(line) => {
                let table = if name == "vdd" { "gpio" } else { "rails" };
                return self.take_supply_line((table, name), line);
            }
            Supply::Regulator(regulator) => return self.take_regulator(name, regulator),
            Supply::AlwaysOn { regulator } if regulator.has("regulator-always-on") => {
                format!("{} has regulator-always-on", regulator.path)
            }
            Supply::AlwaysOn { regulator } => format!("{} has no switch", regulator.path),
            Supply::Shared { regulator, user } => {
                // Left to the panel's driver, it could come on after the signal.
                let why = format!("{} needs it too, so paneld may not switch it.", user.path);
                self.overlay.set(regulator, "regulator-always-on", &why)?;
                format!("{} uses {} too, so the overlay keeps it on", user.path, regulator.path)
            }
        };
        self.stated.set("rails", name, ALWAYS_ON, &why);
        self.notes.push(format!("rails.{name} is always on, and cannot be sequenced: {why}"));
        Ok(())
    }

    /// Cuts a regulator off from its consumers, which are all the panel's.
    fn detach(&mut self, regulator: &Node) -> Outcome {
        self.switches.push(regulator.clone());
        for (user, property) in tree::consumers(self.tree, regulator) {
            self.overlay.clear(
                &user,
                &property,
                &format!("paneld switches {}.", regulator.path),
            )?;
        }
        Ok(())
    }

    /// The regulator stays, without its line. Disabled, it would no longer apply its pinctrl state.
    pub(super) fn take_supply_line(&mut self, key: (&'static str, &str), line: &Claim) -> Outcome {
        self.detach(&line.node)?;
        self.wire(key, line, line.is_active_low())?;
        self.overlay.clear(
            &line.node,
            &line.property,
            &format!("This is {}.{}. The node stays, to set up the pin.", key.0, key.1),
        )?;
        // No consumer is left to switch on the supply above it.
        let above = match Supply::follow(self.tree, &line.node, "vin-supply", &[], &self.claims)? {
            Supply::Shared { regulator, .. } => Some(regulator),
            supply => supply.switch().cloned(),
        };
        match above.filter(|above| !self.switches.contains(above)) {
            Some(above) => {
                let why = format!("It feeds the switch of {}.{}.", key.0, key.1);
                self.overlay.set(&above, "regulator-always-on", &why)
            }
            None => Ok(()),
        }
    }

    fn take_regulator(&mut self, name: &str, regulator: &Node) -> Outcome {
        let output = format!("paneld-{}", name.replace('_', "-"));
        self.detach(regulator)?;
        self.overlay.add_output(regulator, &output)?;
        let value = format!("{{ regulator = {} }}", quoted(&output));
        self.stated.set("rails", name, &value, &format!("switches {}", regulator.path));
        self.notes.push(format!(
            "rails.{name} is {}, which needs a kernel with the regulator-output driver \
             (CONFIG_REGULATOR_USERSPACE_CONSUMER)",
            regulator.path
        ));
        if regulator.has("regulator-boot-on") {
            self.notes.push(format!(
                "{} has regulator-boot-on, so it is on before paneld starts; an overlay cannot \
                 delete that, so remove it from the board's tree",
                regulator.path
            ));
        }
        Ok(())
    }

    fn control_lines(&mut self) -> Outcome {
        let panel = self.panel.clone();
        for property in line_properties(&panel) {
            let stem = part_name(&property);
            if !matches!(&*stem, "enable" | "reset") {
                continue;
            }
            let lines = claims_of(self.tree, &panel, &property)?;
            if let Some(user) = lines.iter().find_map(|line| self.other_user(line)) {
                let why = format!("{user} uses it too");
                self.stated.set("lines", &stem, KERNEL, &why);
                self.notes
                    .push(format!("{property} of {} stays with the kernel: {why}", panel.path));
                continue;
            }
            self.overlay.clear(&panel, &property, "paneld drives this line.")?;
            for (index, line) in lines.iter().enumerate() {
                let name = if index == 0 { stem.clone() } else { format!("{stem}{}", index + 1) };
                if !self.is_taken(line) {
                    // The panel runs while a reset is not active.
                    self.wire(("lines", &name), line, line.is_active_low() != (stem == "reset"))?;
                }
            }
            if stem == "reset" && panel.is_compatible("panel-lvds") {
                self.notes.push(
                    "paneld releases the reset, which panel-lvds holds active for good; if the \
                     panel worked under that driver, the tree has the polarity backwards, and \
                     active_low of lines.reset must be turned round"
                        .into(),
                );
            }
        }
        Ok(())
    }
}
