//! The way to the panel's I2C chips: a bus, and the sequencer's leave to use it.

use std::any::Any;
use std::io;
use std::time::Instant;

use nix::errno::Errno;
use paneld_sequencer::Output;

use crate::ports::{Error, I2cBus};

/// The owner of the panel's power and pins.
pub trait Gate: Send {
    /// Raises `pin` and holds back a power-off, until the result is dropped.
    fn open(&self, pin: Option<Output>) -> Result<Box<dyn Any>, Error>;

    /// While VDD is up, a number that differs from one power-up to the next.
    fn power_up(&self) -> Option<u32>;
}

pub struct Port {
    pub gate: Box<dyn Gate>,
    pub bus: Box<dyn I2cBus>,
    /// By then the caller has been told of a failure, so nothing more may be sent.
    pub deadline: Instant,
}

impl Port {
    pub fn power_up(&self) -> Result<u32, Error> {
        self.gate.power_up().ok_or_else(|| Error::NotPowered("the panel is off".into()))
    }

    fn in_time(&self) -> Result<(), Error> {
        if Instant::now() < self.deadline { Ok(()) } else { Err(stuck()) }
    }

    pub fn open(
        &mut self,
        chip: &'static str,
        address: u8,
        pin: Option<Output>,
    ) -> Result<Window<'_>, Error> {
        self.in_time()?;
        self.bus.select(address)?;
        let guard = self.gate.open(pin)?;
        Ok(Window { power_up: self.power_up()?, port: self, chip, address, _guard: guard })
    }
}

/// The open bus to one chip. Dropping it lowers the pin.
pub struct Window<'a> {
    pub power_up: u32,
    port: &'a mut Port,
    chip: &'static str,
    address: u8,
    _guard: Box<dyn Any>,
}

impl Window<'_> {
    /// Makes one transfer. `step` names it in an error.
    pub fn transfer<T>(
        &mut self,
        step: &str,
        transfer: impl FnOnce(&mut dyn I2cBus) -> io::Result<T>,
    ) -> Result<T, Error> {
        self.port.in_time()?;
        // The sequencer's patience is bounded, and a stuck transfer may have outlasted it.
        if self.port.gate.power_up() != Some(self.power_up) {
            return Err(Error::NotPowered(format!("the panel lost power before {step}")));
        }
        let (chip, address) = (self.chip, self.address);
        transfer(&mut *self.port.bus).map_err(|error| match is_missing_ack(&error) {
            true => Error::NoAck(format!(
                "the {chip} at {address:#04x} did not acknowledge {step}: {error}\n  \
                 check the cable, and that i2c.adapter is the panel's bus"
            )),
            false => Error::Io(format!(
                "I2C failed in {step} of the {chip} at {address:#04x}: {error}\n  \
                 check SDA, SCL and their pull-ups"
            )),
        })
    }
}

pub fn stuck() -> Error {
    Error::Io("the I2C bus is stuck\n  check whether something holds SDA or SCL low".into())
}

/// Adapter drivers do not agree on one code for it.
fn is_missing_ack(error: &io::Error) -> bool {
    let code = error.raw_os_error().map(Errno::from_raw);
    matches!(code, Some(Errno::ENXIO | Errno::EREMOTEIO | Errno::ENODEV | Errno::EIO))
}
