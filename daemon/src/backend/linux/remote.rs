//! Reads keys from evdev. The daemon may open no input device, so the root helper opens them.
//!
//! No device is grabbed: the UI gets every key too. A key's code goes no further than this file.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::time::Duration;

use nix::libc;
use paneld_board::devices::{InputDevice, find_inputs, input_devices};
use udev::{MonitorBuilder, MonitorSocket};

use crate::ports::{Key, RemoteControl, RemoteEvent, Unread};
use crate::sys::threads;
use crate::systemd::{Helper, HelperRequest};

const EV_KEY: u16 = 1;
/// `KEY_POWER` and `KEY_POWER2`, the two that logind takes for a power key.
const POWER_KEYS: [u16; 2] = [116, 0x164];
/// `struct input_event`: a time of two longs, even with a 64-bit `time_t`, then type, code and value.
const EVENT_SIZE: usize = 2 * size_of::<libc::c_ulong>() + 8;

nix::ioctl_write_ptr!(eviocsmask, b'E', 0x93, libc::input_mask);

pub struct Evdev {
    helper: Helper,
    open: Vec<(InputDevice, File)>,
    /// The kernel's serves a system without udev. udev's tells when a device has its links.
    monitors: Vec<MonitorSocket>,
}

impl Evdev {
    pub fn new(helper: Helper) -> Self {
        Self { helper, open: Vec::new(), monitors: Vec::new() }
    }

    fn watch_for_devices(&mut self) -> io::Result<()> {
        if self.monitors.is_empty() {
            let monitors = [MonitorBuilder::new_kernel(), MonitorBuilder::new()]
                .map(|builder| builder?.match_subsystem("input")?.listen());
            self.monitors = monitors.into_iter().collect::<io::Result<_>>()?;
        }
        Ok(())
    }

    /// Takes those of the helper's descriptors that belong to `lacking` devices, and closes the rest.
    fn ask_helper(&mut self, lacking: &mut Vec<InputDevice>) -> io::Result<()> {
        for file in self.helper.0(HelperRequest::OpenInputs)?.fds.into_iter().map(File::from) {
            let number = file.metadata()?.rdev();
            let is_it = |device: &mut InputDevice| {
                device.node.metadata().is_ok_and(|node| node.rdev() == number)
            };
            if let Some(device) = lacking.extract_if(.., is_it).next() {
                deliver_only_keys(&file);
                self.open.push((device, file));
            }
        }
        Ok(())
    }
}

impl RemoteControl for Evdev {
    fn open(&mut self, names: &[String]) -> Unread {
        if names.is_empty() {
            (self.open, self.monitors) = Default::default();
            return Unread::default();
        }
        // Before the search, so that no device can come between the two unnoticed.
        let watching = self.watch_for_devices();
        let (mut lacking, mut warnings) = find_inputs(names, &input_devices());
        self.open.retain(|(device, _)| lacking.contains(device));
        lacking.retain(|device| self.open.iter().all(|(open, _)| open != device));
        let asked = if lacking.is_empty() { Ok(()) } else { self.ask_helper(&mut lacking) };
        let why =
            asked.map_or_else(|e| e.to_string(), |()| "the root helper did not open it".to_owned());
        let try_again = watching.is_err() || !lacking.is_empty();
        warnings.extend(watching.err().map(|e| format!("cannot watch for input devices: {e}")));
        warnings.extend(
            lacking.iter().map(|device| {
                format!("remote.devices: cannot read {}: {why}", device.node.display())
            }),
        );
        Unread { warnings, try_again }
    }

    fn wait(&mut self, other: BorrowedFd<'_>, timeout: Option<Duration>) -> Vec<RemoteEvent> {
        let devices = self.open.iter().map(|(_, file)| file.as_fd());
        let fds: Vec<_> =
            devices.chain(self.monitors.iter().map(AsFd::as_fd)).chain([other]).collect();
        threads::wait(&fds, timeout);

        let (mut events, before) = (Vec::new(), self.open.len());
        self.open.retain_mut(|(_, file)| {
            let mut bytes = [0; 64 * EVENT_SIZE];
            match file.read(&mut bytes) {
                Ok(length) => events.extend(keys(&bytes[..length])),
                Err(e) if matches!(e.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                // It has been unplugged.
                Err(_) => return false,
            }
            true
        });
        let uevents = self.monitors.iter().flat_map(MonitorSocket::iter).count();
        if uevents > 0 || self.open.len() < before {
            events.push(RemoteEvent::DevicesChanged);
        }
        events
    }
}

/// Has the kernel leave motion and the like out of this descriptor's queue, so that a remote's
/// gyroscope or a noisy touch screen wakes nobody. It is only an economy, so a failure is ignored.
fn deliver_only_keys(device: &File) {
    let types: libc::c_ulong = 1 << EV_KEY;
    // The mask of type 0 is the mask of types.
    let mask = libc::input_mask {
        type_: 0,
        codes_size: size_of_val(&types) as u32,
        codes_ptr: (&raw const types).expose_provenance() as u64,
    };
    // SAFETY: the kernel reads `mask` and `codes_size` bytes of `types`, which both outlive the call.
    let _ = unsafe { eviocsmask(device.as_raw_fd(), &raw const mask) };
}

/// A touch is a key too: `BTN_TOUCH`.
fn keys(bytes: &[u8]) -> impl Iterator<Item = RemoteEvent> {
    bytes.as_chunks::<EVENT_SIZE>().0.iter().filter_map(|&[.., t0, t1, c0, c1, v0, v1, v2, v3]| {
        let is_power = POWER_KEYS.contains(&u16::from_ne_bytes([c0, c1]));
        let key = if is_power { Key::Power } else { Key::Other };
        match (u16::from_ne_bytes([t0, t1]), i32::from_ne_bytes([v0, v1, v2, v3])) {
            (EV_KEY, 1) => Some(RemoteEvent::Pressed(key)),
            (EV_KEY, 2) => Some(RemoteEvent::Repeated(key)),
            _ => None,
        }
    })
}

const _: () = assert!(EVENT_SIZE == size_of::<libc::input_event>());
