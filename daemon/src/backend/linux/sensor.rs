//! Reads a hwmon, thermal-zone or IIO sensor. It is found anew each time, so it may come late or go.

use std::io;
use std::path::Path;

use paneld_board::devices::{IIO_DEVICES, find_sensor, read_lux, read_sensor_file};

use crate::ports::{DeviceResult, During, Sensor};

pub struct SysfsSensor;

impl Sensor for SysfsSensor {
    fn read_celsius(&self, name: &str) -> DeviceResult<f64> {
        read_under(Path::new("/sys/class"), name)
    }

    fn read_lux(&self, name: &str) -> DeviceResult<f64> {
        read_lux(Path::new(IIO_DEVICES), name).during("read it")
    }
}

fn read_under(classes: &Path, sensor: &str) -> DeviceResult<f64> {
    let path = find_sensor(classes, sensor).map_err(io::Error::other).during("find it")?;
    let thousandths = read_sensor_file(&path).and_then(|text| {
        let wrong = format!("it holds {text:?}, not a whole number of thousandths of a degree");
        text.parse::<i32>().map_err(|_| io::Error::other(wrong))
    });
    Ok(f64::from(thousandths.during(format_args!("read {}", path.display()))?) / 1000.0)
}

#[cfg(test)]
mod tests {
    use std::fs;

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
