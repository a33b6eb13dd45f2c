//! The panel's I2C functions: VCOM and the local-dimming demo.

mod dimming;
mod port;
mod retry;
#[cfg(test)]
mod tests;
mod vcom;
mod worker;

pub use port::Port;
pub use vcom::Vcom;
pub use worker::{I2cWorker, Turn, not_supported};
