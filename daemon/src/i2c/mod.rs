//! The panel's I2C functions: VCOM and the local-dimming demo.

mod device;
mod dimming;
mod interfaces;
mod port;
mod retry;
#[cfg(test)]
mod tests;
mod vcom;
mod worker;

pub use interfaces::Interfaces;
pub use port::Bus;
