//! Reaches the UI through the root helper and the console.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;

use crate::ports::Ui;
use crate::systemd::{Helper, HelperRequest, UiState};

nix::ioctl_write_int_bad!(vt_activate, 0x5606);

impl Ui for Helper {
    fn holder(&self) -> String {
        let named = self.run(HelperRequest::NameHolder).ok();
        named.filter(|name| !name.is_empty()).unwrap_or_else(|| "another program".into())
    }

    fn manage_unit(&self, request: HelperRequest) -> io::Result<()> {
        self.run(request).map(drop)
    }

    fn resume(&self) -> io::Result<UiState> {
        self.run(HelperRequest::ResumeUi)?.parse().map_err(io::Error::other)
    }

    fn active_vt(&self) -> io::Result<u8> {
        let name = fs::read_to_string("/sys/class/tty/tty0/active")?;
        name.trim().trim_start_matches("tty").parse().map_err(io::Error::other)
    }

    fn activate_vt(&self, number: u8) -> io::Result<()> {
        // Opened each time, because a UI's start hangs up every earlier opener.
        let console =
            File::options().write(true).custom_flags(nix::libc::O_NOCTTY).open("/dev/tty0")?;
        // SAFETY: this ioctl takes a plain number.
        unsafe { vt_activate(console.as_raw_fd(), number.into()) }?;
        Ok(())
    }
}
