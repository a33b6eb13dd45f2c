//! `[display]`: the connector, its mode, and sharing it with a UI.

use std::fmt;
use std::time::Duration;

use drm_modes::{Mode, Options, Rate, Soc, Target};
use paneld_panels::{Mistake, Profile, duration};
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer};

use super::{in_range, ms};

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Display {
    /// Such as `LVDS-1`, or `card1-LVDS-1` where two cards have one.
    pub connector: Option<String>,
    #[serde(deserialize_with = "rate")]
    rate: Option<Rate>,
    fixed_clock: bool,
    h_align: u32,
    v_align: u32,
    clock_step_khz: u32,
    clocks_khz: Vec<u32>,
    spread_percent: f64,
    pub handover: Handover,
    /// The UI's systemd unit.
    pub unit: Option<String>,
    /// A frozen UI is thawed as soon as paneld has the display.
    pub keep_running: bool,
    /// The unused virtual terminal that paneld switches to.
    #[serde(deserialize_with = "terminal")]
    pub vt: u8,
    /// How long the UI has to release the display.
    #[serde(deserialize_with = "duration::optional")]
    deadline: Option<Duration>,
    pub on_blank: OnBlank,
    pub lease_plane: LeasePlane,
}

/// How paneld takes the display from the UI and gives it back.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Handover {
    Lease,
    Vt,
    Unit,
    Signal,
    Freeze,
}

impl Handover {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// What follows when the UI stops the signal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OnBlank {
    Restore,
    PowerOff,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LeasePlane {
    Primary,
    Overlay,
}

impl Default for Display {
    fn default() -> Self {
        Self {
            connector: None,
            rate: None,
            fixed_clock: false,
            h_align: 1,
            v_align: 1,
            clock_step_khz: 1,
            clocks_khz: Vec::new(),
            spread_percent: 0.0,
            handover: Handover::Lease,
            unit: None,
            keep_running: false,
            vt: 12,
            deadline: None,
            on_blank: OnBlank::Restore,
            lease_plane: LeasePlane::Primary,
        }
    }
}

impl Display {
    /// Whether the UI may undo a change of mode. A compositor that is switched away, and not
    /// restarted, comes back with its old mode.
    pub fn ui_may_restore_mode(&self) -> bool {
        self.handover == Handover::Vt && self.unit.is_none()
    }

    /// Whether the backlight waits until the UI has the display, for its mode or for its picture.
    pub fn lights_after_release(&self) -> bool {
        self.ui_may_restore_mode() || self.handover == Handover::Freeze
    }

    /// Whether a UI that does not let go by the deadline is frozen.
    pub fn freezes_as_last_resort(&self) -> bool {
        matches!(self.handover, Handover::Vt | Handover::Signal) && self.unit.is_some()
    }

    /// The mode to start with.
    pub fn target(&self) -> Target {
        self.rate.map_or(Target::Typical, Target::Rate)
    }

    /// Solves for that mode. A refusal names the key that is in the way.
    pub(crate) fn mode(&self, profile: &Profile) -> Result<Mode, Mistake> {
        let solve = |display: &Self| display.soc().solve(profile, display.target());
        solve(self).map_err(|refusal| {
            let without = [
                ("display.spread_percent", Self { spread_percent: 0.0, ..self.clone() }),
                ("display.clocks_khz", Self { clocks_khz: Vec::new(), ..self.clone() }),
                ("display.clock_step_khz", Self { clock_step_khz: 1, ..self.clone() }),
                ("display.h_align", Self { h_align: 1, ..self.clone() }),
                ("display.v_align", Self { v_align: 1, ..self.clone() }),
            ];
            // While another rate would work, the rate is the thing to change.
            let key = without.iter().filter(|_| refusal.nearest_rates().is_empty());
            let key =
                key.filter(|(_, other)| other != self).find(|(_, other)| solve(other).is_ok());
            let text = refusal.to_string();
            let (cause, advice) = text.split_once('\n').unwrap_or((&text, "pick another rate"));
            let advice: Vec<_> = advice.lines().map(str::trim).collect();
            Mistake::new(key.map_or("display.rate", |(key, _)| key), cause, advice.join("; "))
        })
    }

    /// What the SoC asks of every mode.
    pub fn soc(&self) -> Soc {
        Soc::new(self.mode_options(), self.clocks_khz.clone())
    }

    /// The same, without its list of clocks.
    pub fn mode_options(&self) -> Options {
        let Self { fixed_clock, h_align, v_align, clock_step_khz, spread_percent, .. } = *self;
        Options { fixed_clock, h_align, v_align, clock_step_khz, spread_percent }
    }

    /// How long the UI has to release the display. Stopping a whole unit takes longest.
    pub fn deadline(&self) -> Duration {
        self.deadline.unwrap_or(ms(if self.handover == Handover::Unit { 10_000 } else { 2000 }))
    }

    pub(super) fn validate(&self) -> Result<(), Mistake> {
        in_range("display.h_align", self.h_align, 1..=1024)?;
        in_range("display.v_align", self.v_align, 1..=1024)?;
        in_range("display.clock_step_khz", self.clock_step_khz, 1..=100_000)?;
        self.validate_clocks()?;
        in_range("display.spread_percent", self.spread_percent, 0.0..=10.0)?;
        in_range("display.vt", self.vt, 1..=63)?;
        in_range("display.deadline", self.deadline(), ms(10)..=ms(20_000))?;
        match (&self.unit, self.handover) {
            (None, Handover::Unit | Handover::Freeze) => Err(Mistake::new(
                "display.handover",
                "no unit is named",
                r#"add the UI's unit, such as unit = "kodi.service""#,
            )),
            (Some(_), Handover::Lease) => Err(Mistake::new(
                "display.unit",
                format!("is not used with handover \"{}\"", self.handover.name()),
                r#"remove it, or set handover to "freeze""#,
            )),
            (Some(unit), _) if !is_ui_service(unit) => Err(Mistake::new(
                "display.unit",
                format!("\"{unit}\" is not the name of a UI's service"),
                r#"write the full name, such as "kodi.service""#,
            )),
            _ if self.keep_running && self.handover != Handover::Freeze => Err(Mistake::new(
                "display.keep_running",
                format!("is not used with handover \"{}\"", self.handover.name()),
                r#"remove it, or set handover to "freeze""#,
            )),
            _ => Ok(()),
        }
    }

    fn validate_clocks(&self) -> Result<(), Mistake> {
        const KEY: &str = "display.clocks_khz";
        // Each clock adds to every step of the solver.
        const MOST: usize = 64;
        if self.fixed_clock && !self.clocks_khz.is_empty() {
            let cause = "display.fixed_clock sets the clock too";
            return Err(Mistake::new(KEY, cause, "keep one of the two"));
        }
        if self.clocks_khz.len() > MOST {
            let remedy = "list those near the panel's, or use display.clock_step_khz";
            return Err(Mistake::new(KEY, format!("has more than {MOST} clocks"), remedy));
        }
        self.clocks_khz.iter().try_for_each(|khz| in_range(KEY, *khz, 1000..=5_000_000))
    }
}

/// Whether this is a plain service name. Patterns and options are refused, because systemctl is
/// given the name as root.
fn is_ui_service(unit: &str) -> bool {
    let allowed = |c: char| c.is_ascii_alphanumeric() || ":-_.@".contains(c);
    unit.strip_suffix(".service").is_some_and(|name| {
        name.starts_with(|c: char| c.is_ascii_alphanumeric()) && name != "paneld"
    }) && unit.chars().all(allowed)
}

fn terminal<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u8, D::Error> {
    u8::deserialize(deserializer)
        .map_err(|_| de::Error::custom("is no terminal's number, expected a number from 1 to 63"))
}

fn rate<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Rate>, D::Error> {
    struct TextOrNumber;

    impl Visitor<'_> for TextOrNumber {
        type Value = Rate;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str(r#"a rate in Hz, such as 50, 59.94 or "60000/1001""#)
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<Rate, E> {
            text.parse().map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
        }

        fn visit_i64<E: de::Error>(self, number: i64) -> Result<Rate, E> {
            self.visit_str(&number.to_string())
        }

        fn visit_f64<E: de::Error>(self, number: f64) -> Result<Rate, E> {
            self.visit_str(&number.to_string())
        }
    }

    deserializer.deserialize_any(TextOrNumber).map(Some)
}
