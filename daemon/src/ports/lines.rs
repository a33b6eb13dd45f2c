//! Outputs, inputs and the dimmer.

use std::os::fd::AsFd;
use std::time::Duration;

use paneld_sequencer::Instant;

use super::error::DeviceResult;

/// One output. The sequencer thread sets it, so it takes no lock.
pub trait Switch: Send {
    fn set(&mut self, on: bool) -> DeviceResult;
    /// How long it may stay on after it has been set off.
    fn off_delay(&self) -> Duration {
        Duration::ZERO
    }
}

/// An output's level as it was found.
#[derive(Debug, Clone, Copy)]
pub struct Level {
    pub on: bool,
    pub is_sure: bool,
}

impl Level {
    pub fn sure(on: bool) -> Self {
        Self { on, is_sure: true }
    }
}

pub enum InputEvent {
    Edge {
        active: bool,
        at: Instant,
    },
    /// A poll saw a pulse that was over within the glitch time.
    Glitch,
}

/// HTPDN or LOCKN. It is readable while it has events.
pub trait InputLine: AsFd + Send {
    fn read(&mut self) -> DeviceResult<Vec<InputEvent>>;
    /// A line that has to be polled is polled only while VDD is up.
    fn set_powered(&self, _powered: bool) {}
}

pub trait Dimmer: Send {
    /// Sets a share of the device's range, or `None` for dark. A share never rounds down to dark.
    fn set(&mut self, share: Option<f64>) -> DeviceResult;
    /// How many steps lie between dark and full.
    fn steps(&self) -> u64;
    /// A PWM finishes its period before it takes a new duty.
    fn period(&self) -> Duration;
    /// The device's own steps already look even to the eye.
    fn is_perceptual(&self) -> bool {
        false
    }
}

/// Takes the backlight's devices from a back end, and ties the brightness to them.
pub trait Fader: Send + Sync {
    /// The enable line cuts the light, and a dimmer follows it.
    fn wrap_enable_line(&self, line: Box<dyn Switch>, on: bool) -> Box<dyn Switch>;
    fn attach(&self, dimmer: Box<dyn Dimmer>);
    /// For a board with no enable line.
    fn use_as_switch(&self, dimmer: Box<dyn Dimmer>, on: bool) -> Box<dyn Switch>;
}
