//! The least that can borrow the display from a UI and give it back, as a baseline.
//!
//! Usage: `bare_borrow CARD CGROUP_FOLDER PID COUNT`. Each line of output has the milliseconds that
//! taking and giving back took.

use std::error::Error;
use std::fs::{self, File};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use drm::buffer::DrmFourcc;
use drm::control::{Device as _, framebuffer, plane};
use drm::{ClientCapability, Device as _};
use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, pidfd_getfd, pidfd_open};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Card(OwnedFd);

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

impl Card {
    fn shown(&self) -> Result<Vec<plane::Info>> {
        let planes = self.plane_handles()?.into_iter().filter_map(|id| self.get_plane(id).ok());
        Ok(planes.filter(|plane| plane.framebuffer().is_some()).collect())
    }

    /// Over the whole frame. It waits for the vblank.
    fn show(&self, plane: &plane::Info, frame: framebuffer::Handle) -> Result<()> {
        let ((w, h), crtc) = (self.get_framebuffer(frame)?.size(), plane.crtc().ok_or("no CRTC")?);
        Ok(self.set_plane(
            plane.handle(),
            crtc,
            Some(frame),
            0,
            (0, 0, w, h),
            (0, 0, w << 16, h << 16),
        )?)
    }
}

/// Returns a duplicate of the descriptor that was master.
fn drop_master_of(pid: i32, card: &Path) -> Result<Card> {
    let process = pidfd_open(Pid::from_raw(pid).ok_or("no pid")?, PidfdFlags::empty())?;
    for fd in fs::read_dir(format!("/proc/{pid}/fd"))?.flatten() {
        if fs::read_link(fd.path())? == card {
            let number = fd.file_name().to_string_lossy().parse()?;
            let theirs = Card(pidfd_getfd(&process, number, PidfdGetfdFlags::empty())?);
            if theirs.release_master_lock().is_ok() {
                return Ok(theirs);
            }
        }
    }
    Err("the UI is not master".into())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, cgroup, pid, count] = &arguments[..] else {
        return Err("expected four arguments".into());
    };
    let card = Card(File::options().read(true).write(true).open(path)?.into());
    card.set_client_capability(ClientCapability::UniversalPlanes, true)?;
    let theirs = card.shown()?.first().and_then(plane::Info::framebuffer).ok_or("no picture")?;
    let buffer =
        card.create_dumb_buffer(card.get_framebuffer(theirs)?.size(), DrmFourcc::Xrgb8888, 32)?;
    let black = card.add_framebuffer(&buffer, 24, 32)?;
    let [freeze, events] = ["freeze", "events"].map(|name| format!("{cgroup}/cgroup.{name}"));

    for _ in 0..count.parse()? {
        sleep(Duration::from_secs(1));
        let began = Instant::now();
        fs::write(&freeze, "1")?;
        while !fs::read_to_string(&events)?.contains("frozen 1") {
            sleep(Duration::from_micros(500));
        }
        let planes = card.shown()?;
        let ui = drop_master_of(pid.parse()?, Path::new(path))?;
        card.acquire_master_lock()?;
        let taking = began.elapsed();

        sleep(Duration::from_millis(500));
        // paneld gives the display back right after a commit of its own too.
        card.show(&planes[0], black)?;
        let began = Instant::now();
        for plane in &planes {
            card.show(plane, plane.framebuffer().ok_or("no frame")?)?;
        }
        card.release_master_lock()?;
        ui.acquire_master_lock()?;
        fs::write(&freeze, "0")?;
        println!("{} {}", taking.as_secs_f64() * 1e3, began.elapsed().as_secs_f64() * 1e3);
    }
    Ok(())
}
