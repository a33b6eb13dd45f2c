//! Sets the light output through the backlight class or a PWM channel, both in sysfs.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use paneld_board::config::Pwm;

const POWER_ON: u64 = 0;
const POWER_OFF: u64 = 4;

pub enum Dimmer {
    Class {
        folder: PathBuf,
        max: u64,
        perceptual: bool,
        lit: Option<bool>,
    },
    /// The duty is the dark time where it is `inverted`. `period` becomes `wanted` at first light.
    Pwm {
        folder: PathBuf,
        period: u64,
        wanted: u64,
        inverted: bool,
    },
    Simulated,
}

fn in_file<T>(path: &Path, result: io::Result<T>) -> io::Result<T> {
    result.map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))
}

fn read(folder: &Path, name: &str) -> io::Result<u64> {
    let path = folder.join(name);
    in_file(
        &path,
        fs::read_to_string(&path).and_then(|t| t.trim().parse().map_err(io::Error::other)),
    )
}

fn write(folder: &Path, name: &str, value: u64) -> io::Result<()> {
    use io::Write;
    let path = folder.join(name);
    let file = fs::OpenOptions::new().write(true).open(&path);
    in_file(&path, file.and_then(|mut file| file.write_all(value.to_string().as_bytes())))
}

fn check_writable(folder: &Path, name: &str) -> io::Result<()> {
    let path = folder.join(name);
    in_file(&path, fs::OpenOptions::new().write(true).open(&path).map(drop))
}

/// The duty may never exceed the period, not even between two writes.
fn set_period(folder: &Path, period: u64, duty: u64) -> io::Result<()> {
    let mut steps = [("period", period), ("duty_cycle", duty)];
    if read(folder, "duty_cycle")? > period {
        steps.reverse();
    }
    steps.into_iter().try_for_each(|(name, value)| write(folder, name, value))
}

impl Dimmer {
    /// Also tells whether it is lit. One that is not is made to stay dark.
    pub fn open_class(folder: PathBuf) -> io::Result<(Self, bool)> {
        check_writable(&folder, "brightness")?;
        check_writable(&folder, "bl_power")?;
        let lit = read(&folder, "bl_power")? == POWER_ON && read(&folder, "brightness")? > 0;
        let scale = fs::read_to_string(folder.join("scale")).unwrap_or_default();
        let (max, perceptual) = (read(&folder, "max_brightness")?, scale.trim() == "non-linear");
        let mut dimmer = Self::Class { folder, max, perceptual, lit: None };
        if !lit {
            dimmer.set(None)?;
        }
        Ok((dimmer, lit))
    }

    /// Also tells whether it is lit. A running channel is left as it is.
    pub fn open_pwm(chip: &Path, pwm: &Pwm) -> io::Result<(Self, bool)> {
        let folder = chip.join(format!("pwm{}", pwm.channel));
        if !folder.exists() {
            write(chip, "export", pwm.channel.into())?;
        }
        check_writable(&folder, "duty_cycle")?;
        let wanted = 1_000_000_000 / u64::from(pwm.frequency_hz);
        // Some controllers come up inversed, and some allow nothing else, so it is not changed.
        let path = folder.join("polarity");
        let inversed = in_file(&path, fs::read_to_string(&path))?.trim() == "inversed";
        let inverted = pwm.active_low != inversed;
        let dark = |period| if inverted { period } else { 0 };
        let (mut period, mut duty) = (read(&folder, "period")?, read(&folder, "duty_cycle")?);
        if read(&folder, "enable")? == 0 || period == 0 {
            (period, duty) = (wanted, dark(wanted));
            set_period(&folder, period, duty)?;
            // A disabled channel's level is undefined, so dark is a duty and not a state.
            write(&folder, "enable", 1)?;
        }
        Ok((Self::Pwm { folder, period, wanted, inverted }, duty != dark(period)))
    }

    /// The device's own steps already look even to the eye.
    pub fn is_perceptual(&self) -> bool {
        matches!(self, Self::Class { perceptual: true, .. })
    }

    /// Sets a share of the device's range, or `None` for dark. A share never rounds down to dark.
    pub fn set(&mut self, share: Option<f64>) -> io::Result<()> {
        let steps =
            |range: u64| share.map_or(0, |s| ((s * range as f64).round() as u64).max(1).min(range));
        let result = match self {
            Self::Class { folder, max, lit, .. } => {
                // `bl_power` alone is not enough: a modeset resets it, and some drivers ignore it.
                let dimmed = write(folder, "brightness", steps(*max));
                let power = if share.is_some() { POWER_ON } else { POWER_OFF };
                // Off is always written: someone else may have lit it.
                match (lit.take(), share) {
                    (Some(true), Some(_)) => Ok(()),
                    _ => write(folder, "bl_power", power),
                }
                .and(dimmed)
                .inspect(|()| *lit = Some(share.is_some()))
            }
            Self::Pwm { folder, period, wanted, inverted } => {
                let duty = |period| if *inverted { period - steps(period) } else { steps(period) };
                // A new period takes two writes, and there may be light between them.
                match share.is_some() && period != wanted {
                    true => set_period(folder, *wanted, duty(*wanted)).map(|()| *period = *wanted),
                    false => write(folder, "duty_cycle", duty(*period)),
                }
            }
            Self::Simulated => Ok(()),
        };
        match result {
            // A device that is gone gives no light.
            Err(error) if share.is_none() && error.kind() == ErrorKind::NotFound => Ok(()),
            result => result,
        }
    }
}
