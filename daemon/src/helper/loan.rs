//! Takes DRM master from a UI that does not cooperate, and gives it back.
//!
//! Master belongs to an open file, and root can drop and set it through a duplicate, as logind does.
//! Each step is recorded before it is made, so that any later helper can undo it. No duplicate is
//! kept, since it would hold the file open after the UI has ended.

use std::fs::{self, File};
use std::io;
use std::os::fd::{AsFd, RawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, pidfd_getfd, pidfd_open};
use serde::{Deserialize, Serialize};

use super::cgroup::Cgroup;
use crate::sys::{Store, Stored, is_master};
use crate::systemd::{HELPER_FOLDER, LOAN_FILE, UiState};

/// A process that hangs inside the kernel never freezes. It cannot start a commit either.
const FREEZE_WITHIN: Duration = Duration::from_millis(500);
const POLL_FREEZER: Duration = Duration::from_micros(500);

#[derive(Default, Serialize, Deserialize)]
pub struct Loan {
    cgroups: Vec<Cgroup>,
    master: Option<Descriptor>,
}

impl Stored for Loan {
    const FILE: &'static str = LOAN_FILE;
}

/// Where a process has the card open.
#[derive(Clone, Serialize, Deserialize)]
struct Descriptor {
    pid: i32,
    fd: RawFd,
    card: PathBuf,
}

fn store() -> Store {
    Store::volatile(Some(HELPER_FOLDER.into()), Arc::new(|_, _| {}))
}

impl Loan {
    pub fn load() -> Option<Self> {
        store().get()
    }

    fn save(&self) -> io::Result<()> {
        store().save(self).map_err(io::Error::other)
    }

    /// Freezes the cgroups, and drops master if one of their processes has it.
    pub fn take(cgroups: &[Cgroup], card: &Path) -> io::Result<()> {
        if cgroups.is_empty() {
            return Ok(());
        }
        let mut loan = Self::load().unwrap_or_default();
        loan.cgroups.retain(|earlier| !cgroups.contains(earlier));
        loan.cgroups.extend_from_slice(cgroups);
        loan.save()?;
        cgroups.iter().try_for_each(|cgroup| cgroup.set_frozen(true))?;
        let give_up = Instant::now() + FREEZE_WITHIN;
        while cgroups.iter().any(Cgroup::is_freezing) && Instant::now() < give_up {
            std::thread::sleep(POLL_FREEZER);
        }
        for descriptor in descriptors(cgroups, card) {
            let Some(file) = descriptor.duplicate(cgroups)? else { continue };
            if is_master(file.as_fd()) {
                loan.master = Some(descriptor);
                loan.save()?;
                // A lease counts as master too, but cannot drop it. wlroots makes one for itself.
                if drm_ffi::auth::release_master(file.as_fd()).is_ok() {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Lets the UI run, with or without master.
    pub fn thaw(&self) -> io::Result<()> {
        self.cgroups.iter().map(|cgroup| cgroup.set_frozen(false)).fold(Ok(()), Result::and)
    }

    pub fn is_asked_to_end(&self) -> bool {
        self.cgroups.iter().any(Cgroup::is_asked_to_end)
    }

    /// Sets master again and thaws. False if the file that had master is gone, or there was none.
    pub fn repay(self) -> io::Result<bool> {
        let is_master = self.set_master();
        self.thaw()?;
        is_master.inspect(|_| store().remove::<Self>())
    }

    fn set_master(&self) -> io::Result<bool> {
        let file = self.master.as_ref().map(|master| master.duplicate(&self.cgroups));
        let Some(file) = file.transpose()?.flatten() else { return Ok(false) };
        match drm_ffi::auth::acquire_master(file.as_fd()) {
            Err(error) if error.kind() == io::ErrorKind::ResourceBusy => {
                Err(io::Error::new(error.kind(), "another program holds the display"))
            }
            result => Ok(result.is_ok()),
        }
    }
}

/// How a UI stands that got no master back.
pub fn ui_state(cgroups: &[Cgroup], card: &Path) -> io::Result<UiState> {
    let mut state = if cgroups.is_empty() { UiState::Stopped } else { UiState::Running };
    for descriptor in descriptors(cgroups, card) {
        match descriptor.duplicate(cgroups)? {
            Some(file) if is_master(file.as_fd()) => return Ok(UiState::Running),
            Some(_) => state = UiState::LockedOut,
            None => {}
        }
    }
    Ok(state)
}

/// Only the links are read: looking at a file could hang on a file system that the UI serves.
fn descriptors<'a>(cgroups: &'a [Cgroup], card: &'a Path) -> impl Iterator<Item = Descriptor> + 'a {
    cgroups.iter().flat_map(Cgroup::pids).flat_map(move |pid| {
        let open = fs::read_dir(format!("/proc/{pid}/fd")).into_iter().flatten().flatten();
        let on_card = open.filter(move |fd| fs::read_link(fd.path()).is_ok_and(|to| to == card));
        on_card.filter_map(move |fd| {
            let fd = fd.file_name().to_str()?.parse().ok()?;
            Some(Descriptor { pid: pid.as_raw_pid(), fd, card: card.into() })
        })
    })
}

impl Descriptor {
    /// `None` unless it is still the card, in a process of these cgroups.
    fn duplicate(&self, cgroups: &[Cgroup]) -> io::Result<Option<File>> {
        use rustix::io::Errno;
        let Some(pid) = Pid::from_raw(self.pid) else { return Ok(None) };
        // The number may be another process's by now, so the cgroup is checked after the opening.
        let duplicate = pidfd_open(pid, PidfdFlags::empty()).and_then(|process| {
            match cgroups.iter().any(|cgroup| cgroup.contains(pid)) {
                true => pidfd_getfd(process, self.fd, PidfdGetfdFlags::empty()),
                false => Err(Errno::SRCH),
            }
        });
        let file = match duplicate {
            Ok(fd) => File::from(fd),
            Err(Errno::SRCH | Errno::BADF) => return Ok(None),
            Err(Errno::NOSYS) => return Err(io::Error::other("this needs Linux 5.6 or later")),
            Err(error) => return Err(io::Error::other(format!("pidfd_getfd failed: {error}"))),
        };
        let device = |file: io::Result<fs::Metadata>| {
            file.ok().filter(|file| file.file_type().is_char_device()).map(|file| file.rdev())
        };
        let card = device(fs::metadata(&self.card));
        Ok(Some(file).filter(|file| card.is_some() && device(file.metadata()) == card))
    }
}
