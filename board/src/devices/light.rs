//! Light sensors of the IIO subsystem.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::read_sensor_file;

pub const IIO_DEVICES: &str = "/sys/bus/iio/devices";
/// A channel's files have its index only if the driver gives it one.
const CHANNELS: [&str; 2] = ["in_illuminance", "in_illuminance0"];

/// The file of a sensor, by its path, or by its name or label under `devices`, which is [`IIO_DEVICES`].
pub fn find_light_sensor(devices: &Path, sensor: &str) -> io::Result<PathBuf> {
    let path = if sensor.starts_with('/') { sensor.into() } else { find(devices, sensor)? };
    if path.is_dir() { channel_file(&path) } else { Ok(path) }
}

pub fn read_lux(devices: &Path, sensor: &str) -> io::Result<f64> {
    let file = find_light_sensor(devices, sensor)?;
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let Some(channel) = name.strip_suffix("_raw") else { return number(&file) };
    // A scale or an offset that all channels of a type share has no index.
    let attribute = |suffix: &str, default: f64| {
        let files =
            [channel, CHANNELS[0]].map(|stem| file.with_file_name(format!("{stem}_{suffix}")));
        files.iter().find(|file| file.exists()).map_or(Ok(default), |file| number(file))
    };
    let (raw, offset, scale) =
        (number(&file)?, attribute("offset", 0.0)?, attribute("scale", 1.0)?);
    // In the dark, an offset can take a good reading below zero.
    Ok((raw + offset).max(raw.min(0.0)) * scale)
}

fn find(devices: &Path, sensor: &str) -> io::Result<PathBuf> {
    let (mut known, mut matching) = (Vec::new(), Vec::new());
    let folders = fs::read_dir(devices).into_iter().flatten().flatten().map(|entry| entry.path());
    for folder in folders.filter(|folder| channel_file(folder).is_ok()) {
        let names = ["name", "label"].map(|file| read_sensor_file(&folder.join(file)).ok());
        if names.iter().flatten().any(|name| name.eq_ignore_ascii_case(sensor.trim())) {
            matching.push(folder);
        }
        known.extend(names.into_iter().flatten());
    }
    known.sort_unstable();
    match matching.len() {
        1 => Ok(matching.swap_remove(0)),
        0 => Err(io::Error::new(
            ErrorKind::NotFound,
            format!("no IIO light sensor is named {sensor:?}; there are {known:?}"),
        )),
        count => {
            Err(io::Error::other(format!("{count} sensors are named {sensor:?}; give a path")))
        }
    }
}

/// The driver's own conversion to lux is preferred.
fn channel_file(folder: &Path) -> io::Result<PathBuf> {
    let names = ["input", "raw"].map(|kind| CHANNELS.map(|channel| format!("{channel}_{kind}")));
    let found = names.iter().flatten().map(|name| folder.join(name)).find(|file| file.exists());
    found
        .ok_or_else(|| io::Error::other(format!("{} has no illuminance channel", folder.display())))
}

fn number(file: &Path) -> io::Result<f64> {
    let parse = |text: String| {
        text.parse().map_err(|_| io::Error::other(format!("it holds {text:?}, not a number")))
    };
    let named = |e: io::Error| io::Error::new(e.kind(), format!("{}: {e}", file.display()));
    read_sensor_file(file).and_then(parse).map_err(named)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_channel_gives_lux_and_failures_say_why() {
        let devices = tempfile::tempdir().unwrap();
        for (name, text) in [
            ("0/name", "cm3232"),
            ("0/in_illuminance_input", "120.5"),
            ("0/in_illuminance_raw", "7"),
            ("1/name", "twin"),
            ("1/label", "front"),
            ("1/in_illuminance0_raw", "110"),
            ("1/in_illuminance0_offset", "-10"),
            ("1/in_illuminance_scale", "0.250000"),
            ("2/name", "twin"),
            ("2/in_illuminance_raw", "dark"),
            ("3/name", "adc"),
            ("3/in_voltage0_raw", "1"),
        ] {
            let path = devices.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{text}\n")).unwrap();
        }
        let read = |sensor: &str| read_lux(devices.path(), sensor).map_err(|e| e.to_string());
        let by_path = |name: &str| read(devices.path().join(name).to_str().unwrap());
        assert_eq!((read("CM3232"), read("front")), (Ok(120.5), Ok(25.0)));
        assert_eq!((by_path("1"), by_path("0/in_illuminance_raw")), (Ok(25.0), Ok(7.0)));
        assert!(read("twin").unwrap_err().contains("2 sensors"));
        assert!(read("adc").unwrap_err().contains(r#"there are ["cm3232", "front""#));
        assert!(by_path("2").unwrap_err().contains("not a number"));
        assert!(by_path("3").unwrap_err().contains("no illuminance channel"));
    }
}
