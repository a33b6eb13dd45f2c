//! The bus on real hardware, through i2c-dev.

use std::io::{self, ErrorKind};

use i2cdev::core::I2CDevice;
use i2cdev::linux::LinuxI2CDevice;
use nix::errno::Errno;
use paneld_board::devices::find_i2c_adapter;

use crate::ports::{Error, I2cBus};
use crate::sys::LiveBoard;

/// It finds and opens the adapter for each call, so the adapter may come late or be replugged.
pub struct I2cDev {
    board: LiveBoard,
    device: Option<LinuxI2CDevice>,
}

impl I2cDev {
    pub fn new(board: LiveBoard) -> Self {
        Self { board, device: None }
    }

    fn device(&mut self) -> io::Result<&mut LinuxI2CDevice> {
        self.device.as_mut().ok_or_else(|| ErrorKind::NotConnected.into())
    }
}

impl I2cBus for I2cDev {
    fn select(&mut self, address: u8) -> Result<(), Error> {
        let unset = "this board has no I2C bus to the panel\n  name one in i2c.adapter";
        let board = self.board.get();
        let adapter =
            board.config.i2c.adapter.as_ref().ok_or_else(|| Error::NotSupported(unset.into()))?;
        let path = find_i2c_adapter(adapter)
            .map_err(|missing| Error::Io(board.locate(missing.mistake).to_string()))?;
        let device = LinuxI2CDevice::new(&path, address.into()).map_err(|error| {
            let (error, path) = (io::Error::from(error), path.display());
            match error.kind() {
                ErrorKind::ResourceBusy => Error::Busy(format!(
                    "a kernel driver holds address {address:#04x} on {path}\n  unbind it"
                )),
                _ => Error::Io(format!(
                    "cannot open {path}: {error}\n  check i2c.adapter and the device's permissions"
                )),
            }
        })?;
        self.device = Some(device);
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        Ok(match *bytes {
            [] => return self.probe(),
            [register, byte] => self.device()?.smbus_write_byte_data(register, byte),
            [register, ref data @ ..] => self.device()?.smbus_write_i2c_block_data(register, data),
        }?)
    }

    fn read(&mut self, register: u8) -> io::Result<u8> {
        Ok(self.device()?.smbus_read_byte_data(register)?)
    }

    fn probe(&mut self) -> io::Result<()> {
        let device = self.device()?;
        match device.smbus_write_quick(false).map_err(io::Error::from) {
            // Many controllers cannot send an address with nothing after it.
            Err(error) if error.raw_os_error() == Some(Errno::EOPNOTSUPP as i32) => {
                Ok(device.smbus_read_byte().map(drop)?)
            }
            outcome => outcome,
        }
    }

    fn release(&mut self) {
        self.device = None;
    }
}
