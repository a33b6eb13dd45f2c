//! What the device tree says of the panel, read as Linux's drivers read it. `init` takes the panel
//! over from this, and `doctor` holds the config against it.

pub mod amlogic;
#[cfg(test)]
pub mod compiled;
mod gpio;
mod panel;
mod supply;

use paneld_board::devices::{DeviceTree, Node};
use paneld_panels::printable;

pub use gpio::{Claim, claims, claims_of, line_properties};
pub use panel::{
    find_panel, has_dual_lvds_marks, has_generic_driver, has_timing, mapping_in, mapping_of,
};
pub use supply::{Supply, consumers, supply_properties};

use crate::Failure;

/// The error for a node that paneld does not understand.
pub fn unusable(node: &Node, cause: &str, remedy: &str) -> Failure {
    Failure::new(format!("{}\n  {remedy}", printable(&format!("{}: {cause}", node.path))))
}

/// The node that a property points to. A phandle of 0 points to none.
pub fn target(tree: &DeviceTree, node: &Node, property: &str) -> Result<Option<Node>, Failure> {
    let Some(phandle) = node.cell(property).filter(|phandle| *phandle != 0) else {
        return Ok(None);
    };
    match tree.with_phandle(phandle) {
        Some(found) if tree.is_available(found) => Ok(Some(found.clone())),
        Some(found) => Err(unusable(
            node,
            &format!("{property} points to {}, which is disabled", found.path),
            &format!("its driver waits for that node for ever: enable it, or set {property} = <0>"),
        )),
        None => Err(unusable(
            node,
            &format!("{property} points to phandle {phandle:#x}, which no node has"),
            "correct the tree, or the overlay that set it",
        )),
    }
}

/// A property's name without `-supply` or `-gpios`, as a profile can spell it.
pub fn part_name(property: &str) -> String {
    let stem = property.rsplit_once('-').map_or(property, |(stem, _)| stem).to_ascii_lowercase();
    let stem = stem.rsplit(',').next().unwrap_or_default();
    let name: String = stem.chars().filter(char::is_ascii_alphanumeric).take(11).collect();
    let is_reserved =
        ["vdd", "signal", "backlight", "pins", "htpdn", "lockn", "i2c"].contains(&&*name);
    if is_reserved || !name.starts_with(char::is_alphabetic) {
        format!("rail_{name}")
    } else {
        name
    }
}
