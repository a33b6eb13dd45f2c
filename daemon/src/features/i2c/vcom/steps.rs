//! The datasheet's steps, each after the wait that the one before it needs.

use std::time::{Duration, Instant};

use paneld_panels::{Vcom, WritableDuring};
use paneld_sequencer::Output;

use crate::features::i2c::port::{Port, Window};
use crate::ports::{Error, I2cBus};

pub struct Chip {
    pub protocol: Vcom,
    /// The wait also holds between the last step of one call and the first of the next.
    ready_at: Instant,
}

#[derive(PartialEq)]
pub enum Purpose {
    Adjust,
    Store,
}

impl Chip {
    /// An earlier process may have sent a step just now, even a store.
    pub fn new(protocol: Vcom, interrupted: bool) -> Self {
        let wait = if interrupted { protocol.after_store } else { protocol.between_steps };
        Self { ready_at: Instant::now() + wait.wait(), protocol }
    }

    pub fn open<'a>(
        &'a mut self,
        port: &'a mut Port,
        purpose: Purpose,
    ) -> Result<Steps<'a>, Error> {
        let writable =
            purpose == Purpose::Store || self.protocol.writable_during != WritableDuring::Commit;
        self.wait();
        let pin = writable.then_some(Output::WriteProtect);
        Ok(Steps { window: port.open("VCOM chip", self.protocol.address, pin)?, chip: self })
    }

    fn wait(&self) {
        std::thread::sleep(self.ready_at.saturating_duration_since(Instant::now()));
    }
}

/// The chip with WP raised, where it needs that.
pub struct Steps<'a> {
    chip: &'a mut Chip,
    window: Window<'a>,
}

impl Steps<'_> {
    pub fn power_up(&self) -> u32 {
        self.window.power_up
    }

    pub fn read(&mut self) -> Result<u8, Error> {
        let byte = self.step("the read", |bus, chip| bus.read(chip.value_register))?;
        Ok(byte >> self.chip.protocol.value_shift & self.chip.protocol.max_value())
    }

    /// Sets the volatile value, and checks it.
    pub fn adjust(&mut self, value: u8) -> Result<(), Error> {
        self.step("the write", |bus, chip| {
            bus.write(&[chip.value_register, value << chip.value_shift])
        })?;
        confirm(self.read()?, value, "the write")
    }

    /// Resets the chip, and returns the value that it then has.
    pub fn reload(&mut self) -> Result<u8, Error> {
        self.step("the reset", |bus, chip| bus.write(&chip.reset))?;
        self.read()
    }

    /// That a reset reloads the stored value is an assumption, so `stored` is written if need be.
    pub fn restore(&mut self, stored: Option<u8>) -> Result<u8, Error> {
        match (self.reload()?, stored) {
            (found, Some(stored)) if found != stored => self.adjust(stored).map(|()| stored),
            (found, _) => Ok(found),
        }
    }

    /// Returns only when the chip has had its time, even on failure: it may have begun.
    pub fn store(&mut self) -> Result<(), Error> {
        let outcome = self.step("the store", |bus, chip| bus.write(&chip.store));
        self.rest(self.chip.protocol.after_store.wait());
        self.chip.wait();
        outcome
    }

    fn step<T>(
        &mut self,
        name: &str,
        transfer: impl FnOnce(&mut dyn I2cBus, &Vcom) -> std::io::Result<T>,
    ) -> Result<T, Error> {
        self.chip.wait();
        let outcome = self.window.transfer(name, |bus| transfer(bus, &self.chip.protocol));
        self.rest(self.chip.protocol.between_steps.wait());
        outcome
    }

    fn rest(&mut self, time: Duration) {
        self.chip.ready_at = self.chip.ready_at.max(Instant::now() + time);
    }
}

pub fn confirm(found: u8, wanted: u8, step: &str) -> Result<(), Error> {
    if found == wanted {
        return Ok(());
    }
    Err(Error::ReadBackDiffers(format!(
        "the VCOM chip holds {found} instead of {wanted} after {step}\n  \
         check that gpio.write_protect reaches the panel's WP pin, and that high is writable"
    )))
}
