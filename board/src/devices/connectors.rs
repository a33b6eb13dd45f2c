//! DRM connectors, read from sysfs, since opening a card can take master.

use std::path::{Path, PathBuf};

use paneld_panels::Mistake;

use super::{NotFound, enumerate, suggest, text};

/// Connector types that a bare panel hangs on. V-by-One often shows up as LVDS.
const PANEL_TYPES: [&str; 5] = ["LVDS-", "DSI-", "eDP-", "DPI-", "Virtual-"];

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

/// The connector of that name or, with none given, the only one that a panel could be on.
pub fn find_connector(name: Option<&str>, known: &[Connector]) -> Result<Connector, NotFound> {
    let mistake = |cause: String, remedy: String| Mistake::new("display.connector", cause, remedy);
    let matches: Vec<&Connector> = known
        .iter()
        .filter(|found| match name {
            Some(name) => {
                [&found.name, &found.full_name].iter().any(|n| n.eq_ignore_ascii_case(name))
            }
            None => PANEL_TYPES.iter().any(|kind| found.name.starts_with(kind)),
        })
        .collect();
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
