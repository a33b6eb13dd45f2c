//! The sensors and input devices that the config names. None is read, since that may be a transfer.

use std::path::{Path, PathBuf};

use paneld_board::devices::{self, IIO_DEVICES};
use paneld_panels::Mistake;

use super::{Examination, Finding};

impl Examination<'_> {
    pub(super) fn sensors(&mut self) {
        let config = &self.board.config;
        if let Some(sensor) = &config.backlight.sensor {
            let found = devices::find_light_sensor(Path::new(IIO_DEVICES), &sensor.device);
            self.sensor("backlight.sensor.device", found.map_err(|error| error.to_string()));
        }
        if let Some(heat) = &config.care.heat {
            self.sensor(
                "care.heat.sensor",
                devices::find_sensor(Path::new("/sys/class"), &heat.sensor),
            );
        }
    }

    fn sensor(&mut self, key: &str, found: Result<PathBuf, String>) {
        let cause = match found {
            Ok(file) if file.is_file() => {
                self.findings.push(Finding::ok(key, file.display().to_string()));
                return self.reads.push(file);
            }
            Ok(file) => format!("there is no file {}", file.display()),
            Err(cause) => cause,
        };
        self.fail(key, Mistake::new(key, cause, "check the name, and that its driver is loaded"));
    }

    /// The root helper opens them, so the daemon's user needs no access. A missing one is only a
    /// warning, since a wireless remote comes and goes.
    pub(super) fn input_devices(&mut self) {
        const KEY: &str = "remote.devices";
        let (found, missing) =
            devices::find_inputs(&self.board.config.remote.devices, &devices::input_devices());
        for device in found {
            let detail = format!("{:?} is {}", device.name, device.node.display());
            self.findings.push(Finding::ok(KEY, detail));
        }
        for text in missing {
            let text = text.strip_prefix(&format!("{KEY}: ")).unwrap_or(&text);
            let (cause, remedy) = text.rsplit_once("; ").unwrap_or((text, "check the name"));
            self.findings.push(Finding::warn(KEY, cause, remedy));
        }
    }
}
