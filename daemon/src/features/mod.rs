//! What stands on the engine. Each feature is given only the handles that it needs.

pub mod brightness;
pub mod care;
pub mod i2c;
pub mod logind;
pub mod patterns;
pub mod remote;
