//! Waits for devices that come late, and follows those that go and come back.

use std::io;
use std::os::fd::AsFd;
use std::path::Path;
use std::time::{Duration, Instant};

use paneld_board::devices::NotFound;
use udev::{EventType, MonitorBuilder, MonitorSocket};

use super::{Opener, Part};
use crate::engine::Command;
use crate::priority::Priority;
use crate::service::fd_store;
use crate::threads;

/// No event tells of a status file appearing, or of a line being freed.
const LOOK_AGAIN_AT_START: Duration = Duration::from_millis(100);
const LOOK_AGAIN: Duration = Duration::from_secs(2);

pub struct Hotplug {
    opener: Opener,
    /// The kernel is first to tell of a removal. udev tells when a device is ready for use.
    monitors: Vec<MonitorSocket>,
}

fn monitor(builder: io::Result<MonitorBuilder>) -> io::Result<MonitorSocket> {
    ["gpio", "drm", "backlight", "pwm"]
        .into_iter()
        .try_fold(builder?, MonitorBuilder::match_subsystem)?
        .listen()
}

impl Hotplug {
    pub fn new(opener: Opener) -> Self {
        let monitors = [MonitorBuilder::new_kernel(), MonitorBuilder::new()].map(monitor);
        let monitors = monitors.into_iter().filter_map(|monitor| {
            monitor.inspect_err(|error| tracing::warn!("cannot watch for devices: {error}")).ok()
        });
        Self { opener, monitors: monitors.collect() }
    }

    /// Opens the whole board, waiting up to `patience` for what may be late.
    pub fn open_all(
        &mut self,
        patience: Duration,
        mut waiting: impl FnMut(&NotFound),
    ) -> Result<Vec<Part>, NotFound> {
        let started = Instant::now();
        let mut parts = Vec::new();
        let mut last = None;
        while let Err(failure) = self.opener.open_missing(&mut parts) {
            if !failure.may_appear || started.elapsed() >= patience {
                return Err(failure);
            }
            if last.as_ref() != Some(&failure) {
                waiting(last.insert(failure));
            }
            self.next_events(Some(LOOK_AGAIN_AT_START));
        }
        Ok(parts)
    }

    pub fn follow(mut self) -> io::Result<()> {
        let context = self.opener.context().clone();
        let follow = move || {
            let mut incomplete = false;
            loop {
                for event in self.next_events(incomplete.then_some(LOOK_AGAIN)) {
                    let paths = [event.devnode(), Some(event.syspath())];
                    match event.event_type() {
                        EventType::Remove => {
                            incomplete |=
                                paths.into_iter().flatten().any(|path| self.removed(path));
                        }
                        EventType::Change
                            if event.subsystem().is_some_and(|name| name == "drm") =>
                        {
                            context.engine.send(Command::CardChanged);
                        }
                        _ => {}
                    }
                }
                if incomplete {
                    let mut parts = Vec::new();
                    let failure = self.opener.open_missing(&mut parts).err();
                    parts.into_iter().for_each(|part| context.engine.send(Command::Attach(part)));
                    incomplete = failure.is_some();
                    let warning = failure.map(|f| context.board().locate(f.mistake).to_string());
                    context.engine.warn("devices", warning);
                }
            }
        };
        threads::spawn("hotplug", Priority::Unit, follow).map(drop)
    }

    /// Removals come from the kernel alone: udev's later copy could hit the device's successor.
    fn next_events(&self, timeout: Option<Duration>) -> Vec<udev::Event> {
        let fds: Vec<_> = self.monitors.iter().map(AsFd::as_fd).collect();
        threads::wait(&fds, timeout);
        let mut monitors = self.monitors.iter();
        let events = monitors.next().into_iter().flat_map(MonitorSocket::iter).collect();
        monitors.for_each(|later| later.iter().for_each(drop));
        events
    }

    /// True if the device was in use.
    fn removed(&mut self, path: &Path) -> bool {
        let engine = self.opener.context().engine.clone();
        let before = self.opener.in_use.len();
        self.opener.in_use.retain(|key, device| {
            if device.path == path {
                let why = format!("waiting for {key}: {} was removed", path.display());
                device
                    .part
                    .into_iter()
                    .for_each(|id| engine.send(Command::Detach(id, why.clone())));
                fd_store::remove(key);
            }
            device.path != path
        });
        self.opener.in_use.len() < before
    }
}
