//! What policy asks of devices. Each trait is implemented for Linux and for the simulator.

mod error;
mod i2c;
mod lines;
mod part;
mod remote;
mod sampler;
mod screen;
mod ui;

pub use error::{DeviceError, DeviceResult, During, Error};
pub use i2c::I2cBus;
pub use lines::{Dimmer, Fader, InputEvent, InputLine, Level, Switch};
pub use part::{HotplugEvent, Part, PartId};
pub use remote::{Key, RemoteControl, RemoteEvent, Unread};
pub use sampler::{Sampler, Sensor};
pub use screen::{CrtcPoll, Lease, ModeList, PlaneState, Screen};
pub use ui::{Releases, Ui};
