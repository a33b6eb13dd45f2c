//! Hands GPIO lines over, from drivers and from hogs.

use paneld_board::config::Role;

use super::Takeover;
use crate::init::config::{guess_role, quoted};
use crate::tree::{Claim, unusable};
use crate::{Failure, Outcome};

impl Takeover<'_> {
    pub(super) fn is_taken(&self, line: &Claim) -> bool {
        self.taken.iter().any(|taken| taken.is_same_line(line))
    }

    /// A node that has this line too, and keeps it.
    pub(super) fn other_user(&self, line: &Claim) -> Option<String> {
        let ours = self.ours();
        let mut same =
            self.claims.iter().filter(|other| other.is_same_line(line) && !other.is_hog());
        let other = same.find(|o| !ours.contains(&o.node) && !self.switches.contains(&o.node));
        other.map(|other| other.node.path.clone())
    }

    /// Sets a key of the config to this line. `is_on_low` is the pad's level while the panel runs.
    pub(super) fn wire(
        &mut self,
        (table, key): (&'static str, &str),
        line: &Claim,
        is_on_low: bool,
    ) -> Outcome {
        let origin = format!("from {} of {}", line.property, line.node.path);
        self.stated.set(table, key, &self.spelled(line, is_on_low)?, &origin);
        self.taken.push(line.clone());
        let resistor = if is_on_low { "pull-up" } else { "pull-down" };
        self.notes.push(format!(
            "{table}.{key} is {origin}; it needs a {resistor} to stay off until paneld starts"
        ));
        let mut states = self.tree.follow(&line.node, "pinctrl-0");
        states.extend(states.clone().iter().flat_map(|state| self.tree.children(state)));
        let level = if is_on_low { "output-low" } else { "output-high" };
        if let Some(state) = states.iter().find(|state| state.has(level)) {
            self.notes.push(format!(
                "{} has {level}, which may switch {table}.{key} on at boot; an overlay cannot \
                 delete it, so remove it from the board's tree",
                state.path
            ));
        }
        Ok(())
    }

    /// The line as the config names it: by what stays the same from one boot to the next.
    fn spelled(&self, line: &Claim, is_on_low: bool) -> Result<String, Failure> {
        let wrong = |cause: &str, remedy| {
            unusable(&line.node, &format!("{} {cause}", line.property), remedy)
        };
        let by_hand = "hand that line over in the board's tree, and name it in the config yourself";
        if line.is_single_ended() {
            let remedy = "paneld drives its lines both ways: if the board allows, drop that flag";
            return Err(wrong("is open drain or open source", remedy));
        }
        let (chips, controller) = (&self.inventory.gpio_chips, &line.controller.path);
        let of_node: Vec<_> =
            chips.iter().filter(|c| c.node.as_ref() == Some(controller)).collect();
        let chip = match of_node[..] {
            [chip] if chip.unreadable.is_none() => chip,
            [_] => {
                return Err(wrong(
                    &format!("is on {controller}, which cannot be read"),
                    "use sudo",
                ));
            }
            [] => {
                let remedy = "load its driver, and see the kernel's log";
                return Err(wrong(&format!("is on {controller}, which has no GPIO chip"), remedy));
            }
            _ => {
                return Err(wrong(
                    &format!("is on {controller}, which has several chips"),
                    by_hand,
                ));
            }
        };
        let Some(name) = chip.lines.get(line.offset as usize).map(|found| &found.name) else {
            let cause = format!("is line {} of {controller}, which has no such line", line.offset);
            return Err(wrong(&cause, "correct the board's tree"));
        };
        let namesakes = chips.iter().flat_map(|chip| &chip.lines).filter(|l| l.name == *name);
        let mut fields = if !name.is_empty() && namesakes.count() == 1 {
            vec![format!("name = {}", quoted(name))]
        } else {
            let is_unique = chips.iter().filter(|other| other.label == chip.label).count() == 1;
            let chip = quoted(if is_unique { &chip.label } else { &chip.path });
            vec![format!("chip = {chip}"), format!("line = {}", line.offset)]
        };
        fields.extend(is_on_low.then(|| "active_low = true".to_owned()));
        fields.extend(line.bias().map(|bias| format!("bias = \"{bias}\"")));
        Ok(format!("{{ {} }}", fields.join(", ")))
    }

    /// Frees the lines that were taken from any hog, and offers hogs whose names suggest a role.
    pub(super) fn hogs(&mut self) -> Outcome {
        let hogs: Vec<Claim> = self.claims.iter().filter(|line| line.is_hog()).cloned().collect();
        for (role, key) in [(Role::Vdd, "vdd"), (Role::Backlight, "backlight")] {
            if self.stated.switches(key) {
                continue;
            }
            let suggests = |hog: &&Claim| {
                let name = hog.node.string("line-name").unwrap_or_else(|| hog.node.name().into());
                guess_role(&name) == Some(role) && !hog.node.has("input") && !self.is_taken(hog)
            };
            let fitting: Vec<_> = hogs.iter().filter(suggests).collect();
            if let ([only], true) = (&fitting[..], self.guess) {
                self.stated.remove("rails", key);
                self.wire(("gpio", key), only, only.is_active_low())?;
                continue;
            }
            for hog in fitting {
                let Ok(value) = self.spelled(hog, hog.is_active_low()) else { continue };
                let instead = if role == Role::Vdd { ", in place of rails.vdd" } else { "" };
                let why =
                    format!("a guess from the hog {}{instead}; see the overlay", hog.node.path);
                self.stated.suggest("gpio", key, &value, &why);
                self.overlay.unhog(&hog.node, &[hog], true)?;
            }
        }
        let taken: Vec<_> = self.taken.iter().collect();
        for hog in hogs.iter().filter(|hog| taken.iter().any(|line| line.is_same_line(hog))) {
            self.overlay.unhog(&hog.node, &taken, false)?;
        }
        Ok(())
    }
}
