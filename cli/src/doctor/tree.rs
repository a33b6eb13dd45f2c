//! The properties of the device tree that fight paneld.

use drm_modes::{ImportOptions, Options, Target};
use paneld_board::Board;
use paneld_board::config::{Role, Source};
use paneld_board::devices::{self, DeviceTree, Node};
use paneld_panels::{LinkKind, LvdsFormat};

use super::{Examination, Finding};
use crate::Failure;
use crate::tree::{self, Claim, Supply, amlogic};

const CHECK: &str = "device tree";
const INIT: &str = "`panelctl init --overlay FILE` writes that";

/// The nodes of the devices that the config names.
#[derive(Default)]
pub struct Nodes {
    /// Each line's role, controller and offset.
    pub lines: Vec<(Role, Node, u32)>,
    pub backlight: Option<Node>,
    pub pwm: Option<Node>,
    /// Each rail's key, and its `regulator-output`.
    pub outputs: Vec<(&'static str, Node)>,
    pub display: Option<Node>,
}

impl Examination<'_> {
    pub(super) fn device_tree(&mut self) {
        let (tree, board) = (DeviceTree::live(), self.board);
        if tree.enabled_nodes().is_empty() {
            return;
        }
        let (chips, outputs) = (devices::chips(), devices::regulator_outputs());
        let line = |(role, line)| {
            let at = devices::find_line(role, line, &chips).ok()?;
            Some((role, tree.node_of_chip(&at.chip)?, at.offset))
        };
        let output = |(key, name)| {
            Some((key, tree.node_of(&devices::find_regulator(key, name, &outputs).ok()?.folder)?))
        };
        let dimmer = devices::find_dimmer(board);
        let dimmer = dimmer.and_then(|(_, folder)| tree.node_of_class_device(&folder.ok()?));
        let is_pwm = board.config.backlight.pwm.is_some();
        let nodes = Nodes {
            lines: board.lines().filter_map(line).collect(),
            backlight: dimmer.clone().filter(|_| !is_pwm),
            pwm: dimmer.filter(|_| is_pwm),
            outputs: board.regulators().filter_map(output).collect(),
            display: devices::find_display(board, None).ok().and_then(|c| tree.node_of(c.device())),
        };
        self.findings.extend(examine_tree(&tree, board, &nodes));
    }
}

/// At least one finding.
pub fn examine_tree(tree: &DeviceTree, board: &Board, nodes: &Nodes) -> Vec<Finding> {
    let mut check = TreeCheck { tree, board, nodes, claims: tree::claims(tree), found: Vec::new() };
    check.held_lines();
    check.lost_pinctrl();
    check.held_pwm();
    check.regulators();
    let cmdline = std::fs::read_to_string("/proc/cmdline").unwrap_or_default();
    let lcds: Vec<_> = amlogic::lcd_nodes(tree).collect();
    for (node, harm) in lcds.iter().flat_map(|lcd| amlogic::conflicts(tree, lcd, &cmdline)) {
        check.warn(&node, &harm, amlogic::EXPORT);
    }
    let panel = tree::find_panel(tree, nodes.display.as_slice(), None);
    match &panel {
        Ok(panel) => {
            check.supplies(panel);
            check.control_lines(panel);
            check.backlight(panel);
            check.timing(panel);
            check.link(panel);
        }
        Err(Failure::Message(why)) if lcds.is_empty() => {
            let why = why.lines().next().unwrap_or_default();
            let remedy = "check by hand that no driver switches the panel's supplies or backlight";
            check.found.push(Finding::skip(CHECK, why, remedy));
        }
        Err(_) => {}
    }
    if check.found.is_empty() {
        let around = panel.map_or("the LCD node".into(), |panel| panel.path);
        check.found.push(Finding::ok(CHECK, format!("nothing at {around} fights paneld")));
    }
    check.found
}

struct TreeCheck<'a> {
    tree: &'a DeviceTree,
    board: &'a Board,
    nodes: &'a Nodes,
    claims: Vec<Claim>,
    found: Vec<Finding>,
}

impl TreeCheck<'_> {
    fn warn(&mut self, node: &Node, harm: &str, remedy: &str) {
        self.found.push(Finding::warn(CHECK, format!("{}: {harm}", node.path), remedy));
    }

    fn fail(&mut self, node: &Node, harm: &str, remedy: &str) {
        self.found.push(Finding::fail(CHECK, format!("{}: {harm}", node.path), remedy));
    }

    /// A property that leads nowhere keeps its driver from binding.
    fn understood<T>(&mut self, result: Result<T, Failure>) -> Option<T> {
        if let Err(Failure::Message(text)) = &result {
            let (cause, remedy) = text.split_once("\n  ").unwrap_or((text, "correct the tree"));
            self.found.push(Finding::warn(CHECK, cause, remedy));
        }
        result.ok()
    }

    /// The key of the config that names this line.
    fn key_of(&self, claim: &Claim) -> Option<&'static str> {
        let mut lines = self.nodes.lines.iter();
        let same = lines.find(|(_, chip, line)| (chip, *line) == (&claim.controller, claim.offset));
        same.map(|(role, ..)| role.key())
    }

    fn held_lines(&mut self) {
        for claim in self.claims.clone() {
            let Some(key) = self.key_of(&claim) else { continue };
            let Claim { node, property, .. } = &claim;
            let remedy = if claim.is_hog() {
                "take the line out of that hog's gpios, or disable the hog".to_owned()
            } else if node.is_compatible("gpio-backlight") {
                format!("disable that node, and set the panel's backlight = <0>; {INIT}")
            } else {
                format!("set {property} = <0> there, if nothing but the panel needs it; {INIT}")
            };
            self.fail(node, &format!("{property} takes the line of {key}"), &remedy);
        }
    }

    /// A node that was disabled to free its line has taken the pin's setup with it.
    fn lost_pinctrl(&mut self) {
        let tree = self.tree;
        let states = tree.enabled_nodes().iter().flat_map(|node| node.cells("pinctrl-0"));
        let applied: Vec<u32> = states.collect();
        for node in tree.all_nodes().iter().filter(|node| !node.is_enabled()) {
            if node.cells("pinctrl-0").iter().all(|state| applied.contains(state)) {
                continue;
            }
            let names = tree::line_properties(node).into_iter();
            let mut lines = names.flat_map(|name| tree::claims_of(tree, node, &name)).flatten();
            if let Some(key) = lines.find_map(|line| self.key_of(&line)) {
                let harm =
                    format!("it is disabled, so its pinctrl-0 does not set up the pin of {key}");
                self.warn(node, &harm, "add that state to the pinctrl-0 of the panel's node");
            }
        }
    }

    fn held_pwm(&mut self) {
        let (Some(chip), Some(pwm)) = (&self.nodes.pwm, &self.board.config.backlight.pwm) else {
            return;
        };
        let wanted = [chip.phandle(), Some(pwm.channel)];
        for node in self.tree.enabled_nodes() {
            if node.cells("pwms").into_iter().take(2).map(Some).eq(wanted) {
                let remedy = "name that node's device in backlight.device instead, or disable it";
                self.fail(node, "pwms takes the channel of backlight.pwm", remedy);
            }
        }
    }

    fn regulators(&mut self) {
        for (key, output) in &self.nodes.outputs {
            for regulator in self.tree.follow(output, "vout-supply") {
                for (name, harm) in [("always-on", "never goes off"), ("boot-on", "is on at boot")]
                {
                    if regulator.has(&format!("regulator-{name}")) {
                        let harm = format!("it has regulator-{name}, so {key} {harm}");
                        self.warn(&regulator, &harm, "remove it from the board's tree");
                    }
                }
            }
        }
        // An output that another consumer keeps from binding has no device, and so is not above.
        for output in
            self.tree.enabled_nodes().iter().filter(|n| n.is_compatible("regulator-output"))
        {
            let regulators = self.tree.follow(output, "vout-supply");
            let named = |(_, name): (&str, &str)| {
                output.name() == name
                    || regulators.iter().any(|r| r.strings("regulator-name") == [name])
            };
            if !self.board.regulators().any(named) {
                continue;
            }
            let users = regulators.iter().flat_map(|found| tree::consumers(self.tree, found));
            for (user, property) in users.filter(|(user, _)| user != output) {
                let harm =
                    format!("{property} uses the regulator that {} needs alone", output.path);
                let remedy = format!("set {property} = <0> there, or make the rail \"always-on\"");
                self.fail(&user, &harm, &remedy);
            }
        }
    }

    fn supplies(&mut self, panel: &Node) {
        let is_kernels = self.board.source("vdd") == Some(Source::Kernel);
        for property in tree::supply_properties(panel) {
            let supply = Supply::follow(
                self.tree,
                panel,
                &property,
                std::slice::from_ref(panel),
                &self.claims,
            );
            let regulator = match self.understood(supply) {
                // A line that the config names has been reported as held.
                Some(Supply::Line(line)) if self.key_of(&line).is_none() => line.node,
                Some(Supply::Regulator(regulator) | Supply::Shared { regulator, .. }) => regulator,
                _ => continue,
            };
            if !is_kernels && !self.board.is_left_to_kernel(&tree::part_name(&property)) {
                let harm = format!(
                    "{property} has the driver switch {} inside the modeset, out of paneld's order",
                    regulator.path
                );
                let remedy = format!("hand it to paneld, or keep it on if it is shared; {INIT}");
                self.warn(panel, &harm, &remedy);
            }
        }
    }

    fn control_lines(&mut self, panel: &Node) {
        for claim in self.claims.clone().iter().filter(|claim| claim.node == *panel) {
            let (property, name) = (&claim.property, tree::part_name(&claim.property));
            let is_allowed = ["vdd", &name].iter().any(|name| self.board.is_left_to_kernel(name));
            if matches!(&*name, "enable" | "reset") && self.key_of(claim).is_none() && !is_allowed {
                let harm = format!("{property} has the driver switch a line out of paneld's order");
                let remedy = format!("set it to <0>, and name the line in lines.{name}; {INIT}");
                self.warn(panel, &harm, &remedy);
            }
        }
    }

    fn backlight(&mut self, panel: &Node) {
        let target = tree::target(self.tree, panel, "backlight");
        let Some(Some(node)) = self.understood(target) else { return };
        // Behind paneld's own enable line, the dimmer lights nothing.
        if self.nodes.backlight.as_ref() != Some(&node) || !self.board.is_wired(Role::Backlight) {
            let harm = format!("backlight has the driver light {} with each modeset", node.path);
            self.warn(panel, &harm, &format!("set backlight = <0> there; {INIT}"));
        }
    }

    fn export(&self, panel: &Node) -> String {
        format!("`drm-modes export PANEL --format dts --node {}` writes the right one", panel.path)
    }

    fn timing(&mut self, panel: &Node) {
        let mut options = ImportOptions::default();
        options.node = Some(panel.path.clone());
        if !tree::has_timing(self.tree, panel) {
            return;
        }
        let Ok(theirs) = drm_modes::import_path(self.tree.folder(), &options) else { return };
        let (ours, theirs) = (&self.board.profile, theirs.profile);
        let Ok(mode) = drm_modes::solve(&theirs, Target::Typical, &Options::default()) else {
            return;
        };
        if let Some(violation) = drm_modes::check(ours, &mode).violations().first() {
            let harm =
                format!("its timing, which a UI picks, does not suit {}: {violation}", ours.model);
            self.warn(panel, &harm, &self.export(panel));
        }
        // A mode cannot carry the last two, so only the tree sets them.
        let (a, b) = (&ours.link, &theirs.link);
        for (property, differs) in [
            ("hsync-active", differ(a.hsync_active, b.hsync_active)),
            ("vsync-active", differ(a.vsync_active, b.vsync_active)),
            ("de-active", differ(a.de_active, b.de_active)),
            ("pixelclk-active", differ(a.sample_edge, b.sample_edge)),
        ] {
            if differs {
                let harm = format!("{property} is the opposite of what {} takes", ours.model);
                self.warn(panel, &harm, &self.export(panel));
            }
        }
    }

    fn link(&mut self, panel: &Node) {
        let (link, model) = (&self.board.profile.link, &self.board.profile.model);
        if link.kind != LinkKind::Lvds {
            return;
        }
        let sent = tree::mapping_of(panel);
        if differ(sent, self.board.config.link.lvds_format.or(link.mapping)) {
            let harm = format!("data-mapping is not the one that {model} is set up for");
            self.warn(
                panel,
                &harm,
                "correct it, or link.lvds_format, or the profile's link.mapping",
            );
        }
        let is_eight_bits = panel.string("data-mapping").is_some_and(|name| name.ends_with("-24"));
        if link.bits > 8 && sent == Some(LvdsFormat::Vesa) && is_eight_bits {
            let harm =
                format!("data-mapping is vesa-24, which {model} shows at a quarter of full scale");
            self.warn(panel, &harm, &self.export(panel));
        }
        if link.lanes == 2
            && tree::has_generic_driver(panel)
            && !tree::has_dual_lvds_marks(self.tree, panel)
        {
            let harm = format!(
                "its ports lack dual-lvds-odd-pixels and dual-lvds-even-pixels, so most bridges \
                 send {model} the whole line on one"
            );
            self.warn(panel, &harm, &format!("{}, given --endpoint twice", self.export(panel)));
        }
    }
}

/// Whether both are stated, and not the same.
fn differ<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
    a.zip(b).is_some_and(|(a, b)| a != b)
}
