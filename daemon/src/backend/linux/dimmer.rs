//! Sets the light output through the backlight class or a PWM channel, both in sysfs.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use paneld_board::config::Pwm;

use crate::ports::{DeviceResult, Dimmer, During};

const POWER_ON: u64 = 0;
const POWER_OFF: u64 = 4;

/// A device's folder.
struct Sysfs(PathBuf);

impl Sysfs {
    fn read<T: std::str::FromStr>(&self, name: &str) -> DeviceResult<T> {
        let path = self.0.join(name);
        let parse = |text: String| text.trim().parse().map_err(|_| ErrorKind::InvalidData.into());
        fs::read_to_string(&path).and_then(parse).during(format_args!("read {}", path.display()))
    }

    /// With no value, it only checks that it could.
    fn write(&self, name: &str, value: impl Into<Option<u64>>) -> DeviceResult {
        let (path, text) = (self.0.join(name), value.into().map(|value| value.to_string()));
        let write = |mut file: File| file.write_all(text.unwrap_or_default().as_bytes());
        File::options()
            .write(true)
            .open(&path)
            .and_then(write)
            .during(format_args!("write {}", path.display()))
    }
}

fn steps(share: Option<f64>, range: u64) -> u64 {
    share.map_or(0, |share| ((share * range as f64).round() as u64).max(1).min(range))
}

/// A device that is gone gives no light.
fn dark_if_gone(result: DeviceResult, share: Option<f64>) -> DeviceResult {
    match result {
        Err(error) if share.is_none() && error.source.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result,
    }
}

pub struct ClassDimmer {
    files: Sysfs,
    max: u64,
    perceptual: bool,
    unblanked: bool,
}

impl ClassDimmer {
    /// Also tells whether it is lit. One that is not is made to stay dark.
    pub fn open(folder: &Path) -> DeviceResult<(Box<dyn Dimmer>, bool)> {
        let files = Sysfs(folder.to_owned());
        files.write("brightness", None).and(files.write("bl_power", None))?;
        let lit =
            files.read::<u64>("bl_power")? == POWER_ON && files.read::<u64>("brightness")? > 0;
        let perceptual = files.read::<String>("scale").is_ok_and(|scale| scale == "non-linear");
        let mut dimmer =
            Self { max: files.read("max_brightness")?, files, perceptual, unblanked: false };
        if !lit {
            dimmer.set(None)?;
        }
        Ok((Box::new(dimmer), lit))
    }
}

impl Dimmer for ClassDimmer {
    fn set(&mut self, share: Option<f64>) -> DeviceResult {
        // `bl_power` alone is not enough: a modeset resets it, and some drivers ignore it.
        let mut result = self.files.write("brightness", steps(share, self.max));
        if share.is_none() || !self.unblanked {
            result =
                result.and(self.files.write("bl_power", share.map_or(POWER_OFF, |_| POWER_ON)));
            self.unblanked = share.is_some() && result.is_ok();
        }
        dark_if_gone(result, share)
    }

    /// The class does not tell it. Chosen: 50 Hz, the least that `backlight.pwm` allows.
    fn period(&self) -> Duration {
        Duration::from_millis(20)
    }

    fn is_perceptual(&self) -> bool {
        self.perceptual
    }
}

pub struct PwmDimmer {
    files: Sysfs,
    period: u64,
    /// A running channel gets it at first light: it takes two writes, with light between them.
    wanted_period: u64,
    /// The duty is the dark time.
    inverted: bool,
}

impl PwmDimmer {
    /// Also tells whether it is lit. A running channel is left as it is.
    pub fn open(chip: &Path, pwm: &Pwm) -> DeviceResult<(Box<dyn Dimmer>, bool)> {
        let files = Sysfs(chip.join(format!("pwm{}", pwm.channel)));
        if !files.0.exists() {
            Sysfs(chip.to_owned()).write("export", u64::from(pwm.channel))?;
        }
        files.write("duty_cycle", None)?;
        // Some controllers come up inversed, and some allow nothing else, so it is not changed.
        let inverted = pwm.active_low != (files.read::<String>("polarity")? == "inversed");
        let wanted_period = 1_000_000_000 / u64::from(pwm.frequency_hz);
        let mut dimmer = Self { period: files.read("period")?, files, wanted_period, inverted };
        if dimmer.files.read::<u64>("enable")? == 0 || dimmer.period == 0 {
            dimmer.set_period(None)?;
            // A disabled channel's level is undefined, so dark is a duty and not a state.
            dimmer.files.write("enable", 1)?;
        }
        let lit = dimmer.files.read::<u64>("duty_cycle")? != dimmer.duty(None, dimmer.period);
        Ok((Box::new(dimmer), lit))
    }

    fn duty(&self, share: Option<f64>, period: u64) -> u64 {
        if self.inverted { period - steps(share, period) } else { steps(share, period) }
    }

    /// The duty may never exceed the period, not even between two writes.
    fn set_period(&mut self, share: Option<f64>) -> DeviceResult {
        let period = self.wanted_period;
        let mut writes = [("period", period), ("duty_cycle", self.duty(share, period))];
        if self.files.read::<u64>("duty_cycle")? > period {
            writes.reverse();
        }
        writes.into_iter().try_for_each(|(name, value)| self.files.write(name, value))?;
        self.period = period;
        Ok(())
    }
}

impl Dimmer for PwmDimmer {
    fn period(&self) -> Duration {
        Duration::from_nanos(self.period)
    }

    fn set(&mut self, share: Option<f64>) -> DeviceResult {
        match share.is_some() && self.period != self.wanted_period {
            true => self.set_period(share),
            false => {
                dark_if_gone(self.files.write("duty_cycle", self.duty(share, self.period)), share)
            }
        }
    }
}
