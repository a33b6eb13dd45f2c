//! Taking the display from a compositor by switching virtual terminals, and giving it back.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::kinds::{Comeback, Handover};
use crate::ports::{DeviceResult, During, Screen, Ui};
use crate::sys::{LiveBoard, Store, Stored};
use crate::systemd::HelperRequest;

/// A UI that has dropped master and has not switched by then never will.
const UI_DIED: Duration = Duration::from_secs(5);
const POLL_FIRST_FRAME: Duration = Duration::from_millis(10);

/// The VT to go back to. A restart must not forget it.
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
    /// Since then the switch is no longer wanted. If the UI still agrees to it, it is undone.
    Unwanted(Instant),
}

pub struct Vt {
    board: LiveBoard,
    ui: Arc<dyn Ui>,
    session: Store,
    ours: u8,
    progress: Progress,
}

impl Vt {
    pub fn new(board: LiveBoard, ui: Arc<dyn Ui>, session: Store) -> Self {
        Self { ours: board.get().config.display.vt, board, ui, session, progress: Progress::Idle }
    }

    fn is_on_ours(&self) -> bool {
        self.ui.active_vt().ok() == Some(self.ours)
    }

    fn activate(&self, number: u8) -> DeviceResult {
        self.ui.activate_vt(number).during(format_args!("switch to VT {number}"))
    }

    fn switch_to_ours(&mut self) -> DeviceResult {
        self.progress = Progress::Asked;
        // Requests queue up for a hung Weston, which takes every second one for its return.
        if self.session.get().is_some_and(|Unanswered(asked)| asked == self.ui.holder()) {
            return Ok(());
        }
        let active = self.ui.active_vt().during("read the active VT")?;
        if active != self.ours {
            let _ = self.session.save(&UiTerminal(active));
        }
        self.activate(self.ours)
    }

    /// True if the UI's VT was switched to.
    fn switch_back(&mut self) -> DeviceResult<bool> {
        let progress = std::mem::replace(&mut self.progress, Progress::Idle);
        if self.is_on_ours() {
            self.session.remove::<Unanswered>();
            return self.activate(self.session.get().map_or(1, |UiTerminal(n)| n)).map(|()| true);
        }
        if progress == Progress::Switched {
            // The UI was switched to by hand and found master taken. It tries again at a switch.
            self.switch_to_ours()?;
        }
        if progress != Progress::Idle || self.is_unanswered() {
            self.progress = Progress::Unwanted(Instant::now());
        }
        Ok(false)
    }

    fn is_unanswered(&self) -> bool {
        self.session.get::<Unanswered>().is_some()
    }
}

impl Handover for Vt {
    fn request_master(&mut self, screen: &mut dyn Screen) -> DeviceResult {
        if screen.acquire_master() { Ok(()) } else { self.switch_to_ours() }
    }

    fn taken(&mut self) {
        self.session.remove::<Unanswered>();
        if let Progress::Unwanted(_) = self.progress {
            self.progress = Progress::Asked;
        }
    }

    fn refused_by(&mut self, holder: &str, _screen: &mut dyn Screen) -> Option<DeviceResult> {
        if !self.is_on_ours() {
            let _ = self.session.save(&Unanswered(holder.to_owned()));
        }
        None
    }

    fn give_back(&mut self, screen: &mut dyn Screen, new_mode: bool) -> DeviceResult<Comeback> {
        let config = &self.board.get().config.display;
        let ui = config.unit.as_ref().map(|_| self.ui.clone());
        let manage = |request| ui.as_ref().map_or(Ok(()), |ui| ui.manage_unit(request));
        // A compositor that was only switched away would put its old mode back.
        let ended = if new_mode { manage(HelperRequest::EndUi) } else { Ok(()) };
        screen.drop_master()?;
        if self.switch_back()? && new_mode && config.ui_may_restore_mode() {
            // Only its first frame shows whether the UI keeps the new mode.
            let give_up = Instant::now() + config.deadline();
            while screen.ui_frames().is_empty() && Instant::now() < give_up {
                std::thread::sleep(POLL_FIRST_FRAME);
            }
        }
        manage(HelperRequest::StartUi).during("start the UI").and(ended.during("stop the UI"))?;
        Ok(if new_mode && ui.is_some() { Comeback::Restarted } else { Comeback::Told })
    }

    fn poll(&mut self) -> bool {
        match self.progress {
            Progress::Asked if self.is_on_ours() => self.progress = Progress::Switched,
            Progress::Unwanted(_) if self.is_on_ours() => drop(self.switch_back()),
            Progress::Unwanted(since) if since.elapsed() > UI_DIED && !self.is_unanswered() => {
                self.progress = Progress::Idle;
            }
            _ => {}
        }
        matches!(self.progress, Progress::Unwanted(_))
    }
}
