//! A cgroup of version 2, and its freezer.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use rustix::process::{Pid, Signal};
use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Cgroup(PathBuf);

impl Cgroup {
    /// `path` is as systemd and `/proc` give it.
    pub fn at(path: &str) -> Self {
        let beside_version_1 = Path::new("/sys/fs/cgroup/unified");
        let root = Some(beside_version_1).filter(|root| root.exists());
        Self(root.unwrap_or(Path::new("/sys/fs/cgroup")).join(path.trim_start_matches('/')))
    }

    pub fn of(pid: Pid) -> Option<Self> {
        let listed = fs::read_to_string(format!("/proc/{pid}/cgroup")).ok()?;
        listed.lines().find_map(|line| line.strip_prefix("0::")).map(Self::at)
    }

    pub fn is_session(&self) -> bool {
        let name = self.0.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with("session-") && name.ends_with(".scope")
    }

    pub fn contains(&self, pid: Pid) -> bool {
        Self::of(pid).is_some_and(|own| own.0.starts_with(&self.0))
    }

    /// With those of the cgroups below it.
    pub fn pids(&self) -> Vec<Pid> {
        let listed = fs::read_to_string(self.0.join("cgroup.procs")).unwrap_or_default();
        let own = listed.lines().filter_map(|pid| Pid::from_raw(pid.parse().ok()?));
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let below = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        own.chain(below.flat_map(|entry| Self(entry.path()).pids())).collect()
    }

    /// Freezing is complete only once [`Self::is_freezing`] is false.
    pub fn set_frozen(&self, frozen: bool) -> io::Result<()> {
        match fs::write(self.0.join("cgroup.freeze"), if frozen { "1" } else { "0" }) {
            Err(_) if !self.0.exists() => Ok(()),
            Err(_) if !self.0.join("cgroup.freeze").exists() => Err(io::Error::new(
                ErrorKind::Unsupported,
                "there is no cgroup.freeze, which needs cgroups of version 2",
            )),
            written => written,
        }
    }

    pub fn is_freezing(&self) -> bool {
        fs::read_to_string(self.0.join("cgroup.events")).is_ok_and(|text| text.contains("frozen 0"))
    }

    /// One of its processes has been sent SIGTERM, and cannot act on it.
    pub fn is_asked_to_end(&self) -> bool {
        self.pids().into_iter().any(|pid| {
            let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
            let pending = status.lines().find_map(|line| line.strip_prefix("ShdPnd:"));
            let mask = pending.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
            mask.is_some_and(|mask| mask >> (Signal::TERM.as_raw() - 1) & 1 == 1)
        })
    }
}
