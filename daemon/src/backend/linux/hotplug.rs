//! Waits for devices that come late, and follows those that go and come back.

use std::io;
use std::os::fd::AsFd;
use std::path::Path;
use std::time::{Duration, Instant};

use paneld_board::devices::NotFound;
use udev::{EventType, MonitorBuilder, MonitorSocket};

use super::host::Host;
use super::open::{Missing, Opener};
use crate::ports::{Fader, HotplugEvent, Part, PartId};
use crate::sys::{Mailbox, Priority, Sender, Store, mailbox, threads};
use crate::systemd::{Inherited, fd_store};

/// No event tells of a status file appearing, or of a line being freed.
const RETRY_AT_START: Duration = Duration::from_millis(100);
const RETRY: Duration = Duration::from_secs(2);

pub struct Hotplug {
    opener: Opener,
    /// The serials of devices that the engine has given up.
    dropped: Mailbox<u64>,
    incomplete: bool,
    /// The kernel is first to tell of a removal. udev tells when a device is ready for use.
    monitors: Vec<MonitorSocket>,
}

fn monitor(builder: io::Result<MonitorBuilder>) -> io::Result<MonitorSocket> {
    ["gpio", "drm", "backlight", "pwm", "platform"]
        .into_iter()
        .try_fold(builder?, MonitorBuilder::match_subsystem)?
        .listen()
}

impl Hotplug {
    pub fn new(
        host: Host,
        session: Store,
        fader: Box<dyn Fader>,
        inherited: Inherited,
        first_this_boot: bool,
    ) -> io::Result<Self> {
        let ((tickets, dropped), (serial, in_use, parts)) = (mailbox()?, Default::default());
        let opener = Opener {
            host,
            session,
            fader,
            inherited,
            first_this_boot,
            dropped: tickets,
            serial,
            in_use,
            parts,
            reserved: None,
        };
        let monitors = [MonitorBuilder::new_kernel(), MonitorBuilder::new()].map(monitor);
        let monitors = monitors.into_iter().filter_map(|monitor| {
            monitor.inspect_err(|error| tracing::warn!("cannot watch for devices: {error}")).ok()
        });
        Ok(Self { opener, dropped, incomplete: true, monitors: monitors.collect() })
    }

    /// Waits up to `patience` for all that the panel needs. A powered panel with a display goes on anyway.
    pub fn wait_for_all(
        &mut self,
        patience: Duration,
        mut waiting: impl FnMut(&NotFound),
    ) -> Result<(), NotFound> {
        let started = Instant::now();
        let mut last = None;
        loop {
            let failure = match self.opener.open_all() {
                Ok(is_complete) => {
                    self.incomplete = !is_complete;
                    return Ok(());
                }
                Err(failure) => failure,
            };
            if !failure.may_appear || started.elapsed() >= patience {
                return if self.opener.finds_panel_powered() { Ok(()) } else { Err(failure) };
            }
            if last.as_ref() != Some(&failure) {
                waiting(last.insert(failure));
            }
            self.dropped.take();
            self.next_events(Some(RETRY_AT_START));
        }
    }

    /// The parts that have been opened since the last call, and those that still cannot be.
    pub fn open_available(&mut self) -> (Vec<Part>, Vec<(PartId, String)>) {
        let missing = if self.incomplete { self.opener.open_available() } else { Vec::new() };
        let board = self.opener.host.board.get();
        let warning = missing.first().map(|m| board.locate(m.why.mistake.clone()).to_string());
        self.opener.host.warnings.set("devices", warning);
        self.incomplete = !missing.is_empty();
        let describe = |Missing { part, why }| {
            Some((part?, format!("waiting for a device: {}", board.locate(why.mistake).cause)))
        };
        (std::mem::take(&mut self.opener.parts), missing.into_iter().filter_map(describe).collect())
    }

    pub fn follow(mut self, engine: Sender<HotplugEvent>) -> io::Result<()> {
        let follow = move || {
            loop {
                for event in self.next_events(self.incomplete.then_some(RETRY)) {
                    let paths = [event.devnode(), Some(event.syspath())].into_iter().flatten();
                    match event.event_type() {
                        // A regulator's device stays when its driver goes.
                        EventType::Remove | EventType::Unbind => {
                            paths.for_each(|path| self.removed(path, &engine));
                        }
                        EventType::Change
                            if event.subsystem().is_some_and(|name| name == "drm") =>
                        {
                            engine.send(HotplugEvent::CardChanged);
                        }
                        _ => {}
                    }
                }
                if self.incomplete {
                    let (parts, _) = self.open_available();
                    parts.into_iter().for_each(|part| engine.send(HotplugEvent::Attached(part)));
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

    fn removed(&mut self, path: &Path, engine: &Sender<HotplugEvent>) {
        self.opener.in_use.retain(|key, device| {
            if device.path == path {
                let why = format!("waiting for {key}: {} was removed", path.display());
                device
                    .part
                    .into_iter()
                    .for_each(|id| engine.send(HotplugEvent::Detached(id, why.clone())));
                fd_store::remove(key);
                self.incomplete = true;
            }
            device.path != path
        });
    }
}
