//! Hands over the backlight: its switch as a line, and its dimming as a device.

use paneld_board::devices::Node;

use super::Takeover;
use crate::init::config::quoted;
use crate::tree::{Claim, Supply, claims_of, line_properties, supply_properties};
use crate::{Failure, Outcome};

const KEY: (&str, &str) = ("gpio", "backlight");

impl Takeover<'_> {
    /// With `--guess`, the board's only backlight is taken for that of a panel that names none.
    pub(super) fn guess_backlight(&mut self) {
        if self.backlight.is_some() {
            return;
        }
        let devices = &self.inventory.backlights;
        if devices.iter().any(|device| device.node.as_ref() == Some(&self.panel.path)) {
            self.backlight = Some(self.panel.clone());
            return;
        }
        let nodes = self.tree.enabled_nodes().iter();
        let mut found = nodes.filter(|n| devices.iter().any(|d| d.node.as_ref() == Some(&n.path)));
        match (found.next(), found.next()) {
            (Some(only), None) if self.guess => self.backlight = Some(only.clone()),
            (Some(only), None) => self.notes.push(format!(
                "{} names no backlight; if {} is its own, run this again with --guess",
                self.panel.path, only.path
            )),
            _ => {}
        }
    }

    pub(super) fn backlight(&mut self) -> Outcome {
        let Some(node) = self.backlight.clone() else { return Ok(()) };
        // A panel that is dimmed by command is its own backlight, and there is nothing to free.
        if node == self.panel {
            self.dimmer(&node);
            return Ok(());
        }
        if self.panel.has("backlight") {
            self.overlay.clear(
                &self.panel,
                "backlight",
                "Or each modeset would light it at once.",
            )?;
        }
        let is_other_user = |other: &Node| {
            *other != self.panel
                && other.cell("backlight").is_some_and(|p| Some(p) == node.phandle())
        };
        // Another panel's driver would wait for a backlight that is gone.
        let is_shared = self.tree.enabled_nodes().iter().any(is_other_user);
        let is_gpio = node.is_compatible("gpio-backlight");
        // On an LED driver with registers, the enable line is the chip's own, and stays with it.
        if !is_shared && (is_gpio || node.is_compatible("pwm-backlight")) {
            match self.switch_of(&node)? {
                Some(line) if is_gpio => return self.take_gpio_backlight(&line),
                Some(line) => {
                    self.take_line(&line)?;
                    self.overlay.clear(&node, &line.property, "paneld drives this line.")?;
                }
                None => {}
            }
            if !self.stated.switches("backlight")
                && let Supply::Line(line) = self.supply(&node, "power-supply")?
                && !self.is_taken(&line)
                && !self.powers_panel(&line.node)
            {
                self.take_supply_line(KEY, &line)?;
            }
        }
        self.dimmer(&node);
        Ok(())
    }

    /// Whether a supply that was left to the panel's driver hangs on this regulator.
    fn powers_panel(&self, regulator: &Node) -> bool {
        let supplies = supply_properties(&self.panel).into_iter();
        supplies
            .flat_map(|name| self.supply(&self.panel, &name))
            .any(|s| s.switch() == Some(regulator))
    }

    /// The backlight's own line, unless another node keeps it too.
    fn switch_of(&self, node: &Node) -> Result<Option<Claim>, Failure> {
        let names = line_properties(node);
        let is_switch = |name: &&String| name.starts_with("gpio") || name.starts_with("enable-");
        let Some(name) = names.iter().find(is_switch) else { return Ok(None) };
        let line = claims_of(self.tree, node, name)?.into_iter().next();
        Ok(line.filter(|line| self.other_user(line).is_none()))
    }

    fn take_line(&mut self, line: &Claim) -> Outcome {
        if self.is_taken(line) {
            self.notes.push(format!(
                "{} is on a line that also powers the panel, so it cannot switch the backlight",
                line.node.path
            ));
            return Ok(());
        }
        self.wire(KEY, line, line.is_active_low())
    }

    /// gpio-backlight does not bind without its line, so its driver has to go.
    fn take_gpio_backlight(&mut self, line: &Claim) -> Outcome {
        self.take_line(line)?;
        let node = &line.node;
        if !node.has("pinctrl-0") {
            return self.overlay.set(node, "status = \"disabled\"", "This is gpio.backlight.");
        }
        let why =
            "A disabled node would not set up its pin, so it becomes one that does nothing else.";
        self.overlay.set(node, "compatible = \"regulator-fixed\"", why)?;
        self.overlay.set(node, "regulator-name = \"paneld-backlight-pin\"", "It needs a name.")?;
        self.overlay.clear(node, &line.property, "This is gpio.backlight.")
    }

    fn dimmer(&mut self, node: &Node) {
        let mut devices = self.inventory.backlights.iter();
        let device = devices.find(|device| device.node.as_ref() == Some(&node.path));
        match device {
            Some(device) => {
                let origin = format!("from {}", node.path);
                self.stated.set("backlight", "device", &quoted(&device.name), &origin);
            }
            None => self.notes.push(format!(
                "{} has no backlight device; load its driver, and name it in backlight.device",
                node.path
            )),
        }
        if !self.stated.switches("backlight") {
            self.notes.push(format!(
                "{} has no enable line that paneld can take, so the dimmer is also the switch; \
                 `panelctl doctor` says whether that keeps it dark",
                node.path
            ));
        }
    }
}
