//! A rail behind a `regulator-output` device. The kernel keeps its state while paneld restarts.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use paneld_board::devices::RegulatorOutput;

use crate::ports::{DeviceResult, During, Switch};

pub struct Regulator {
    /// What the device asks of its regulator.
    request: File,
    /// What the regulator does, where its driver can tell.
    actual: Option<File>,
}

/// `None` for a state that the driver does not know.
fn read_state(file: &File) -> io::Result<Option<bool>> {
    let mut text = [0; 16];
    let length = file.read_at(&mut text, 0)?;
    Ok(match text[..length].trim_ascii() {
        b"enabled" => Some(true),
        b"disabled" => Some(false),
        _ => None,
    })
}

impl Regulator {
    pub fn open(output: &RegulatorOutput) -> io::Result<Self> {
        let request = File::options().read(true).write(true).open(output.folder.join("state"))?;
        let actual =
            output.regulator.as_ref().and_then(|(_, at)| File::open(at.join("state")).ok());
        Ok(Self { request, actual })
    }

    pub fn is_on(&self) -> io::Result<bool> {
        let actual = self.actual.as_ref().map(read_state).transpose()?.flatten();
        actual.map_or_else(|| Ok(read_state(&self.request)? == Some(true)), Ok)
    }

    fn switch(&self, on: bool) -> io::Result<()> {
        self.request.write_at(if on { b"enabled" } else { b"disabled" }, 0)?;
        // The write succeeds whatever becomes of the regulator.
        if read_state(&self.request)? != Some(on) {
            return Err(io::Error::other("the regulator's driver failed; see the kernel's log"));
        }
        match (self.is_on()?, on) {
            (true, false) => Err(io::Error::other(
                "the regulator stays on: it is regulator-always-on, or has no switch",
            )),
            (false, true) => Err(io::Error::other("the regulator stays off")),
            _ => Ok(()),
        }
    }
}

impl Switch for Regulator {
    fn set(&mut self, on: bool) -> DeviceResult {
        self.switch(on).during("switch a regulator")
    }
}
