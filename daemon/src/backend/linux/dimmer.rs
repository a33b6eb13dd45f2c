//! Sets the light output through the backlight class or a PWM channel, both in sysfs.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use nix::libc::ENODEV;
use paneld_board::config::Pwm;

use crate::ports::{DeviceResult, Dimmer, During};

const POWER_ON: u64 = 0;
const POWER_OFF: u64 = 4;

struct SysfsFolder(PathBuf);

impl SysfsFolder {
    fn read<T: std::str::FromStr>(&self, name: &str) -> DeviceResult<T> {
        let path = self.0.join(name);
        let parse = |text: String| text.trim().parse().map_err(|_| ErrorKind::InvalidData.into());
        fs::read_to_string(&path).and_then(parse).during(format_args!("read {}", path.display()))
    }

    fn open(&self, name: &str) -> DeviceResult<Attribute> {
        let path = self.0.join(name);
        let file = File::options().write(true).open(&path);
        Ok(Attribute(file.during(format_args!("write {}", path.display()))?, path))
    }
}

/// Kept open, since looking up a path in sysfs would delay cutting the light.
struct Attribute(File, PathBuf);

impl Attribute {
    fn write(&self, value: u64) -> DeviceResult {
        let written = self.0.write_all_at(value.to_string().as_bytes(), 0);
        written.during(format_args!("write {}", self.1.display()))
    }
}

fn steps(share: Option<f64>, range: u64) -> u64 {
    share.map_or(0, |share| ((share * range as f64).round() as u64).max(1).min(range))
}

/// A device that is gone gives no light.
fn dark_if_gone(result: DeviceResult, share: Option<f64>) -> DeviceResult {
    match result {
        Err(error) if share.is_none() && error.source.raw_os_error() == Some(ENODEV) => Ok(()),
        result => result,
    }
}

pub struct ClassDimmer {
    brightness: Attribute,
    power: Attribute,
    max: u64,
    perceptual: bool,
    unblanked: bool,
}

impl ClassDimmer {
    /// Also tells whether it is lit. One that is not is made to stay dark.
    pub fn open(folder: &Path) -> DeviceResult<(Box<dyn Dimmer>, bool)> {
        let files = SysfsFolder(folder.to_owned());
        let (brightness, power) = (files.open("brightness")?, files.open("bl_power")?);
        let lit =
            files.read::<u64>("bl_power")? == POWER_ON && files.read::<u64>("brightness")? > 0;
        let perceptual = files.read::<String>("scale").is_ok_and(|scale| scale == "non-linear");
        let mut dimmer = Self {
            max: files.read("max_brightness")?,
            brightness,
            power,
            perceptual,
            unblanked: false,
        };
        if !lit {
            dimmer.set(None)?;
        }
        Ok((Box::new(dimmer), lit))
    }
}

impl Dimmer for ClassDimmer {
    fn set(&mut self, share: Option<f64>) -> DeviceResult {
        // `bl_power` alone is not enough: a modeset resets it, and some drivers ignore it.
        let mut result = self.brightness.write(steps(share, self.max));
        if share.is_none() || !self.unblanked {
            result = result.and(self.power.write(share.map_or(POWER_OFF, |_| POWER_ON)));
            self.unblanked = share.is_some() && result.is_ok();
        }
        dark_if_gone(result, share)
    }

    fn steps(&self) -> u64 {
        self.max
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
    files: SysfsFolder,
    duty: Attribute,
    period: u64,
    /// A running channel gets it at first light: it takes two writes, with light between them.
    wanted_period: u64,
    /// The duty is the dark time.
    inverted: bool,
}

impl PwmDimmer {
    /// Also tells whether it is lit. A running channel is left as it is.
    pub fn open(chip: &Path, pwm: &Pwm) -> DeviceResult<(Box<dyn Dimmer>, bool)> {
        let files = SysfsFolder(chip.join(format!("pwm{}", pwm.channel)));
        if !files.0.exists() {
            SysfsFolder(chip.to_owned()).open("export")?.write(pwm.channel.into())?;
        }
        let (duty, period) = (files.open("duty_cycle")?, files.read("period")?);
        // Some controllers come up inversed, and some allow nothing else, so it is not changed.
        let inverted = pwm.active_low != (files.read::<String>("polarity")? == "inversed");
        let wanted_period = 1_000_000_000 / u64::from(pwm.frequency_hz);
        let mut dimmer = Self { files, duty, period, wanted_period, inverted };
        if dimmer.files.read::<u64>("enable")? == 0 || dimmer.period == 0 {
            dimmer.set_period(None)?;
            // A disabled channel's level is undefined, so dark is a duty and not a state.
            dimmer.files.open("enable")?.write(1)?;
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
        writes.into_iter().try_for_each(|(name, value)| self.files.open(name)?.write(value))?;
        self.period = period;
        Ok(())
    }
}

impl Dimmer for PwmDimmer {
    fn steps(&self) -> u64 {
        self.wanted_period
    }

    fn period(&self) -> Duration {
        Duration::from_nanos(self.period)
    }

    fn set(&mut self, share: Option<f64>) -> DeviceResult {
        match share.is_some() && self.period != self.wanted_period {
            true => self.set_period(share),
            false => dark_if_gone(self.duty.write(self.duty(share, self.period)), share),
        }
    }
}
