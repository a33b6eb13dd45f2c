//! The real program with its simulator, on a private bus.

mod brightness;
mod care;
mod check;
mod handovers;
mod i2c;
mod introspection;
mod layers;
mod lifecycle;
mod link;
mod patterns;
mod power;
mod released;
mod remote;
mod sharing;
mod simulation;
