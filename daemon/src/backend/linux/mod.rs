//! The real devices: GPIO, sysfs, KMS, i2c-dev and the VTs.

mod amlogic;
mod dimmer;
mod frames;
mod gpio;
mod host;
mod hotplug;
mod i2c;
mod kms;
mod open;
mod polled;
mod regulator;
mod remote;
mod sampler;
mod screen;
mod sensor;
mod ui;

pub use host::Host;
pub use hotplug::Hotplug;
pub use i2c::I2cDev;
pub use open::cut_backlight;
pub use remote::Evdev;
pub use sampler::KmsSampler;
pub use sensor::SysfsSensor;
