//! Backlight-class devices and PWM chips.

use std::path::PathBuf;

use paneld_panels::Mistake;

use super::{NotFound, enumerate, suggest, text};

/// The name and sysfs folder of each backlight-class device.
pub fn backlights() -> Vec<(String, PathBuf)> {
    enumerate("backlight").iter().map(|d| (text(d.sysname()), d.syspath().to_owned())).collect()
}

/// The name and sysfs folder of each PWM chip, once by its controller and once by its number.
pub fn pwm_chips() -> Vec<(String, PathBuf)> {
    let chips = enumerate("pwm").into_iter().filter(|d| text(d.sysname()).starts_with("pwmchip"));
    chips
        .flat_map(|chip| {
            let names = [chip.parent().map(|p| text(p.sysname())), Some(text(chip.sysname()))];
            names.into_iter().flatten().map(move |name| (name, chip.syspath().to_owned()))
        })
        .collect()
}

pub fn find_backlight(name: &str) -> Result<PathBuf, NotFound> {
    let name = name.trim_start_matches("/sys/class/backlight/").trim_end_matches('/');
    find("backlight.device", name, &backlights(), "backlight devices")
}

pub fn find_pwm_chip(name: &str) -> Result<PathBuf, NotFound> {
    find("backlight.pwm.chip", name, &pwm_chips(), "PWM chips")
}

fn find(
    key: &str,
    name: &str,
    known: &[(String, PathBuf)],
    what: &str,
) -> Result<PathBuf, NotFound> {
    let found = known.iter().find(|(found, _)| found == name).map(|(_, path)| path.clone());
    found.ok_or_else(|| {
        let names: Vec<_> = known.iter().map(|(found, _)| &**found).collect();
        let cause = format!("\"{name}\" is missing");
        NotFound::absent(Mistake::new(key, cause, suggest(name, &names, what)))
    })
}
