//! The panel's I2C bus.

use std::io;

use super::error::Error;

/// Transfers that an SMBus-only adapter can make too. Each may block for as long as it likes.
pub trait I2cBus: Send {
    /// Gets ready for transfers with one chip, before any pin is raised.
    fn select(&mut self, address: u8) -> Result<(), Error>;
    /// Sends a register number and its data, with no count byte between them.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;
    fn read(&mut self, register: u8) -> io::Result<u8>;
    /// Sends only the address.
    fn probe(&mut self) -> io::Result<()>;
    /// Closes the adapter, which cannot be removed while it is open.
    fn release(&mut self) {}
}
