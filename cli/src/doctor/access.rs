//! Whether the service's user may use the devices that were found.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use nix::unistd::{Gid, Group, Uid, User, geteuid};

use super::{Examination, Finding};

const CHECK: &str = "permissions";
/// As in paneld.service.
const USER: &str = "paneld";
const GROUPS: [&str; 1] = ["video"];

impl Examination<'_> {
    /// The unit's `DeviceAllow=` covers only the classes that /proc/devices lists as it starts.
    pub(super) fn device_classes(&mut self) {
        let Ok(listed) = std::fs::read_to_string("/proc/devices") else { return };
        let uses_i2c = self.board.config.i2c.adapter.is_some();
        for (class, module, is_needed) in [("drm", "drm", true), ("i2c", "i2c-dev", uses_i2c)] {
            if is_needed && !listed.split_whitespace().any(|name| name == class) {
                self.findings.push(Finding::warn(
                    "kernel modules",
                    format!(
                        "{module} is not loaded, so a paneld started now can never use its devices"
                    ),
                    &format!("run `modprobe {module}`, then `systemctl restart paneld`"),
                ));
            }
        }
    }

    pub(super) fn permissions(&mut self) {
        let Ok(Some(user)) = User::from_name(USER) else {
            let remedy = "install the package, or run the daemon as root";
            return self.findings.push(Finding::warn(CHECK, "there is no user paneld", remedy));
        };
        if !geteuid().is_root() {
            let detail = "only root can try the daemon's access";
            return self.findings.push(Finding::skip(CHECK, detail, "run this with sudo"));
        }
        let others = GROUPS.iter().filter_map(|name| Some(Group::from_name(name).ok()??.gid));
        let groups: Vec<Gid> = [user.gid].into_iter().chain(others).collect();
        let may =
            |flag, path: &Path| groups.iter().any(|group| allows(user.uid, *group, flag, path));
        self.writes.sort();
        self.writes.dedup();

        let unreadable = self.reads.iter().filter(|path| !may("-r", path)).map(|path| {
            let detail = format!("the user paneld cannot read {}", path.display());
            Finding::fail(CHECK, detail, "let it read the file, and enter the folders above it")
        });
        let unwritable = self.writes.iter().filter(|path| !may("-w", path)).map(|path| {
            let detail = format!("the user paneld cannot write to {}", path.display());
            Finding::fail(CHECK, detail, "apply the package's udev rules with `udevadm trigger`")
        });
        let mut found: Vec<_> = unreadable.chain(unwritable).collect();
        if found.is_empty() {
            let count = self.reads.len() + self.writes.len();
            found.push(Finding::ok(
                CHECK,
                format!("the user paneld can use all {count} files found"),
            ));
        }
        self.findings.extend(found);
    }
}

/// Asks the kernel as that user, so that ACLs and folders count. `test` opens nothing.
fn allows(user: Uid, group: Gid, flag: &str, path: &Path) -> bool {
    let mut test = Command::new("/usr/bin/test");
    test.arg(flag).arg(path).uid(user.as_raw()).gid(group.as_raw());
    test.status().is_ok_and(|status| status.success())
}
