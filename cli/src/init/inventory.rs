//! The devices of this machine that a config could name.

use paneld_board::devices;
use paneld_manual::table;
use paneld_panels::printable;
use serde::Serialize;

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
}

#[derive(Debug, Default, Serialize)]
pub struct Chip {
    pub label: String,
    pub path: String,
    pub lines: Vec<Line>,
    /// Why the label and the lines are not known.
    pub unreadable: Option<String>,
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
}

fn listed(found: impl IntoIterator<Item = (String, std::path::PathBuf)>) -> Vec<Device> {
    found
        .into_iter()
        .map(|(name, path)| Device { name, path: path.display().to_string() })
        .collect()
}

impl Inventory {
    pub fn of_this_machine() -> Self {
        let chip = |chip: devices::Chip| Chip {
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
        Self {
            gpio_chips: devices::chips().into_iter().map(chip).collect(),
            connectors: listed(
                connectors.iter().map(|found| (unique_name(found), found.card.clone())),
            ),
            i2c_adapters: listed(devices::i2c_adapters()),
            backlights: listed(devices::backlights()),
            pwm_chips: listed(pwm_chips),
            panel_connector: devices::find_connector(None, &connectors)
                .ok()
                .as_ref()
                .map(unique_name),
        }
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
