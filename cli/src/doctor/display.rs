//! The connector, DRM master, fbdev and display memory, all from sysfs, debugfs and /proc. Opening
//! the card would take master from a daemon or a UI that is about to start.

use drm_modes::Mode;
use nix::unistd::geteuid;
use paneld_board::config::Handover;
use paneld_board::devices::{self, AmlogicLcd, Connector, DisplayMemory};

use super::{Examination, Finding};

impl Examination<'_> {
    pub(super) fn display(&mut self, is_lit: bool) {
        const KEY: &str = "display.connector";
        let name = self.board.config.display.connector.as_deref();
        let connector = match devices::find_connector(name, &devices::connectors()) {
            Ok(connector) => connector,
            Err(missing) => return self.fail(KEY, missing.mistake),
        };
        let detail = format!("{} on {}", connector.name, connector.card.display());
        let status = std::fs::read_to_string(connector.sys_path.join("status")).unwrap_or_default();
        self.findings.push(if status.trim() == "disconnected" {
            let remedy = format!("if the panel is on it, boot with video={}:e", connector.name);
            Finding::warn(KEY, detail + " is reported as disconnected", &remedy)
        } else {
            Finding::ok(KEY, detail)
        });
        self.findings.push(master(&connector, self.board.config.display.handover, is_lit));
        self.findings.push(fbdev(&connector));
        self.findings.push(memory(&devices::display_memory(&connector), &self.board.mode));
        if let Some(lcd) = AmlogicLcd::of(&connector) {
            match lcd.require_usable(self.board) {
                Ok(()) => self.findings.push(Finding::ok("amlogic", "it switches only the signal")),
                Err(wrong) => self.fail("amlogic", wrong.mistake),
            }
            self.writes.push(lcd.enable_file());
        }
        let display = &self.board.config.display;
        if display.handover == Handover::Freeze || display.freezes_as_last_resort() {
            let read = |path: &str| std::fs::read_to_string(path).ok();
            self.findings.push(freezing(read, display.handover));
        }
        self.writes.push(connector.card);
        if self.board.config.display.handover == Handover::Vt {
            self.writes.push("/dev/tty0".into());
        }
    }
}

fn master(connector: &Connector, handover: Handover, is_lit: bool) -> Finding {
    const CHECK: &str = "DRM master";
    if !geteuid().is_root() {
        return Finding::skip(CHECK, "only root can see who holds it", "run this with sudo");
    }
    match devices::master_holder(&connector.card) {
        None => Finding::ok(CHECK, "free"),
        Some(holder) if holder.command == "paneld" => {
            Finding::ok(CHECK, format!("held by {holder}"))
        }
        // Under a daemon that has lit the panel, the other program can only be its lessee.
        Some(holder) if handover == Handover::Lease && !is_lit => Finding::fail(
            CHECK,
            format!("held by {holder}, so paneld cannot start or stop the signal"),
            "stop that program, or set display.handover to share the display with it",
        ),
        Some(holder) => {
            Finding::ok(CHECK, format!("in use by {holder}, with handover \"{}\"", handover.name()))
        }
    }
}

/// Whether this kernel lets root freeze a UI and reach its descriptors.
fn freezing(read: impl Fn(&str) -> Option<String>, handover: Handover) -> Finding {
    const CHECK: &str = "freezing";
    let release = read("/proc/sys/kernel/osrelease").unwrap_or_default();
    let version: Vec<u32> =
        release.split(['.', '-']).map_while(|n| n.trim().parse().ok()).collect();
    let mut roots = ["/sys/fs/cgroup", "/sys/fs/cgroup/unified"].into_iter();
    let obstacle = if version.len() >= 2 && version[..2] < [5, 6][..] {
        format!("Linux {} is older than 5.6", release.trim())
    } else if !roots.any(|root| read(&format!("{root}/cgroup.controllers")).is_some()) {
        "there are no cgroups of version 2".into()
    } else if read("/proc/sys/kernel/yama/ptrace_scope").is_some_and(|scope| scope.trim() == "3") {
        "kernel.yama.ptrace_scope is 3".into()
    } else {
        return Finding::ok(CHECK, "the kernel can freeze the UI");
    };
    let detail = format!("{obstacle}, so the UI cannot be frozen");
    match handover {
        Handover::Freeze => {
            Finding::fail(CHECK, detail, r#"change that, or use handover = "unit""#)
        }
        _ => Finding::warn(CHECK, detail, "change that, or a hung UI will keep VDD up"),
    }
}

fn fbdev(connector: &Connector) -> Finding {
    match &devices::framebuffer_consoles(connector)[..] {
        [] => Finding::ok("fbdev", "the kernel has no console on this card"),
        consoles => Finding::warn(
            "fbdev",
            format!(
                "the kernel's {} can send a signal into the unpowered panel",
                consoles.join(", ")
            ),
            "boot with drm_kms_helper.fbdev_emulation=0",
        ),
    }
}

/// A burn-in refresh or a moving pattern needs 1.25 frames, at four bytes a pixel.
fn memory(memory: &DisplayMemory, mode: &Mode) -> Finding {
    const CHECK: &str = "display memory";
    let mib = |bytes: u64| bytes as f64 / f64::from(1 << 20);
    let needed = u64::from(mode.hdisplay) * u64::from(mode.vdisplay) * 5;
    // Room for a UI's three frames too.
    let advised = (mib(needed) * 3.4).ceil();
    let (pool, bytes, remedy) = match memory {
        DisplayMemory::Reserved { node, bytes } => {
            (&**node, *bytes, format!("make that node {advised} MiB or more in the device tree"))
        }
        DisplayMemory::Cma { bytes } => {
            ("contiguous memory (CMA)", *bytes, format!("boot with cma={advised}M or more"))
        }
        _ => return Finding::ok(CHECK, "frames need no contiguous memory"),
    };
    let detail = format!(
        "{pool} has {:.1} MiB, and paneld needs {:.1} MiB beside what a UI takes",
        mib(bytes),
        mib(needed)
    );
    if bytes >= needed {
        Finding::ok(CHECK, detail)
    } else {
        Finding::warn(CHECK, detail, &format!("{remedy}, which also holds three frames of a UI"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::doctor::Verdict;

    #[test]
    fn a_kernel_that_cannot_freeze_is_named() {
        for (release, cgroups, scope, verdict, detail) in [
            ("5.15.137-vim4\n", true, "1\n", Verdict::Ok, "the kernel can"),
            ("5.4.210\n", true, "0\n", Verdict::Fail, "Linux 5.4.210 is older"),
            ("6.1.0-9-arm64\n", false, "0\n", Verdict::Fail, "there are no cgroups"),
            ("6.12-rc1\n", true, "3\n", Verdict::Fail, "kernel.yama.ptrace_scope is 3"),
        ] {
            let read = |path: &str| match path.rsplit('/').next() {
                Some("osrelease") => Some(release.to_owned()),
                Some("ptrace_scope") => Some(scope.to_owned()),
                _ => cgroups.then(String::new),
            };
            let finding = freezing(read, Handover::Freeze);
            assert!(finding.verdict == verdict && finding.detail.starts_with(detail), "{release}");
        }
    }
}
