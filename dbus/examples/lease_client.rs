//! A purpose-built app that draws a moving bar on a DRM lease from paneld.
//!
//! It needs a config with no `display.handover`, and root or the group `paneld`. paneld revokes the
//! lease whenever it needs the display, so the app asks again after each `Returned` signal.

use std::error::Error;
use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::mpsc;
use std::time::Duration;

use dbus::blocking::Connection;
use dbus::message::MatchRule;
use drm::buffer::{Buffer, DrmFourcc};
use drm::control::atomic::AtomicModeReq;
use drm::control::{AtomicCommitFlags, Device, crtc, from_u32, plane};
use drm::{ClientCapability, Device as _};

const DISPLAY: &str = "org.paneld.Display1";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Lease(File);

impl AsFd for Lease {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Lease {}
impl Device for Lease {}

fn main() -> Result<()> {
    let bus = Connection::new_system()?;
    let (returned, returns) = mpsc::channel();
    bus.add_match(MatchRule::new_signal(DISPLAY, "Returned"), move |(): (), _, _| {
        returned.send(()).is_ok()
    })?;
    loop {
        if let Err(error) = lease_and_draw(&bus) {
            eprintln!("waiting for the display: {error}");
        }
        // Also try again after a quiet spell, in case paneld was not on the bus.
        while returns.try_recv().is_err() && bus.process(Duration::from_secs(5))? {}
    }
}

/// Returns only when the lease is refused or revoked.
fn lease_and_draw(bus: &Connection) -> Result<()> {
    let paneld = bus.with_proxy("org.paneld.Panel1", "/org/paneld/Panel1", Duration::from_secs(25));
    let (file, _connector, crtc, plane): (File, u32, u32, u32) =
        paneld.method_call(DISPLAY, "Lease", ())?;
    let crtc: crtc::Handle = from_u32(crtc).ok_or("no CRTC")?;
    let plane: plane::Handle = from_u32(plane).ok_or("no plane")?;
    let lease = Lease(file);
    lease.set_client_capability(ClientCapability::Atomic, true)?;

    // paneld has set the mode. The app only fills the plane.
    let (width, height) = lease.get_crtc(crtc)?.mode().ok_or("no mode")?.size();
    let (width, height) = (u32::from(width), u32::from(height));
    let mut frames = Vec::new();
    for _ in 0..2 {
        let buffer = lease.create_dumb_buffer((width, height), DrmFourcc::Xrgb8888, 32)?;
        frames.push((lease.add_framebuffer(&buffer, 24, 32)?, buffer));
    }
    let properties = lease.get_properties(plane)?.as_hashmap(&lease)?;
    println!("drawing at {width}x{height}");

    for count in 0.. {
        let (frame, buffer) = &mut frames[count % 2];
        let pitch = buffer.pitch() as usize;
        let row = bar(width as usize, count);
        for line in lease.map_dumb_buffer(buffer)?.chunks_exact_mut(pitch) {
            line[..row.len()].copy_from_slice(&row);
        }
        let mut commit = AtomicModeReq::new();
        for (name, value) in [
            ("FB_ID", u32::from(*frame)),
            ("CRTC_ID", crtc.into()),
            ("SRC_W", width << 16),
            ("SRC_H", height << 16),
            ("CRTC_W", width),
            ("CRTC_H", height),
        ] {
            let property = properties.get(name).ok_or("the plane lacks a property")?;
            commit.add_raw_property(plane.into(), property.handle(), value.into());
        }
        // A blocking commit returns at the vblank, which paces the loop.
        lease.atomic_commit(AtomicCommitFlags::empty(), commit)?;
    }
    Ok(())
}

/// One line of XRGB8888 pixels: an orange bar on blue.
fn bar(width: usize, frame: usize) -> Vec<u8> {
    let in_bar = |x: usize| (x + width - frame * 8 % width) % width < width / 8;
    (0..width).flat_map(|x| if in_bar(x) { [0, 128, 255, 0] } else { [96, 32, 0, 0] }).collect()
}
