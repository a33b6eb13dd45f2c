//! `org.paneld.Simulator1`: faults to inject, under `paneld --simulate` only.

use crate::Error;

#[zbus::proxy(
    interface = "org.paneld.Simulator1",
    default_service = "org.paneld.Panel1",
    default_path = "/org/paneld/Panel1"
)]
pub trait Simulator {
    /// False drops the lock and keeps the receiver from locking again.
    fn set_lock(&self, can_lock: bool) -> Result<(), Error>;

    /// False keeps HTPDN high, as with the cable out.
    fn set_present(&self, present: bool) -> Result<(), Error>;

    /// Drops the lock for this long.
    fn pulse_lock(&self, microseconds: u32) -> Result<(), Error>;

    /// Drops the lock until the signal is cycled.
    fn lose_lock(&self) -> Result<(), Error>;

    /// Makes each modeset take this long.
    fn set_modeset_delay(&self, milliseconds: u32) -> Result<(), Error>;

    /// Fails the next `count` operations on `vdd`, `pins`, `backlight`, `write_protect`,
    /// `i2c_enable`, `prepare`, `signal-on` or `signal-off`.
    fn fail_next(&self, target: &str, count: u32) -> Result<(), Error>;

    /// Makes the pixel clock run this many parts per million from what was asked.
    fn set_clock_error(&self, ppm: i32) -> Result<(), Error>;

    /// True makes the simulated UI keep the display when asked for it.
    fn set_ui_hung(&self, hung: bool) -> Result<(), Error>;

    /// Has the simulated UI set a mode of its own, or blank the output if `modeline` is empty.
    fn set_ui_mode(&self, modeline: &str) -> Result<(), Error>;

    /// Has the simulated UI draw a picture: `still`, `clock`, `moving`, `logo` or `unreadable`.
    fn set_picture(&self, picture: &str) -> Result<(), Error>;

    /// Sets what the sensor reads. An impossible value, such as −273, makes it fail.
    fn set_temperature(&self, celsius: f64) -> Result<(), Error>;

    /// Sets what the light sensor reads, which the config has to name. A negative value makes it fail.
    fn set_illuminance(&self, lux: f64) -> Result<(), Error>;

    /// Presses `power` or `other` on the remote control, which the config has to name.
    fn press_key(&self, key: &str) -> Result<(), Error>;

    /// Lets `after` I2C transfers pass, then hits `count` with `no-ack`, `timeout`, `garbled` or
    /// `stuck`. A stuck transfer lasts until a call with a count of 0.
    fn fail_i2c(&self, fault: &str, after: u32, count: u32) -> Result<(), Error>;

    /// Moves the VCOM value at which the simulated cell flickers least.
    fn set_vcom_optimum(&self, value: u8) -> Result<(), Error>;

    /// One reading of a meter with 2 % noise. It depends on VCOM only while a pattern is shown.
    fn read_flicker(&self) -> Result<f64, Error>;

    /// The VCOM chip's value, stored value and number of stores, and whether the demo runs.
    fn inspect_chips(&self) -> Result<(u8, u8, u32, bool), Error>;

    /// The number of datasheet violations that the simulated panel has seen.
    #[zbus(property)]
    fn violations(&self) -> zbus::Result<u32>;

    /// The most recent of them, for people.
    #[zbus(property)]
    fn violation_log(&self) -> zbus::Result<Vec<String>>;
}
