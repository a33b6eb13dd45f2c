//! Waits for devices that come late, and follows those that go and come back.

use std::io;
use std::os::fd::AsFd;
use std::path::Path;
use std::time::{Duration, Instant};

use paneld_board::devices::NotFound;
use udev::{EventType, MonitorBuilder, MonitorSocket};

use super::{Missing, Opener, Part};
use crate::context::Context;
use crate::engine::Command;
use crate::priority::Priority;
use crate::service::fd_store::{self, Inherited};
use crate::threads::{self, Mailbox};

/// No event tells of a status file appearing, or of a line being freed.
const LOOK_AGAIN_AT_START: Duration = Duration::from_millis(100);
const LOOK_AGAIN: Duration = Duration::from_secs(2);

pub struct Hotplug {
    opener: Opener,
    /// The serials of devices that the engine has given up.
    dropped: Mailbox<u64>,
    incomplete: bool,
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
    pub fn new(context: &Context, inherited: Inherited, first_this_boot: bool) -> io::Result<Self> {
        let (tickets, dropped) = threads::mailbox()?;
        let opener = Opener::new(context, inherited, first_this_boot, tickets);
        let monitors = [MonitorBuilder::new_kernel(), MonitorBuilder::new()].map(monitor);
        let monitors = monitors.into_iter().filter_map(|monitor| {
            monitor.inspect_err(|error| tracing::warn!("cannot watch for devices: {error}")).ok()
        });
        Ok(Self { opener, dropped, incomplete: false, monitors: monitors.collect() })
    }

    /// Waits up to `patience` for the whole board. It fails only if the panel is not powered.
    pub fn wait_for_all(
        &mut self,
        patience: Duration,
        mut waiting: impl FnMut(&NotFound),
    ) -> Result<(), NotFound> {
        let started = Instant::now();
        let mut last = None;
        while let Err(failure) = self.opener.open_all() {
            if !failure.may_appear || started.elapsed() >= patience {
                return if self.opener.finds_panel_powered() { Ok(()) } else { Err(failure) };
            }
            if last.as_ref() != Some(&failure) {
                waiting(last.insert(failure));
            }
            self.dropped.take();
            self.next_events(Some(LOOK_AGAIN_AT_START));
        }
        Ok(())
    }

    /// The parts that have been opened since the last call, and those that still cannot be.
    pub fn open_available(&mut self) -> (Vec<Part>, Vec<Missing>) {
        let missing = self.opener.open_available();
        let (context, board) = (self.opener.context(), self.opener.context().board());
        let warning = missing.first().map(|m| board.locate(m.why.mistake.clone()).to_string());
        context.engine.warn("devices", warning);
        self.incomplete = !missing.is_empty();
        (std::mem::take(&mut self.opener.parts), missing)
    }

    pub fn follow(mut self) -> io::Result<()> {
        let context = self.opener.context().clone();
        let follow = move || {
            loop {
                for event in self.next_events(self.incomplete.then_some(LOOK_AGAIN)) {
                    let paths = [event.devnode(), Some(event.syspath())];
                    match event.event_type() {
                        EventType::Remove => {
                            self.incomplete |=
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
                if self.incomplete {
                    let (parts, _) = self.open_available();
                    parts.into_iter().for_each(|part| context.engine.send(Command::Attach(part)));
                }
                // Last, so that a line that keeps failing is not opened again at once.
                let (dropped, before) = (self.dropped.take(), self.opener.in_use.len());
                self.opener.in_use.retain(|_, device| !dropped.contains(&device.serial));
                self.incomplete |= self.opener.in_use.len() < before;
            }
        };
        threads::spawn("hotplug", Priority::Unit, follow).map(drop)
    }

    /// Removals come from the kernel alone: udev's later copy could hit the device's successor.
    fn next_events(&self, timeout: Option<Duration>) -> Vec<udev::Event> {
        let fds: Vec<_> =
            self.monitors.iter().map(AsFd::as_fd).chain([self.dropped.as_fd()]).collect();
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
