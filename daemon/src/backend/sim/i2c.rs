//! The simulated chips as the daemon's I2C bus.

use std::io;
use std::time::Duration;

use paneld_judge::Change;

use super::chips::Transfer;
use super::simulator::Simulator;
use crate::ports::{Error, I2cBus};
use crate::sys::clock;

struct SimulatedBus {
    simulator: Simulator,
    address: u8,
}

impl Simulator {
    pub fn i2c_bus(&self) -> impl I2cBus + use<> {
        SimulatedBus { simulator: self.clone(), address: 0 }
    }
}

impl SimulatedBus {
    fn transfer(&self, transfer: Transfer<'_>) -> io::Result<u8> {
        let is_stuck = || self.simulator.with(|panel| panel.chips.is_stuck());
        if is_stuck() {
            while is_stuck() {
                std::thread::sleep(Duration::from_millis(20));
            }
            return Err(nix::errno::Errno::ETIMEDOUT.into());
        }
        self.simulator.with(|panel| {
            let outcome = panel.chips.transfer(clock::now(), self.address, transfer);
            panel.receive(Change::I2cTransfer);
            outcome
        })
    }
}

impl I2cBus for SimulatedBus {
    fn select(&mut self, address: u8) -> Result<(), Error> {
        self.address = address;
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.transfer(Transfer::Write(bytes)).map(drop)
    }

    fn read(&mut self, register: u8) -> io::Result<u8> {
        self.transfer(Transfer::Read(register))
    }

    fn probe(&mut self) -> io::Result<()> {
        self.transfer(Transfer::Probe).map(drop)
    }
}
