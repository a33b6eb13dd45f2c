//! The ports, twice: on a real board and in the simulator.

pub mod linux;
pub mod sim;
