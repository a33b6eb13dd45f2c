//! The connector, DRM master, fbdev and display memory, all from sysfs, debugfs and /proc. Opening
//! the card would take master from a daemon or a UI that is about to start.

use drm_modes::Mode;
use nix::unistd::geteuid;
use paneld_board::config::Handover;
use paneld_board::devices::{self, Connector, DisplayMemory};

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
