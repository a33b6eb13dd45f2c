//! The GPIO lines that nodes take.

use paneld_board::devices::{DeviceTree, Node};

use super::{target, unusable};
use crate::Failure;

/// The flags of `dt-bindings/gpio/gpio.h`.
const ACTIVE_LOW: u32 = 1;
const SINGLE_ENDED: u32 = 2;
const BIASES: [(u32, &str); 3] = [(16, "pull-up"), (32, "pull-down"), (64, "disabled")];

/// Controllers whose lines the tree counts from 1.
const COUNT_FROM_ONE: [&str; 4] =
    ["qcom,spmi-gpio", "qcom,spmi-mpp", "qcom,ssbi-gpio", "qcom,ssbi-mpp"];
/// Controllers whose ports differ in size, which only their driver knows.
const UNEVEN: [&str; 4] = [
    "nvidia,tegra186-gpio",
    "nvidia,tegra194-gpio",
    "nvidia,tegra234-gpio",
    "nvidia,tegra241-gpio",
];

/// One line, and the property that takes it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Claim {
    pub node: Node,
    pub property: String,
    pub controller: Node,
    pub offset: u32,
    /// The specifier, without the controller's phandle.
    pub cells: Vec<u32>,
}

impl Claim {
    pub fn is_hog(&self) -> bool {
        self.node.has("gpio-hog")
    }

    pub fn is_same_line(&self, other: &Self) -> bool {
        (&self.controller, self.offset) == (&other.controller, other.offset)
    }

    pub fn is_active_low(&self) -> bool {
        // Linux ignores the flag on a regulator's enable line.
        if self.node.is_compatible("regulator-fixed") || self.node.is_compatible("regulator-gpio") {
            return !self.node.has("enable-active-high");
        }
        self.flags() & ACTIVE_LOW != 0
    }

    /// Open drain or open source.
    pub fn is_single_ended(&self) -> bool {
        self.flags() & SINGLE_ENDED != 0 || self.node.has("gpio-open-drain")
    }

    /// As the config spells it.
    pub fn bias(&self) -> Option<&'static str> {
        BIASES.iter().find(|(flag, _)| self.flags() & flag != 0).map(|(_, name)| *name)
    }

    fn flags(&self) -> u32 {
        self.cells.iter().skip(1).next_back().copied().unwrap_or(0)
    }
}

/// The properties of a node that take lines, less those that were emptied with `<0>`.
pub fn line_properties(node: &Node) -> Vec<String> {
    let mut names = node.properties();
    names.retain(|name| {
        let is_lines = matches!(name.rsplit('-').next(), Some("gpio" | "gpios"));
        // `nr-gpios` is a count.
        is_lines && !name.ends_with("nr-gpios") && node.cells(name).len() > 1
    });
    names
}

/// Every line that an enabled node takes, as far as it can be understood.
pub fn claims(tree: &DeviceTree) -> Vec<Claim> {
    let of_node =
        |node| line_properties(node).into_iter().flat_map(move |name| claims_of(tree, node, &name));
    tree.enabled_nodes().iter().flat_map(of_node).flatten().collect()
}

/// The lines of one property. One that is absent has none.
pub fn claims_of(tree: &DeviceTree, node: &Node, property: &str) -> Result<Vec<Claim>, Failure> {
    let wrong = |cause: &str| {
        let remedy = "hand that line over in the board's tree, and name it in the config yourself";
        unusable(node, &format!("{property} {cause}"), remedy)
    };
    let hogged = tree.parent(node).filter(|_| node.has("gpio-hog"));
    let all = node.cells(property);
    let (mut rest, mut found) = (&all[..], Vec::new());
    while let Some((phandle, after)) = rest.split_first() {
        let controller = match &hogged {
            Some(parent) => parent,
            None => {
                rest = after;
                if *phandle == 0 {
                    continue;
                }
                target(tree, node, property)?;
                tree.with_phandle(*phandle).ok_or_else(|| wrong("points to no node"))?
            }
        };
        let count = controller.cell("#gpio-cells").filter(|count| *count > 0);
        let split = count.and_then(|count| rest.split_at_checked(count as usize));
        let (cells, after) =
            split.ok_or_else(|| wrong(&format!("does not fit {}", controller.path)))?;
        let offset = offset(controller, cells).ok_or_else(|| {
            wrong(&format!("is on {}, whose numbering paneld does not know", controller.path))
        })?;
        found.push(Claim {
            node: node.clone(),
            property: property.to_owned(),
            controller: controller.clone(),
            offset,
            cells: cells.to_vec(),
        });
        rest = after;
    }
    Ok(found)
}

/// The line's offset on its chip, as the controller's `of_xlate` gives it.
fn offset(controller: &Node, cells: &[u32]) -> Option<u32> {
    let compatibles = controller.strings("compatible");
    let is_any = |names: &[&str]| {
        compatibles.iter().any(|found| names.iter().any(|name| found.starts_with(name)))
    };
    match *cells {
        _ if controller.has("gpio-map") || is_any(&UNEVEN) => None,
        [line, _] if is_any(&COUNT_FROM_ONE) => line.checked_sub(1),
        [line] | [line, _] => Some(line),
        [bank, line, _] if is_any(&["allwinner,"]) => bank.checked_mul(32)?.checked_add(line),
        _ => None,
    }
}
