//! Temperature sensors: hwmon devices and thermal zones.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub fn read_sensor_file(path: &Path) -> io::Result<String> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let mut text = String::new();
    File::open(path)?.take(64).read_to_string(&mut text)?;
    Ok(text.trim().to_owned())
}

/// The file of a sensor, by its path or by its name under `classes`, which is /sys/class.
pub fn find_sensor(classes: &Path, sensor: &str) -> Result<PathBuf, String> {
    if sensor.starts_with('/') {
        return Ok(sensor.into());
    }
    let (name, channel) = sensor.split_once('/').unwrap_or((sensor, "temp1"));
    let hwmon_file = format!("{channel}_input");
    let mut known = Vec::new();
    // A thermal zone often has a hwmon twin, so the first class that has the name decides.
    for (class, name_file, file) in [("hwmon", "name", &*hwmon_file), ("thermal", "type", "temp")] {
        let mut matching = Vec::new();
        for device in fs::read_dir(classes.join(class)).into_iter().flatten().flatten() {
            match read_sensor_file(&device.path().join(name_file)) {
                Ok(found) if found == name => matching.push(device.path().join(file)),
                Ok(found) => known.push(found),
                Err(_) => {}
            }
        }
        match matching.len() {
            0 => {}
            1 => return Ok(matching.swap_remove(0)),
            count => return Err(format!("{count} sensors are named {name:?}; give a file's path")),
        }
    }
    known.sort_unstable();
    Err(format!("no hwmon device or thermal zone is named {name:?}; there are {known:?}"))
}
