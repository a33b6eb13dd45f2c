//! Taking the display from a compositor by switching virtual terminals, and giving it back.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::handover;
use crate::context::Context;
use crate::store::Stored;

nix::ioctl_write_int_bad!(vt_activate, 0x5606);

/// A UI that has let go of master and has not switched by then never will.
const UI_DIED: Duration = Duration::from_secs(5);

/// The terminal to go back to. A restart must not forget it.
#[derive(Serialize, Deserialize)]
struct UiTerminal(u8);

impl Stored for UiTerminal {
    const FILE: &'static str = "ui-terminal.json";
}

/// The program that was asked for a switch and has not answered.
#[derive(Serialize, Deserialize)]
struct Unanswered(String);

impl Stored for Unanswered {
    const FILE: &'static str = "unanswered-switch.json";
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Idle,
    Asked,
    Switched,
    /// We will get our terminal once the UI answers, and are to leave it again.
    Unwanted {
        since: Instant,
    },
}

pub struct Switch {
    context: Context,
    progress: Progress,
}

impl Switch {
    pub fn new(context: &Context) -> Self {
        Self { context: context.clone(), progress: Progress::Idle }
    }

    fn ours(&self) -> u8 {
        self.context.board().config.display.vt
    }

    fn is_on_ours(&self) -> bool {
        active().ok() == Some(self.ours())
    }

    pub fn ask(&mut self) -> Result<(), String> {
        self.progress = Progress::Asked;
        let session = &self.context.session;
        // Requests queue up for a hung Weston, which takes every second one for its return.
        if let Ok(Some(Unanswered(asked))) = session.load()
            && asked == handover::holder(&self.context)
        {
            return Ok(());
        }
        let switch = || {
            let active = active()?;
            if active != self.ours() {
                let _ = session.save(&UiTerminal(active));
            }
            activate(self.ours())
        };
        switch().map_err(|error| format!("cannot switch to VT {}: {error}", self.ours()))
    }

    pub fn refused_by(&self, holder: &str) {
        if !self.is_on_ours() {
            let _ = self.context.session.save(&Unanswered(holder.to_owned()));
        }
    }

    pub fn taken(&mut self) {
        self.context.session.remove::<Unanswered>();
        if self.is_unwanted() {
            self.progress = Progress::Asked;
        }
    }

    /// The caller has dropped DRM master. True if the UI has been switched back to.
    pub fn give_back(&mut self) -> Result<bool, String> {
        let progress = std::mem::replace(&mut self.progress, Progress::Idle);
        if self.is_on_ours() {
            self.context.session.remove::<Unanswered>();
            let UiTerminal(number) =
                self.context.session.load().ok().flatten().unwrap_or(UiTerminal(1));
            activate(number).map_err(|error| format!("cannot switch to VT {number}: {error}"))?;
            return Ok(true);
        }
        if progress == Progress::Switched {
            // The UI was switched to by hand and found master taken. It tries again at a switch.
            self.ask()?;
        }
        if progress != Progress::Idle || self.is_unanswered() {
            self.progress = Progress::Unwanted { since: Instant::now() };
        }
        Ok(false)
    }

    fn is_unwanted(&self) -> bool {
        matches!(self.progress, Progress::Unwanted { .. })
    }

    fn is_unanswered(&self) -> bool {
        matches!(self.context.session.load::<Unanswered>(), Ok(Some(_)))
    }

    /// Follows a switch that is under way. True while it has to be called again soon.
    pub fn tend(&mut self) -> bool {
        match self.progress {
            Progress::Asked if self.is_on_ours() => self.progress = Progress::Switched,
            Progress::Unwanted { .. } if self.is_on_ours() => drop(self.give_back()),
            Progress::Unwanted { since } if since.elapsed() > UI_DIED && !self.is_unanswered() => {
                self.progress = Progress::Idle;
            }
            _ => {}
        }
        self.is_unwanted()
    }
}

fn active() -> io::Result<u8> {
    let name = fs::read_to_string("/sys/class/tty/tty0/active")?;
    name.trim().trim_start_matches("tty").parse().map_err(io::Error::other)
}

/// Asks for the switch, which happens only once the program on the present terminal agrees.
fn activate(number: u8) -> io::Result<()> {
    // Opened each time, because a UI's start hangs up every earlier opener.
    let console =
        File::options().write(true).custom_flags(nix::libc::O_NOCTTY).open("/dev/tty0")?;
    // SAFETY: this ioctl takes a plain number.
    unsafe { vt_activate(console.as_raw_fd(), number.into()) }?;
    Ok(())
}
