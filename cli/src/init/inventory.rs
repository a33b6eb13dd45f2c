//! The devices of this machine that a config could name.

use std::path::{Path, PathBuf};

use paneld_board::devices::{self, DeviceTree, Node};
use paneld_manual::table;
use paneld_panels::printable;
use serde::Serialize;

use super::listed_mode::{ListedMode, listed_mode};

pub const KODI_UNIT: &str = "kodi.service";

#[derive(Debug, Default, Serialize)]
pub struct Inventory {
    pub gpio_chips: Vec<Chip>,
    pub connectors: Vec<Device>,
    pub i2c_adapters: Vec<Device>,
    pub backlights: Vec<Device>,
    pub pwm_chips: Vec<Device>,
    /// The connector that the daemon takes when the config names none.
    #[serde(skip)]
    pub panel_connector: Option<String>,
    /// The nodes of the DRM devices that have connectors.
    #[serde(skip)]
    pub displays: Vec<Node>,
    /// The nodes of DSI panels whose driver sends no commands.
    #[serde(skip)]
    pub simple_panels: Vec<String>,
    #[serde(skip)]
    pub has_kodi_unit: bool,
}

#[derive(Debug, Default, Serialize)]
pub struct Chip {
    pub label: String,
    pub path: String,
    pub lines: Vec<Line>,
    /// Why the label and the lines are not known.
    pub unreadable: Option<String>,
    /// The path of its node in the device tree.
    #[serde(skip)]
    pub node: Option<String>,
}

#[derive(Debug, Default, Serialize)]
pub struct Line {
    pub line: usize,
    pub name: String,
    pub held_by: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Device {
    pub name: String,
    pub path: String,
    /// For a backlight, the path of its node in the device tree.
    #[serde(skip)]
    pub node: Option<String>,
}

fn listed(found: impl IntoIterator<Item = (String, PathBuf)>) -> Vec<Device> {
    found
        .into_iter()
        .map(|(name, path)| Device { name, path: path.display().to_string(), node: None })
        .collect()
}

/// Whether systemd has this unit, unmasked. The first folder that has its name decides.
fn has_unit(name: &str) -> bool {
    let folders = ["/etc", "/run", "/usr/local/lib", "/usr/lib", "/lib"];
    let mut files = folders.iter().map(|top| Path::new(top).join("systemd/system").join(name));
    files.find(|file| file.exists()).is_some_and(|file| file.is_file())
}

impl Inventory {
    pub fn of_this_machine(tree: &DeviceTree) -> Self {
        let chip = |chip: devices::Chip| Chip {
            node: tree.node_of_chip(&chip.path).map(|node| node.path),
            label: chip.label,
            path: chip.path.display().to_string(),
            lines: (chip.lines.into_iter().enumerate())
                .map(|(line, found)| Line { line, name: found.name, held_by: found.consumer })
                .collect(),
            unreadable: chip.unreadable,
        };
        let connectors = devices::connectors();
        let unique_name = |connector: &devices::Connector| {
            let shared = connectors.iter().filter(|other| other.name == connector.name).count() > 1;
            if shared { connector.full_name.clone() } else { connector.name.clone() }
        };
        // Each PWM chip comes first by its controller, whose name is the same at every boot.
        let mut pwm_chips = devices::pwm_chips();
        pwm_chips.dedup_by(|a, b| a.1 == b.1);
        let mut backlights = listed(devices::backlights());
        for device in &mut backlights {
            device.node = tree.node_of_class_device(Path::new(&device.path)).map(|node| node.path);
        }
        let simple = Path::new("/sys/bus/mipi-dsi/drivers/panel-simple-dsi").read_dir();
        let simple = simple.into_iter().flatten().flatten().filter_map(|d| tree.node_of(&d.path()));
        Self {
            displays: connectors.iter().filter_map(|found| tree.node_of(found.device())).collect(),
            simple_panels: simple.map(|node| node.path).collect(),
            has_kodi_unit: has_unit(KODI_UNIT),
            gpio_chips: devices::chips().into_iter().map(chip).collect(),
            connectors: listed(
                connectors.iter().map(|found| (unique_name(found), found.card.clone())),
            ),
            i2c_adapters: listed(devices::i2c_adapters()),
            backlights,
            pwm_chips: listed(pwm_chips),
            panel_connector: devices::find_connector(None, &connectors)
                .ok()
                .as_ref()
                .map(unique_name),
        }
    }

    /// The mode that the panel's connector lists, or why there is none.
    pub fn listed_mode(&self) -> Result<ListedMode, String> {
        let only = self.connectors.iter().find(|c| Some(&c.name) == self.panel_connector.as_ref());
        let only = only.ok_or("there is not exactly one panel connector to ask")?;
        listed_mode(Path::new(&only.path), &only.name)
            .map_err(|error| format!("{} gives none: {error}", only.path))
    }

    pub fn as_text(&self) -> String {
        let mut sections: Vec<_> = self.gpio_chips.iter().map(Chip::as_text).collect();
        if sections.is_empty() {
            sections.push("GPIO chips: none\n".into());
        }
        for (title, devices) in [
            ("Connectors", &self.connectors),
            ("I2C adapters", &self.i2c_adapters),
            ("Backlight devices", &self.backlights),
            ("PWM chips", &self.pwm_chips),
        ] {
            let rows: Vec<_> =
                devices.iter().map(|d| ["", &d.name, &d.path].map(printable)).collect();
            let none = if rows.is_empty() { " none" } else { "" };
            sections.push(format!("{title}:{none}\n{}", table(&rows)));
        }
        sections.join("\n")
    }
}

impl Chip {
    fn as_text(&self) -> String {
        if let Some(why) = &self.unreadable {
            return format!("GPIO chip {} cannot be read: {why}; try sudo\n", self.path);
        }
        let worth_a_row =
            self.lines.iter().filter(|line| !line.name.is_empty() || line.held_by.is_some());
        let rows: Vec<_> = worth_a_row
            .map(|Line { line, name, held_by }| {
                let held = held_by.as_ref().map(|holder| format!("held by {holder}"));
                ["", &line.to_string(), name, &held.unwrap_or_default()].map(printable)
            })
            .collect();
        let unlisted = match self.lines.len() - rows.len() {
            0 => String::new(),
            count => format!("  and {count} free line(s) with no name\n"),
        };
        format!(
            "GPIO chip \"{}\", {}:\n{}{unlisted}",
            printable(&self.label),
            self.path,
            table(&rows)
        )
    }
}
