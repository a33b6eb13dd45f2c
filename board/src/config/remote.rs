//! `[remote]`: the input devices whose keys paneld reacts to.

use std::time::Duration;

use paneld_panels::{Mistake, duration};
use serde::Deserialize;

use super::{in_range, ms};

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Remote {
    /// The kernel's names for them, or paths of event devices. With none, nothing is read.
    pub devices: Vec<String>,
    /// A key lifts a rest until this long after the last key.
    #[serde(deserialize_with = "duration::optional")]
    pub lift_rest: Option<Duration>,
    /// A power key toggles standby.
    pub power_key: bool,
}

impl Remote {
    pub(super) fn validate(&self) -> Result<(), Mistake> {
        if self.devices.iter().any(|name| name.trim().is_empty()) {
            let remedy = "write a name from /proc/bus/input/devices, or a path in /dev/input";
            return Err(Mistake::new("remote.devices", "has an empty name", remedy));
        }
        if self.devices.is_empty() && *self != Self::default() {
            let remedy = r#"add a line such as devices = ["gpio_ir_recv"]"#;
            return Err(Mistake::new("remote.devices", "is missing, so no key is read", remedy));
        }
        self.lift_rest
            .map_or(Ok(()), |time| in_range("remote.lift_rest", time, ms(1000)..=ms(86_400_000)))
    }
}
