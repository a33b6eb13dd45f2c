//! `display.unit`: managing it, and finding its processes.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::process::Command;
use std::time::Duration;

use rustix::process::{Pid, PidfdFlags, pidfd_open};

use super::cgroup::Cgroup;
use crate::sys::threads;

pub fn systemctl(unit: Option<&str>, arguments: &[&str]) -> io::Result<String> {
    let unit = unit.ok_or_else(|| io::Error::other("the config names no display.unit"))?;
    let mut command = Command::new("systemctl");
    command.args(arguments).args(["--", unit]).env_remove("NOTIFY_SOCKET");
    let output =
        command.output().map_err(|e| io::Error::other(format!("cannot run systemctl: {e}")))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        false => Err(io::Error::other(String::from_utf8_lossy(&output.stderr).trim())),
    }
}

/// What systemd said of the unit. Asking is slow, so this is kept while the main process lives.
#[derive(Default)]
pub struct Processes {
    cgroup: Option<Cgroup>,
    main: Option<(Pid, OwnedFd)>,
}

impl Processes {
    /// Those that hold the unit's processes. None if it is not running.
    pub fn cgroups(&mut self, unit: Option<&str>) -> io::Result<Vec<Cgroup>> {
        let has_ended = |main: &OwnedFd| threads::wait(&[main.as_fd()], Some(Duration::ZERO))[0];
        if self.main.as_ref().is_none_or(|(_, main)| has_ended(main)) {
            *self = Self::ask_systemd(unit)?;
        }
        // A unit with `PAMName=` runs in a login session, which has a cgroup of its own.
        let session = self.main.as_ref().and_then(|(pid, _)| Cgroup::of(*pid));
        let all = self.cgroup.clone().into_iter().chain(session.filter(Cgroup::is_session));
        Ok(all.filter(|cgroup| !cgroup.pids().is_empty()).collect())
    }

    fn ask_systemd(unit: Option<&str>) -> io::Result<Self> {
        let shown = systemctl(unit, &["show", "--property=MainPID,ControlGroup"])?;
        let value = |key| shown.lines().find_map(|line| line.strip_prefix(key));
        let pid = value("MainPID=").and_then(|pid| Pid::from_raw(pid.parse().ok()?));
        Ok(Self {
            cgroup: value("ControlGroup=")
                .filter(|path| path.ends_with(".service"))
                .map(Cgroup::at),
            main: pid.and_then(|pid| Some((pid, pidfd_open(pid, PidfdFlags::empty()).ok()?))),
        })
    }
}
