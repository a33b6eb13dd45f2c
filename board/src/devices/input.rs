//! Input devices, by their evdev nodes.

use std::fs;
use std::path::{Path, PathBuf};

use paneld_panels::closest_name;

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputDevice {
    /// As in `/proc/bus/input/devices`. Several devices may have one name.
    pub name: String,
    /// Such as `/dev/input/event3`.
    pub node: PathBuf,
    /// Its folder in sysfs. Unlike the node, that is not given to a later device.
    pub syspath: PathBuf,
}

impl InputDevice {
    /// Whether an entry of `remote.devices` means this device.
    pub fn is_named(&self, entry: &str) -> bool {
        match entry.starts_with('/') {
            true => fs::canonicalize(entry).is_ok_and(|path| path == self.node),
            false => self.name.eq_ignore_ascii_case(entry.trim()),
        }
    }
}

pub fn input_devices() -> Vec<InputDevice> {
    let describe = |entry: fs::DirEntry| {
        let syspath = fs::canonicalize(entry.path()).ok()?;
        let name = fs::read(syspath.join("../name")).ok()?;
        let name = String::from_utf8_lossy(&name).trim().to_owned();
        Some(InputDevice { name, node: Path::new("/dev/input").join(entry.file_name()), syspath })
    };
    let entries = fs::read_dir("/sys/class/input").into_iter().flatten().flatten();
    let events = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("event"));
    let mut devices: Vec<_> = events.filter_map(describe).collect();
    devices.sort_unstable_by(|a, b| a.syspath.cmp(&b.syspath));
    devices
}

/// The devices that `entries` name, and a warning for each entry that names none.
pub fn find_inputs(entries: &[String], all: &[InputDevice]) -> (Vec<InputDevice>, Vec<String>) {
    let named = all.iter().filter(|device| entries.iter().any(|entry| device.is_named(entry)));
    let absent = entries.iter().filter(|entry| !all.iter().any(|device| device.is_named(entry)));
    let warning = |entry: &String| {
        let advice = match closest_name(entry, all.iter().map(|device| device.name.as_str())) {
            Some(near) => format!("did you mean {near:?}?"),
            None => "/proc/bus/input/devices lists those that are there".into(),
        };
        format!("remote.devices: waiting for the input device {entry:?}; {advice}")
    };
    (named.cloned().collect(), absent.map(warning).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_named_is_found_and_a_path_has_to_lead_to_an_event_device() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().canonicalize().unwrap().join(name);
        let all = [("IR", "event0"), ("IR", "event1"), ("Touch", "event2"), ("Keyboard", "event3")]
            .map(|(name, node)| {
                fs::write(path(node), "").unwrap();
                InputDevice { name: name.into(), node: path(node), syspath: node.into() }
            });
        fs::write(path("secret"), "").unwrap();
        std::os::unix::fs::symlink("event2", path("by-path")).unwrap();
        let [link, secret] = ["by-path", "secret"].map(|name| path(name).display().to_string());

        let (found, warnings) = find_inputs(&["ir".into(), link, secret, "Keybord".into()], &all);
        assert_eq!(found, all[..3]);
        assert_eq!(warnings.len(), 2);
        assert!(warnings[0].contains("secret") && warnings[1].contains(r#"mean "Keyboard"?"#));
        assert_eq!(find_inputs(&[], &all), (Vec::new(), Vec::new()));
    }
}
