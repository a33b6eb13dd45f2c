//! The link of Amlogic's vendor driver. Its commits and writes succeed even when they do nothing.

use std::{fs, io};

use paneld_board::devices::AmlogicLcd;

pub fn require_link(lcd: &AmlogicLcd, on: bool) -> io::Result<()> {
    match lcd.link_is_on()? == on {
        true => Ok(()),
        false if on => Err(io::Error::other("Amlogic's driver did not start the link")),
        false => Err(io::Error::other("Amlogic's driver keeps the link on")),
    }
}

/// For a CRTC that has stopped. The link may run on, as one that the bootloader started does.
pub fn stop_link(lcd: &AmlogicLcd) -> io::Result<()> {
    if lcd.link_is_on()? {
        fs::write(lcd.enable_file(), "0")?;
    }
    require_link(lcd, false)
}
