//! Which interval of the power sequence a row's words name.

use super::power::symbol;
use crate::import::power::PowerInterval;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Subject {
    Supply,
    Signal,
    Backlight,
    Pins,
    Htpdn,
    I2c,
}

/// What one end of an interval is about, and whether it goes on or off, where the words say.
fn edge(words: &[&str]) -> Option<(Subject, Option<bool>)> {
    let has = |names: &[&str]| words.iter().any(|word| names.contains(word));
    let subjects: [(Subject, &[&str]); 6] = [
        (Subject::Backlight, &["backlight", "bl", "blu", "led", "lamp", "blen", "blon", "vled"]),
        (Subject::Htpdn, &["htpdn"]),
        (Subject::I2c, &["i2c"]),
        (Subject::Pins, &["option", "control", "cmos"]),
        (
            Subject::Signal,
            &[
                "video",
                "image",
                "picture",
                "signal",
                "signals",
                "data",
                "lvds",
                "dclk",
                "interface",
                "vx1",
            ],
        ),
        (
            Subject::Supply,
            &["vdd", "vcc", "power", "supply", "lcdvdd", "lcdvcc", "vlcd", "vin", "vccs", "dvdd"],
        ),
    ];
    let (subject, _) = subjects.into_iter().find(|(_, names)| has(names))?;
    let off = has(&[
        "off", "down", "fall", "falling", "end", "stop", "stops", "disable", "disabled", "invalid",
    ]);
    let on = has(&["on", "up", "rise", "rising", "start", "starts", "enable", "enabled", "stable"]);
    Some((subject, if off { Some(false) } else { on.then_some(true) }))
}

/// The interval that a row's words name, if they leave no doubt.
pub(super) fn interval(words: &[&str]) -> Option<PowerInterval> {
    use PowerInterval::*;
    use Subject::*;
    let spelled_out = words.iter().map(|word| match *word {
        "->" | "→" => "to",
        "b/l" => "backlight",
        word => word,
    });
    let parts = spelled_out.flat_map(|word| word.split(|c: char| !c.is_alphanumeric()));
    let words: Vec<&str> = parts.filter(|word| !word.is_empty()).collect();
    let has = |names: &[&str]| words.iter().any(|word| names.contains(word));
    // These are what an eDP sink does by itself, or belong to other rails and lines.
    if has(&[
        "black", "response", "scl", "sda", "hpd", "aux", "training", "idle", "pwm", "reset",
        "avdd", "vgh", "vgl", "inrush", "rush", "dip",
    ]) {
        return None;
    }
    let is_joint = |word: &&str| {
        ["to", "until", "before", "after"].contains(word) || (*word == "and" && has(&["between"]))
    };
    let mut joints = words.iter().enumerate().filter(|(_, word)| is_joint(word));
    let ends = joints.find_map(|(at, joint)| {
        let (left, right) = (edge(&words[..at])?, edge(&words[at + 1..]));
        // "Power off to on" names its subject once.
        let right = right.or(words[at + 1..].contains(&"on").then_some((left.0, Some(true))))?;
        Some(if *joint == "after" { (right, left) } else { (left, right) })
    });
    let Some(((from, from_on), (to, to_on))) = ends else {
        // In a numbered row, a time with no subject is the supply's.
        let is_numbered = words.iter().any(|word| symbol(word).is_some());
        let (Supply, _) = edge(&words).or(is_numbered.then_some((Supply, None)))? else {
            return None;
        };
        return if has(&["rise", "rising"]) {
            Some(VddRise)
        } else if has(&["fall", "falling", "decay", "discharge"]) {
            Some(VddFall)
        } else {
            let stays_off = words.windows(2).any(|pair| {
                pair[0] == "off" && ["time", "period", "duration", "interval"].contains(&pair[1])
            });
            ((stays_off && !has(&["turn", "delay"])) || has(&["restart"])).then_some(OffTime)
        };
    };
    let (interval, goes_on) = match (from, to) {
        (Supply, Supply) => {
            return (from_on == Some(false) && to_on != Some(false)).then_some(OffTime);
        }
        // HTPDN falls when the receiver is ready.
        (Supply, Htpdn) => return Some(VddToHtpdn),
        (Supply, Signal) => (VddToSignal, true),
        (Supply, Pins) => (VddToPins, true),
        (Supply, I2c) => (VddToI2c, true),
        (Signal, Backlight) => (SignalToBacklight, true),
        (Pins, Backlight) => (PinsToBacklight, true),
        (Backlight, Signal) => (BacklightOffToSignalOff, false),
        (Signal, Supply) => (SignalOffToVddOff, false),
        (Pins, Supply) => (PinsOffToVddOff, false),
        _ => return None,
    };
    [from_on, to_on].into_iter().flatten().all(|on| on == goes_on).then_some(interval)
}
