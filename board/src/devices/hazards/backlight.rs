//! The hazards of a backlight-class device that is the backlight's only switch.
//!
//! paneld keeps such a device dark with brightness 0. That cannot help before paneld has started,
//! during another program's modeset, or where 0 is not dark.

use std::path::Path;

use super::Hazard;
use crate::devices::{DeviceTree, Node};

const KEY: &str = "backlight.device";
pub const ENABLE_LINE: &str =
    "wire the LED driver's enable pin to a GPIO, and name it in gpio.backlight";
/// Amlogic's vendor driver.
const AMLOGIC: &str = "aml-bl";

/// `folder` is the device's own in sysfs, and `release` is the kernel's, such as `6.1.0-13-arm64`.
pub fn as_only_switch(tree: &DeviceTree, folder: &Path, release: &str) -> Vec<Hazard> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let node = tree.node_of_class_device(folder);
    let node = node.as_ref();
    [
        node.and_then(lights_at_probe),
        lights_at_modeset(tree, &name, node),
        zero_is_not_dark(tree, &name, node, release),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn lights_at_probe(node: &Node) -> Option<Hazard> {
    let is_zero = |property| node.bytes(property).iter().all(|byte| *byte == 0);
    let starts_at_zero =
        node.has("default-brightness-level") && is_zero("default-brightness-level");
    let is_lp855x = node.strings("compatible").iter().any(|name| name.starts_with("ti,lp855"));
    // With a phandle, these two drivers keep the state that they find.
    let (lights, why, remedy) = if node.is_compatible("gpio-backlight") {
        let lights = node.phandle().is_none() && node.has("default-on");
        (lights, "has default-on, so it lights", "remove default-on from that node")
    } else if node.is_compatible("pwm-backlight") {
        let lights = node.phandle().is_none() && !(starts_at_zero && node.has("brightness-levels"));
        let remedy = "give that node a label and compile the tree with `dtc -@`, or name the LED \
                      driver's enable line in gpio.backlight";
        (lights, "has no phandle, so it lights", remedy)
    } else if is_lp855x {
        (!is_zero("init-brt"), "has an init-brt, so it lights", "remove init-brt from that node")
    } else {
        let stays_dark = starts_at_zero || node.is_compatible("led-backlight");
        (!stays_dark, "has a driver that may light it", ENABLE_LINE)
    };
    lights.then(|| Hazard {
        id: "backlight-at-probe",
        key: KEY,
        cause: format!("{} {why} at boot, before paneld has powered the panel", node.path),
        remedy,
    })
}

/// `drm_panel_enable` switches on the backlight that the panel's node points to.
fn lights_at_modeset(tree: &DeviceTree, name: &str, node: Option<&Node>) -> Option<Hazard> {
    let (why, remedy) = if name == AMLOGIC {
        ("Amlogic's driver switches the backlight with the signal".to_owned(), ENABLE_LINE)
    } else {
        let phandle = node?.phandle()?;
        let mut nodes = tree.enabled_nodes().iter();
        let panel = nodes.find(|other| other.cell("backlight") == Some(phandle))?;
        let remedy = "remove the backlight property from that node, or name the LED driver's \
                      enable line in gpio.backlight";
        (format!("{} has a backlight property that points to it", panel.path), remedy)
    };
    Some(Hazard {
        id: "backlight-at-modeset",
        key: KEY,
        cause: format!(
            "{why}, so a modeset by a UI, or by the kernel's console before paneld starts, \
             lights it too early"
        ),
        remedy,
    })
}

fn zero_is_not_dark(
    tree: &DeviceTree,
    name: &str,
    node: Option<&Node>,
    release: &str,
) -> Option<Hazard> {
    let why = match node {
        Some(node) if node.is_compatible("pwm-backlight") => pwm_at_zero(tree, node, release)?,
        Some(node) if node.is_compatible("mps,mp3309c") && !node.has("pwms") => {
            "an MP3309C that is dimmed over I2C stays enabled"
        }
        _ if name.starts_with("amdgpu_bl") || name.starts_with("acpi_video") => {
            "its driver maps 0 to the firmware's lowest level"
        }
        _ => return None,
    };
    Some(Hazard {
        id: "backlight-not-dark",
        key: KEY,
        cause: format!("brightness 0 may not be dark on \"{name}\", because {why}"),
        remedy: ENABLE_LINE,
    })
}

/// Why a pwm-backlight may give light at brightness 0. See `pwm_backlight_update_status`.
fn pwm_at_zero(tree: &DeviceTree, node: &Node, release: &str) -> Option<&'static str> {
    let is_switched = |supply: &Node| {
        let is_fixed = supply.is_compatible("regulator-fixed");
        !supply.has("regulator-always-on")
            && (!is_fixed || supply.has("gpio") || supply.has("gpios"))
    };
    if node.has("enable-gpios") || tree.follow(node, "power-supply").iter().any(is_switched) {
        return None;
    }
    let levels = node.cells("brightness-levels");
    if levels.first() > levels.last() {
        Some("its brightness-levels fall, so the duty of 0 that the driver then sets is full light")
    } else if node.has("power-supply") || always_disables_pwm(release) {
        Some(
            "the driver then disables the PWM, whose level is undefined, and nothing else goes off",
        )
    } else {
        None
    }
}

/// From Linux 6.3, a pwm-backlight with no supply and no enable line keeps its PWM running.
fn always_disables_pwm(release: &str) -> bool {
    let mut numbers = release.split(|c: char| !c.is_ascii_digit()).map(str::parse::<u32>);
    matches!((numbers.next(), numbers.next()), (Some(Ok(major)), Some(Ok(minor))) if (major, minor) < (6, 3))
}
