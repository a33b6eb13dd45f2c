//! Finds the devices that a config names, through udev and without driving them.

mod amlogic;
mod connectors;
mod device_tree;
mod dimmer;
#[cfg(test)]
mod fake_sysfs;
mod hazards;
mod i2c;
mod input;
mod kernel_mode;
mod light;
mod lines;
mod master;
mod memory;
mod regulators;
mod sensor;
mod survey;

use std::ffi::OsStr;

use paneld_panels::{Mistake, closest_name};

pub use amlogic::AmlogicLcd;
pub use connectors::{Connector, connectors, find_connector, framebuffer_consoles};
pub use device_tree::{DeviceTree, Node};
pub use dimmer::{backlights, find_backlight, find_pwm_chip, pwm_chips};
pub use hazards::{Hazard, find_hazards, hazards};
pub use i2c::{find_i2c_adapter, i2c_adapters};
pub use input::{InputDevice, find_inputs, input_devices};
pub use kernel_mode::from_kernel;
pub use light::{IIO_DEVICES, find_light_sensor, read_lux};
pub use lines::{CONSUMER, Chip, ChipLine, Located, chips, find_line, find_lines, require_free};
pub use master::{Holder, master_holder};
pub use memory::{DisplayMemory, display_memory};
pub use regulators::{RegulatorOutput, find_regulator, regulator_outputs};
pub use sensor::{find_sensor, read_sensor_file};
pub use survey::{Survey, cannot_open, find_dimmer, find_display, read_status, survey};

/// Why a key of the config leads to no usable device.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotFound {
    pub mistake: Mistake,
    /// The device may just be late. Otherwise only a change of config helps.
    pub may_appear: bool,
}

impl NotFound {
    pub fn absent(mistake: Mistake) -> Self {
        Self { mistake, may_appear: true }
    }

    pub fn wrong(mistake: Mistake) -> Self {
        Self { mistake, may_appear: false }
    }
}

/// The devices of one subsystem, sorted by path. A system without it has none.
pub fn enumerate(subsystem: &str) -> Vec<udev::Device> {
    let scan = || -> std::io::Result<Vec<udev::Device>> {
        let mut enumerator = udev::Enumerator::new()?;
        enumerator.match_subsystem(subsystem)?;
        Ok(enumerator.scan_devices()?.collect())
    };
    scan().unwrap_or_default()
}

fn text(name: &OsStr) -> String {
    name.to_string_lossy().into_owned()
}

/// A remedy for a name that matches none of `known`.
pub fn suggest(typed: &str, known: &[&str], what: &str) -> String {
    const MOST_LISTED: usize = 12;
    match closest_name(typed, known.iter().copied()) {
        Some(near) => format!("did you mean \"{near}\"? `panelctl init` lists the {what}"),
        None if known.is_empty() => format!("there are no {what}: check that the driver is loaded"),
        None if known.len() <= MOST_LISTED => format!("the {what} are: {}", known.join(", ")),
        None => format!("`panelctl init` lists the {what}"),
    }
}
