//! Reads a hwmon or thermal-zone sensor. It is found anew each time, so it may come late or go.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::ports::{DeviceResult, During, Sensor};

pub struct SysfsSensor;

impl Sensor for SysfsSensor {
    fn read_celsius(&self, name: &str) -> DeviceResult<f64> {
        read_under(Path::new("/sys/class"), name)
    }
}

fn read_under(classes: &Path, sensor: &str) -> DeviceResult<f64> {
    let path = find(classes, sensor).map_err(io::Error::other).during("find it")?;
    let thousandths = read_line(&path).and_then(|text| {
        let wrong = format!("it holds {text:?}, not a whole number of thousandths of a degree");
        text.parse::<i32>().map_err(|_| io::Error::other(wrong))
    });
    Ok(f64::from(thousandths.during(format_args!("read {}", path.display()))?) / 1000.0)
}

fn read_line(path: &Path) -> io::Result<String> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let mut text = String::new();
    File::open(path)?.take(64).read_to_string(&mut text)?;
    Ok(text.trim().to_owned())
}

fn find(classes: &Path, sensor: &str) -> Result<PathBuf, String> {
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
            match read_line(&device.path().join(name_file)) {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sensors_are_found_by_name_or_path_and_failures_say_why() {
        let classes = tempfile::tempdir().unwrap();
        let files = [
            ("hwmon/hwmon0/name", "lm75\n"),
            ("hwmon/hwmon0/temp1_input", "41500\n"),
            ("hwmon/hwmon0/temp2_input", "-2000\n"),
            ("hwmon/hwmon0/temp3_input", "41.5\n"),
            ("hwmon/hwmon1/name", "twin\n"),
            ("hwmon/hwmon2/name", "twin\n"),
            ("thermal/thermal_zone0/type", "panel-thermal\n"),
            ("thermal/thermal_zone0/temp", "60000\n"),
        ];
        for (name, text) in files {
            let path = classes.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let read = |sensor: &str| read_under(classes.path(), sensor).map_err(|e| e.to_string());
        assert_eq!(read("lm75"), Ok(41.5));
        assert_eq!(read("lm75/temp2"), Ok(-2.0));
        assert_eq!(read("panel-thermal"), Ok(60.0));
        assert_eq!(read(classes.path().join(files[1].0).to_str().unwrap()), Ok(41.5));
        assert!(read("lm75/temp3").unwrap_err().contains("thousandths"));
        assert!(read("twin").unwrap_err().contains("2 sensors"));
        assert!(read("lm76").unwrap_err().contains("panel-thermal"));
        assert!(read(classes.path().to_str().unwrap()).unwrap_err().contains("not a file"));
    }
}
