//! DRM connectors, read from sysfs, since opening a card can take master.

use std::path::{Path, PathBuf};

use paneld_panels::Mistake;

use super::{NotFound, enumerate, suggest, text};

/// Connector types that a bare panel hangs on, in two ranks. V-by-One often shows up as LVDS.
/// The second rank has Amlogic's own names, and those of drivers that give no type.
const PANEL_TYPES: [&[&str]; 2] = [
    &["LVDS-", "DSI-", "eDP-", "DPI-", "Virtual-"],
    &["VBYONE-", "MIPI-", "EDP-", "Unknown-", "SPI-"],
];
/// Drivers that show the firmware's framebuffer until the real driver loads, and set no mode.
const FIRMWARE_DRIVERS: [&str; 4] =
    ["simple-framebuffer", "of-display", "efi-framebuffer", "vesa-framebuffer"];

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Connector {
    /// Such as `LVDS-1`.
    pub name: String,
    /// Such as `card0-LVDS-1`.
    pub full_name: String,
    /// The card's device node.
    pub card: PathBuf,
    /// The connector's folder in sysfs.
    pub sys_path: PathBuf,
}

impl Connector {
    /// The sysfs folder of the display controller: DEVICE in DEVICE/drm/card0/card0-LVDS-1.
    pub fn device(&self) -> &Path {
        self.sys_path.ancestors().nth(3).unwrap_or(Path::new(""))
    }

    fn is_firmwares(&self) -> bool {
        let driver = self.device().join("driver").read_link();
        driver.is_ok_and(|driver| FIRMWARE_DRIVERS.iter().any(|name| driver.ends_with(name)))
    }
}

pub fn connectors() -> Vec<Connector> {
    let connector = |device: udev::Device| {
        let full_name = text(device.sysname());
        let name = full_name.split_once('-')?.1.to_owned();
        let card = device.parent()?.devnode()?.to_owned();
        let sys_path = device.syspath().to_owned();
        (!name.starts_with("Writeback")).then_some(Connector { name, full_name, card, sys_path })
    };
    enumerate("drm").into_iter().filter_map(connector).collect()
}

/// The connectors of the best rank that has any.
fn panel_connectors(known: &[Connector]) -> Vec<&Connector> {
    let of_rank = |types: &[&str]| -> Vec<&Connector> {
        let fits = |found: &Connector| types.iter().any(|kind| found.name.starts_with(kind));
        known.iter().filter(|found| fits(found) && !found.is_firmwares()).collect()
    };
    PANEL_TYPES.into_iter().map(of_rank).find(|found| !found.is_empty()).unwrap_or_default()
}

/// The connector of that name or, with none given, the only one that a panel could be on.
pub fn find_connector(name: Option<&str>, known: &[Connector]) -> Result<Connector, NotFound> {
    let mistake = |cause: String, remedy: String| Mistake::new("display.connector", cause, remedy);
    let matches: Vec<&Connector> = match name {
        Some(name) => (known.iter())
            .filter(|c| [&c.name, &c.full_name].iter().any(|n| n.eq_ignore_ascii_case(name)))
            .collect(),
        None => panel_connectors(known),
    };
    match matches[..] {
        [only] => Ok(only.clone()),
        [] => {
            let cause = name
                .map_or("is not set, and no panel connector was found".into(), |name| {
                    format!("connector \"{name}\" is missing")
                });
            let names: Vec<_> = known.iter().map(|found| &*found.name).collect();
            Err(NotFound::absent(mistake(cause, suggest(name.unwrap_or(""), &names, "connectors"))))
        }
        _ => {
            let names: Vec<_> = matches.iter().map(|found| &*found.full_name).collect();
            let remedy = format!("set it to one of: {}", names.join(", "));
            Err(NotFound::wrong(mistake("more than one connector fits".into(), remedy)))
        }
    }
}

/// The kernel's fbdev devices on this connector's card. Each may light the output by itself.
///
/// A kernel without `CONFIG_FB_DEVICE` shows only that it has a console on some card, as `fbcon`.
pub fn framebuffer_consoles(connector: &Connector) -> Vec<String> {
    let is_device = |name: &String| name.starts_with("fb") && name != "fbcon";
    if entries(Path::new("/sys/class/graphics")).iter().any(is_device) {
        return entries(&connector.device().join("graphics"));
    }
    let consoles = Path::new("/sys/class/vtconsole");
    let is_fbcon = |console: &String| {
        let name = std::fs::read_to_string(consoles.join(console).join("name"));
        name.is_ok_and(|name| name.contains("frame buffer"))
    };
    entries(consoles).into_iter().filter(is_fbcon).map(|_| "fbcon".to_owned()).collect()
}

fn entries(folder: &Path) -> Vec<String> {
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| text(&entry.file_name()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::devices::fake_sysfs::FakeSysfs;

    /// The connector that is taken when none is named. Each is given as `driver name`.
    fn taken(listed: &[&str]) -> Result<String, String> {
        let sysfs = FakeSysfs::new();
        let connector = |(card, entry): (usize, &&str)| {
            let (driver, name) = entry.split_once(' ').unwrap();
            let device = sysfs.device(&card.to_string(), None);
            std::os::unix::fs::symlink(format!("../{driver}"), device.join("driver")).unwrap();
            let full_name = format!("card{card}-{name}");
            let sys_path = device.join("drm/card").join(&full_name);
            Connector { name: name.into(), full_name, card: PathBuf::new(), sys_path }
        };
        let known: Vec<_> = listed.iter().enumerate().map(connector).collect();
        find_connector(None, &known).map(|found| found.name).map_err(|e| format!("{e:?}"))
    }

    #[test]
    fn one_panel_connector_of_any_type_needs_no_name() {
        for name in ["LVDS-1", "eDP-1", "DSI-2", "DPI-1", "Unknown-1", "VBYONE-A"] {
            assert_eq!(taken(&["soc HDMI-A-1", &format!("soc {name}"), "soc DP-1"]).unwrap(), name);
        }
        assert_eq!(taken(&["usb Unknown-1", "soc LVDS-1"]).unwrap(), "LVDS-1");
        assert!(taken(&["soc DSI-1", "soc LVDS-1"]).unwrap_err().contains("more than one"));
    }

    #[test]
    fn neither_a_socket_nor_the_firmwares_framebuffer_is_taken_for_the_panel() {
        let known = ["simple-framebuffer Unknown-1", "soc HDMI-A-1"];
        assert!(taken(&known).unwrap_err().contains("no panel connector"));
    }
}
