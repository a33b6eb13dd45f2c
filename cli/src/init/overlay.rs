//! The source of the overlay that hands the panel over.
//!
//! Fragments name their nodes by path, and no phandle of the board's tree is written as a number.
//! So the overlay applies to a tree without `__symbols__`, and stays right when an update of the
//! kernel renumbers the phandles.

use std::path::Path;

use paneld_board::devices::{DeviceTree, Node};
use paneld_panels::printable;

use crate::tree::{Claim, claims_of, unusable};
use crate::{Failure, Outcome};

/// On the panel's node, it shows that the tree no longer says how the panel is wired.
pub const HANDED_OVER: &str = "paneld,handed-over";

const HEADER: &str = "\
// Hands the panel's supplies, lines and backlight to paneld. `panelctl init` wrote it.
// An overlay cannot delete a property, so <0> stands for \"none\".
// No driver switches these lines on any more. Until paneld starts, their resistors hold them off.

/dts-v1/;
/plugin/;
";

pub struct Overlay<'a> {
    tree: &'a DeviceTree,
    /// A node's reference and its lines, in the order of first mention.
    fragments: Vec<(String, Vec<String>)>,
    /// Whole fragments from elsewhere.
    appended: String,
}

impl<'a> Overlay<'a> {
    pub fn new(tree: &'a DeviceTree) -> Self {
        Self { tree, fragments: Vec::new(), appended: String::new() }
    }

    /// The node's path or, where that could lead to another node, its label.
    pub fn name_of(&self, node: &Node) -> Result<String, Failure> {
        require_plain(node, &node.path, "/,._+@-")?;
        // libfdt takes `spi@1000` for `spi`, if it comes first.
        let has_namesake = |step: Node| {
            let siblings = self.tree.parent(&step).map(|parent| self.tree.children(&parent));
            let start = format!("{}@", step.name());
            siblings.iter().flatten().any(|sibling| sibling.name().starts_with(&start))
        };
        if !std::iter::successors(Some(node.clone()), |at| self.tree.parent(at)).any(has_namesake) {
            return Ok(node.path.clone());
        }
        self.label(node).ok_or_else(|| {
            let cause = "an overlay could take a node with a unit address for this one";
            unusable(node, cause, "give it a label, and compile the board's tree with `dtc -@`")
        })
    }

    fn label(&self, node: &Node) -> Option<String> {
        self.tree.label(node).filter(|label| require_plain(node, label, "_").is_ok())
    }

    /// Adds a property, such as `status = "disabled"`, unless the node has been given it.
    pub fn set(&mut self, node: &Node, property: &str, why: &str) -> Outcome {
        self.add(node, format!("{property};"), why)
    }

    /// Empties a property that points to another node.
    pub fn clear(&mut self, node: &Node, property: &str, why: &str) -> Outcome {
        require_plain(node, property, ",._+?#-")?;
        self.set(node, &format!("{property} = <0>"), why)
    }

    /// Takes `lines` from a hog, which keeps any others. A guess stays a comment.
    pub fn unhog(&mut self, hog: &Node, lines: &[&Claim], is_guess: bool) -> Outcome {
        let mut kept = claims_of(self.tree, hog, "gpios")?;
        kept.retain(|held| !lines.iter().any(|line| line.is_same_line(held)));
        let cells: Vec<_> = kept.iter().flat_map(|held| &held.cells).map(u32::to_string).collect();
        let change = match cells.is_empty() {
            true => "status = \"disabled\";".to_owned(),
            false => format!("gpios = <{}>;", cells.join(" ")),
        };
        match is_guess {
            true => self.add(hog, format!("// {change}"), "If the config's guess is right:"),
            false => self.add(hog, change, "A hog would keep the line from paneld for good."),
        }
    }

    /// Adds a `regulator-output` node of this name, through which paneld switches the regulator.
    pub fn add_output(&mut self, regulator: &Node, name: &str) -> Outcome {
        let tree = self.tree;
        let (Some(parent), Some(root)) = (tree.parent(regulator), tree.enabled_nodes().first())
        else {
            return Err(unusable(regulator, "this is no regulator", "correct the panel's supply"));
        };
        let label = match self.label(regulator) {
            Some(label) => label,
            None => {
                self.name_of(regulator)?;
                let label = name.replace('-', "_");
                let why = "The tree has no label for it. Only the panel used its old phandle.";
                self.add(&parent, format!("{label}: {} {{}};", regulator.name()), why)?;
                label
            }
        };
        let node = format!(
            "{name} {{\n\t\tcompatible = \"regulator-output\";\n\t\tvout-supply = <&{label}>;\n\t}};"
        );
        self.add(root, node, "paneld switches the regulator through this.")
    }

    /// Adds the fragments of another overlay's source.
    pub fn append(&mut self, source: &str, why: &str) {
        let fragments =
            source.split_once("\n/plugin/;\n").map_or("", |(_, rest)| rest.trim_start());
        self.appended += &format!("\n{}\n{fragments}", comment(why));
    }

    pub fn source(&self) -> String {
        let mut text = HEADER.to_owned();
        for (target, lines) in &self.fragments {
            text += &format!("\n{target} {{\n");
            // dtc wants a node's properties before its children.
            let (children, properties): (Vec<_>, Vec<_>) =
                lines.iter().partition(|l| l.ends_with("};"));
            text.extend(properties.iter().chain(&children).map(|line| format!("\t{line}\n")));
            text += "};\n";
        }
        text + &self.appended
    }

    fn add(&mut self, node: &Node, statement: String, why: &str) -> Outcome {
        let name = self.name_of(node)?;
        let target =
            if name.starts_with('/') { format!("&{{{name}}}") } else { format!("&{name}") };
        if self.fragments.iter().all(|(known, _)| *known != target) {
            self.fragments.push((target.clone(), Vec::new()));
        }
        for (_, lines) in self.fragments.iter_mut().filter(|(known, _)| *known == target) {
            if !lines.iter().any(|line| line.ends_with(&format!("\t{statement}"))) {
                lines.push(format!("{}\n\t{statement}", comment(why)));
            }
        }
        Ok(())
    }
}

/// One line. Under cpp, a backslash would join the next to it.
fn comment(text: &str) -> String {
    format!("// {}", printable(text).replace('\\', "_"))
}

/// Source has no way to escape a name.
fn require_plain(node: &Node, name: &str, marks: &str) -> Outcome {
    if name.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c)) {
        return Ok(());
    }
    let cause = format!("an overlay cannot spell \"{name}\"");
    Err(unusable(node, &cause, "rename it in the board's tree"))
}

pub fn how_to_install(overlay: &Path) -> String {
    let path = Path::new(".").join(overlay);
    let path = path.to_string_lossy();
    let quoted = shlex::try_quote(&path).unwrap_or_default();
    format!(
        "no boot file was changed. To install the overlay:\n\
         \x20 1. dtc -@ -I dts -O dtb -o paneld.dtbo {quoted}\n\
         \x20 2. Have the bootloader apply paneld.dtbo, in one of these ways:\n\
         \x20      extlinux.conf  copy it to /boot, and add `fdtoverlays /paneld.dtbo`\n\
         \x20      Raspberry Pi   copy it to /boot/firmware/overlays, and add `dtoverlay=paneld` to config.txt\n\
         \x20      Armbian        copy it to /boot/overlay-user, and add `user_overlays=paneld` to armbianEnv.txt\n\
         \x20      any other      fdtoverlay -i BOARD.dtb -o NEW.dtb paneld.dtbo, and boot NEW.dtb\n\
         \x20 3. Add drm_kms_helper.fbdev_emulation=0 to the kernel's command line, and turn off any boot splash.\n\
         \x20 4. Reboot with the panel unplugged, and run `panelctl doctor`."
    )
}
