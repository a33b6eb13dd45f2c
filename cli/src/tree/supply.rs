//! What switches a supply, and who else depends on it.

use paneld_board::devices::{DeviceTree, Node};

use super::{Claim, claims_of, target, unusable};
use crate::Failure;

/// What a `*-supply` property leads to, past any regulators that have no switch.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Supply {
    /// The property is absent or `<0>`.
    None,
    /// It has no switch, or the tree keeps it on.
    AlwaysOn { regulator: Node },
    /// `regulator` has a switch, but `user` depends on it too.
    Shared { regulator: Node, user: Node },
    /// A regulator that is no more than an enable line.
    Line(Claim),
    /// One that only its driver can switch, as in a PMIC.
    Regulator(Node),
}

pub fn supply_properties(node: &Node) -> Vec<String> {
    node.properties().into_iter().filter(|name| name.ends_with("-supply")).collect()
}

/// The enabled nodes that draw on a regulator, each with its property.
pub fn consumers(tree: &DeviceTree, regulator: &Node) -> Vec<(Node, String)> {
    let Some(phandle) = regulator.phandle() else { return Vec::new() };
    let links = tree.enabled_nodes().iter().flat_map(|node| {
        let names = supply_properties(node).into_iter();
        names.filter(move |name| node.cell(name) == Some(phandle)).map(|name| (node.clone(), name))
    });
    links.collect()
}

impl Supply {
    /// A supply is not shared by being used by a node of `ours`. `claims` are the whole tree's.
    pub fn follow(
        tree: &DeviceTree,
        node: &Node,
        property: &str,
        ours: &[Node],
        claims: &[Claim],
    ) -> Result<Self, Failure> {
        let Some(mut regulator) = target(tree, node, property)? else { return Ok(Self::None) };
        let (mut passed, mut other_user) = (Vec::new(), None);
        loop {
            if passed.contains(&regulator) {
                return Err(unusable(&regulator, "it supplies itself", "correct its vin-supply"));
            }
            passed.push(regulator.clone());
            let line = enable_line(tree, &regulator)?;
            let has_switch = line.is_some() || !is_plain(&regulator);
            let is_wanted_on = regulator.has("regulator-always-on");
            if has_switch && is_wanted_on {
                return Ok(Self::AlwaysOn { regulator });
            }
            let on_line = claims.iter().filter(|other| {
                !other.is_hog() && line.as_ref().is_some_and(|line| line.is_same_line(other))
            });
            let users = consumers(tree, &regulator).into_iter().map(|(user, _)| user);
            let mut users = users.chain(on_line.map(|other| other.node.clone()));
            // Linux ignores regulator-always-on where there is no switch, but it shows a need.
            other_user = other_user
                .or(users.find(|user| !ours.contains(user) && !passed.contains(user)))
                .or(is_wanted_on.then(|| regulator.clone()));
            if has_switch {
                return Ok(match (other_user, line) {
                    (Some(user), _) => Self::Shared { regulator, user },
                    (None, Some(line)) => Self::Line(line),
                    (None, None) => Self::Regulator(regulator),
                });
            }
            match target(tree, &regulator, "vin-supply")? {
                Some(parent) => regulator = parent,
                None => return Ok(Self::AlwaysOn { regulator }),
            }
        }
    }

    /// The regulator that the kernel switches for this supply alone.
    pub fn switch(&self) -> Option<&Node> {
        match self {
            Self::Line(line) => Some(&line.node),
            Self::Regulator(regulator) => Some(regulator),
            _ => None,
        }
    }
}

/// Whether a line is the only switch that this regulator can have.
fn is_plain(regulator: &Node) -> bool {
    regulator.is_compatible("regulator-fixed") || regulator.is_compatible("regulator-gpio")
}

fn enable_line(tree: &DeviceTree, regulator: &Node) -> Result<Option<Claim>, Failure> {
    let names: &[&str] = if regulator.is_compatible("regulator-fixed") {
        &["gpios", "gpio"]
    } else if regulator.is_compatible("regulator-gpio") {
        &["enable-gpios", "enable-gpio"]
    } else {
        &[]
    };
    let Some(name) = names.iter().find(|name| regulator.has(name)) else { return Ok(None) };
    Ok(claims_of(tree, regulator, name)?.into_iter().next())
}
