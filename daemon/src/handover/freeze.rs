//! Borrowing the display from a UI that knows nothing of paneld, by freezing it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use paneld_board::config::Handover as Kind;
use serde::{Deserialize, Serialize};

use super::kinds::{Comeback, Handover};
use crate::ports::{DeviceResult, During, PlaneState, Screen, Ui};
use crate::sys::{LiveBoard, Store, Stored, Warnings};
use crate::systemd::{HelperRequest, UiState};

const RESUME_AGAIN_AFTER: Duration = Duration::from_secs(1);
const TOPIC: &str = "frozen UI";

/// The UI's picture, from just before it is frozen until it has the display again.
#[derive(Default, Serialize, Deserialize)]
struct Borrowed(Vec<PlaneState>);

impl Stored for Borrowed {
    const FILE: &'static str = "ui-planes.json";
}

pub struct Freeze {
    board: LiveBoard,
    ui: Arc<dyn Ui>,
    session: Store,
    warnings: Warnings,
    borrowed: Option<Borrowed>,
    owed: Option<Owed>,
}

/// What is left of giving the display back. It is slow or has failed, so the backlight does not wait.
#[derive(Clone, Copy)]
enum Owed {
    Resume(Instant),
    Start(HelperRequest),
}

impl Freeze {
    pub fn new(board: LiveBoard, ui: Arc<dyn Ui>, session: Store, warnings: Warnings) -> Self {
        Self { borrowed: session.get(), board, ui, session, warnings, owed: None }
    }

    fn remember(&mut self, planes: Vec<PlaneState>) {
        let _ = self.session.save(self.borrowed.insert(Borrowed(planes)));
    }

    fn put_back(&mut self, screen: &mut dyn Screen) -> DeviceResult<Comeback> {
        // Without master, an earlier process has done this, or nothing was taken.
        if let Some(Borrowed(planes)) = &self.borrowed
            && screen.ui_frames().is_empty()
            && screen.acquire_master()
            && let Err(error) = screen.restore_planes(planes)
        {
            tracing::warn!("{error}; the screen stays black until the UI draws");
        }
        screen.drop_master()?;
        self.resume()
    }

    fn resume(&mut self) -> DeviceResult<Comeback> {
        self.owed = Some(Owed::Resume(Instant::now() + RESUME_AGAIN_AFTER));
        let state = self.ui.resume().during("resume the UI")?;
        self.session.remove::<Borrowed>();
        self.warnings.set(TOPIC, None);
        self.borrowed = None;
        // As a last resort it leaves the unit to the usual handover.
        let starts = self.board.get().config.display.handover == Kind::Freeze;
        self.owed = match state {
            UiState::LockedOut if starts => Some(Owed::Start(HelperRequest::RestartUi)),
            UiState::Stopped if starts => Some(Owed::Start(HelperRequest::StartUi)),
            _ => None,
        };
        Ok(if self.owed.is_some() { Comeback::Restarted } else { Comeback::Thawed })
    }
}

impl Handover for Freeze {
    /// Even if master is free: a UI that is still starting would go for it a moment later.
    fn request_master(&mut self, screen: &mut dyn Screen) -> DeviceResult {
        self.owed = None;
        if self.borrowed.is_none() {
            self.remember(Vec::new());
        }
        let frozen = self.ui.manage_unit(HelperRequest::FreezeUi).during("freeze the UI");
        // With nothing of the UI's on screen, what an earlier process saved is still its picture.
        let planes = screen.save_planes();
        if !planes.is_empty() {
            self.remember(planes);
        }
        frozen
    }

    fn taken(&mut self) {
        if self.board.get().config.display.keep_running
            && let Err(error) = self.ui.manage_unit(HelperRequest::ThawUi)
        {
            tracing::warn!("cannot let the UI run on: {error}");
        }
    }

    fn give_back(&mut self, screen: &mut dyn Screen, _new_mode: bool) -> DeviceResult<Comeback> {
        if self.borrowed.is_some() {
            return self.put_back(screen);
        }
        screen.drop_master()?;
        self.owed = Some(Owed::Resume(Instant::now()));
        Ok(Comeback::Told)
    }

    /// The picture stays saved, for the next start.
    fn leave(&mut self, screen: &mut dyn Screen) -> DeviceResult {
        if self.borrowed.is_some() {
            screen.drop_master()?;
            self.ui.resume().during("resume the UI")?;
        }
        Ok(())
    }

    fn poll(&mut self) -> bool {
        if matches!(self.owed, Some(Owed::Resume(at)) if at <= Instant::now())
            && let Err(error) = self.resume()
        {
            self.warnings.set(TOPIC, Some(error.to_string()));
        }
        if let Some(Owed::Start(request)) = self.owed.take_if(|owed| matches!(owed, Owed::Start(_)))
        {
            let started = self.ui.manage_unit(request).during("start the UI");
            self.warnings.set(TOPIC, started.err().map(|error| error.to_string()));
        }
        self.owed.is_some()
    }
}

/// Another handover, which freezes a UI that does not let go in time.
///
/// It also ends a loan that was taken under an earlier config.
pub struct LastResort {
    pub usual: Box<dyn Handover>,
    pub freeze: Freeze,
}

impl Handover for LastResort {
    fn request_master(&mut self, screen: &mut dyn Screen) -> DeviceResult {
        match self.freeze.borrowed {
            Some(_) => self.freeze.request_master(screen),
            None => self.usual.request_master(screen),
        }
    }

    fn taken(&mut self) {
        if self.freeze.borrowed.is_none() {
            self.usual.taken();
        }
    }

    fn refused_by(&mut self, holder: &str, screen: &mut dyn Screen) -> Option<DeviceResult> {
        self.usual.refused_by(holder, screen);
        let may_freeze = self.freeze.board.get().config.display.freezes_as_last_resort();
        (may_freeze && self.freeze.borrowed.is_none()).then(|| {
            tracing::warn!("{holder} does not let go of the display, so the UI is frozen");
            self.freeze.request_master(screen)
        })
    }

    fn give_back(&mut self, screen: &mut dyn Screen, new_mode: bool) -> DeviceResult<Comeback> {
        let resumed = self.freeze.borrowed.is_some().then(|| self.freeze.put_back(screen));
        let comeback = self.usual.give_back(screen, new_mode);
        resumed.transpose().and(comeback)
    }

    fn leave(&mut self, screen: &mut dyn Screen) -> DeviceResult {
        self.freeze.leave(screen)
    }

    fn poll(&mut self) -> bool {
        self.freeze.poll() | self.usual.poll()
    }
}
