//! The CRC that the CRTC computes of what it sends, from debugfs.
//!
//! The file is open only for a sample: while it is, the driver works at every frame.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::time::{Duration, Instant};

use drm::Device;
use drm::control::crtc;
use nix::libc;

use crate::backend::linux::host::Scanout;
use crate::sys::threads;
use crate::systemd::{Helper, HelperRequest};

/// Drivers that turn CRCs on with no modeset, by their source in Linux 6.1. Others may blink.
const STEADY_DRIVERS: [&str; 5] = ["msm", "mxsfb-drm", "rcar-du", "stm", "vkms"];
/// The first CRC may be of part of a frame.
const FRAMES: usize = 2;
const FRAME_PATIENCE: Duration = Duration::from_secs(2);
const RETRY_AFTER: Duration = Duration::from_secs(600);

#[derive(Default)]
pub(super) struct Crc {
    /// The data file, as a path only.
    file: Option<(crtc::Handle, OwnedFd)>,
    failure: Option<(Instant, String)>,
}

impl Crc {
    /// `insist` accepts a driver that may blink.
    pub fn read(
        &mut self,
        helper: &Helper,
        scanout: &Scanout,
        insist: bool,
    ) -> Result<String, String> {
        let driver = scanout.card.get_driver().map_err(|error| error.to_string())?;
        let driver = driver.name().to_string_lossy();
        if !insist && !STEADY_DRIVERS.contains(&&*driver) {
            return Err(format!(
                "{driver} may have none, or blink; care.evidence = \"crc\" tries it"
            ));
        }
        if let Some((_, why)) = self.failure.as_ref().filter(|(at, _)| at.elapsed() < RETRY_AFTER) {
            return Err(why.clone());
        }
        let kept = self.file.take().filter(|(crtc, _)| *crtc == scanout.crtc).map(|(_, file)| file);
        let file =
            kept.map_or_else(|| helper.open(HelperRequest::FindCrc).map_err(|e| e.to_string()), Ok);
        // Asking the helper starts a process, which is too dear to repeat at every sample.
        let file = file.inspect_err(|why| self.failure = Some((Instant::now(), why.clone())))?;
        let crc = read_from(&file);
        let is_gone = |error: &io::Error| error.raw_os_error() == Some(libc::ENOENT);
        if !crc.as_ref().is_err_and(is_gone) {
            self.file = Some((scanout.crtc, file));
        }
        crc.map_err(|error| error.to_string())
    }
}

fn read_from(path: &OwnedFd) -> io::Result<String> {
    let name = format!("/proc/self/fd/{}", path.as_raw_fd());
    let mut file = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(name)?;
    let (mut line, mut length) = ([0; 256], 0);
    for _ in 0..FRAMES {
        if !threads::wait(&[file.as_fd()], Some(FRAME_PATIENCE))[0] {
            return Err(io::Error::other("the driver sends none"));
        }
        length = file.read(&mut line)?;
    }
    // A line is the frame's number, then its CRCs.
    let line = String::from_utf8_lossy(&line[..length]);
    Ok(line.split_once(' ').ok_or(io::ErrorKind::InvalidData)?.1.to_owned())
}
