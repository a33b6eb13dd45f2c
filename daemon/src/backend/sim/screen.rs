//! The simulated display, and the ways to reach the UI on it.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use drm_modes::Mode;
use nix::time::ClockId;
use paneld_board::config::Handover;
use paneld_care::{EvidenceChoice, Sight, Source};
use paneld_judge::Change;
use paneld_patterns::Picture;
use paneld_sequencer::Vblank;

use super::panel::Target;
use super::picture::Picture as UiPicture;
use super::simulator::Simulator;
use super::ui::UI_VT;
use crate::ports::{
    CrtcPoll, DeviceResult, During, Error, Lease, ModeList, PlaneState, Sampler, Screen, Ui,
};
use crate::sys::{Mailbox, clock};
use crate::systemd::{HelperRequest, UiState};

pub struct SimulatedScreen {
    pub simulator: Simulator,
    pub events: Mailbox<()>,
}

impl SimulatedScreen {
    fn modeset(&self, target: Target, mode: Option<Mode>) -> DeviceResult {
        std::thread::sleep(self.simulator.with(|panel| panel.modeset_delay));
        let done = self.simulator.with(|panel| {
            if panel.ui.has_display {
                panel.violate("a modeset while the UI has the display".into());
            }
            panel.attempt(target).map(|()| panel.receive(Change::Signal(mode)))
        });
        done.during("set the mode")
    }

    fn ui_is_lessee(&self) -> bool {
        self.simulator.board.get().config.display.handover == Handover::Lease
    }
}

impl Screen for SimulatedScreen {
    /// After `ReleaseRequested` the UI lets go when a client calls `Released`. With no such client,
    /// it lets go at half the deadline.
    fn acquire_master(&mut self) -> bool {
        let Simulator { board, releases, .. } = &self.simulator;
        let (requested, answered) =
            (releases.requested.load(Ordering::SeqCst), releases.answered.load(Ordering::SeqCst));
        let patience = board.get().config.display.deadline() / 2;
        self.ui_is_lessee()
            || self.simulator.with(|panel| {
                let ui = &mut panel.ui;
                let asked_at =
                    (requested != ui.serial).then(|| *ui.asked_at.get_or_insert_with(Instant::now));
                ui.yields(
                    asked_at.is_some_and(|at| answered == requested || at.elapsed() >= patience),
                )
            })
    }

    fn drop_master(&mut self) -> DeviceResult {
        let serial = self.simulator.releases.requested.load(Ordering::SeqCst);
        self.simulator.with(|panel| {
            (panel.ui.serial, panel.ui.asked_at) = (serial, None);
            panel.ui.resume();
        });
        Ok(())
    }

    fn revoke_leases(&mut self) -> bool {
        self.simulator.with(|panel| panel.ui.yields(true))
    }

    fn lease(&mut self) -> Result<Lease, Error> {
        Err(Error::NotSupported("the simulator has no DRM device to lease".into()))
    }

    fn offer(&mut self) -> DeviceResult {
        let takes_lease = self.ui_is_lessee();
        self.simulator.with(|panel| panel.ui.has_display |= takes_lease);
        Ok(())
    }

    /// A moving picture has a new frame every millisecond, unless the UI is frozen or hung.
    fn ui_frames(&self) -> Vec<u32> {
        self.simulator.with(|panel| {
            let ui = &panel.ui;
            let moves = ui.picture == UiPicture::Moving && ui.has_display && !ui.hung;
            let frame = if moves { (clock::now().0 / 1_000_000) as u32 } else { 0 };
            (ui.has_display || ui.is_borrowed_from).then_some(frame).into_iter().collect()
        })
    }

    fn save_planes(&mut self) -> Vec<PlaneState> {
        Vec::new()
    }

    fn restore_planes(&mut self, _planes: &[PlaneState]) -> DeviceResult {
        Ok(())
    }

    fn listed_modes(&self) -> ModeList {
        ModeList::default()
    }

    fn prepare(&mut self, mode: Mode) -> DeviceResult {
        self.simulator
            .with(|panel| panel.attempt(Target::Prepare))
            .during(format_args!("use the mode {mode}"))
    }

    fn clear(&mut self) -> DeviceResult {
        Ok(())
    }

    fn enable(&mut self, mode: Mode) -> DeviceResult {
        self.modeset(Target::SignalOn, Some(mode))
    }

    fn disable(&mut self) -> DeviceResult {
        self.modeset(Target::SignalOff, None)
    }

    /// Nobody sees the frame, so only its time on the wire is simulated.
    fn show(&mut self, _picture: &dyn Picture, _elapsed: Duration) -> DeviceResult {
        let mode = self.mode_on_wire().ok_or_else(|| io::Error::other("there is no signal"));
        std::thread::sleep(mode.during("show a picture")?.frame_period());
        Ok(())
    }

    fn show_black(&mut self) -> DeviceResult {
        Ok(())
    }

    fn poll_crtc(&mut self) -> CrtcPoll {
        CrtcPoll { interrupted: !self.events.take().is_empty(), again_in: None }
    }

    fn mode_on_wire(&mut self) -> Option<Mode> {
        self.simulator.with(|panel| panel.signal()).map(|(mode, _)| mode)
    }

    fn vblank(&mut self) -> Option<Vblank> {
        let (signal, ppm) = self.simulator.with(|panel| (panel.signal(), panel.clock_error_ppm));
        let (mode, since) = signal?;
        let hertz = mode.refresh_hz() * (1.0 + f64::from(ppm) / 1e6);
        let frames = (clock::now().since(since).as_secs_f64() * hertz).floor();
        Some(Vblank { count: frames as u64, nanos: since.0 + (frames / hertz * 1e9) as i64 })
    }
}

impl AsFd for SimulatedScreen {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.events.as_fd()
    }
}

impl Ui for Simulator {
    fn holder(&self) -> String {
        "the simulated UI".into()
    }

    fn manage_unit(&self, request: HelperRequest) -> io::Result<()> {
        tracing::info!(%request, "the simulated UI's unit: {request}");
        self.with(|panel| {
            let ui = &mut panel.ui;
            match request {
                HelperRequest::FreezeUi => (ui.has_display, ui.is_borrowed_from) = (false, true),
                HelperRequest::ThawUi => {}
                HelperRequest::ResumeUi => ui.is_borrowed_from = false,
                HelperRequest::StartUi | HelperRequest::RestartUi => ui.unit_runs = true,
                _ => ui.unit_runs = false,
            }
            ui.hung &= request != HelperRequest::KillUi;
            ui.resume();
        });
        Ok(())
    }

    fn resume(&self) -> io::Result<UiState> {
        self.manage_unit(HelperRequest::ResumeUi)?;
        Ok(if self.with(|panel| panel.ui.unit_runs) { UiState::Running } else { UiState::Stopped })
    }

    fn active_vt(&self) -> io::Result<u8> {
        Ok(self
            .with(|panel| if panel.ui.hung && panel.ui.has_display { UI_VT } else { panel.ui.vt }))
    }

    fn activate_vt(&self, number: u8) -> io::Result<()> {
        tracing::info!(vt = number, "the simulated console switches to VT {number}");
        self.with(|panel| {
            panel.ui.vt = number;
            panel.ui.resume();
        });
        Ok(())
    }
}

impl Sampler for Simulator {
    fn sample(
        &mut self,
        _: EvidenceChoice,
        _: bool,
        _: &mut Vec<String>,
    ) -> io::Result<Option<(Source, Sight)>> {
        let (mode, picture) = (self.board.get().mode, self.with(|panel| panel.ui.picture));
        let size = (mode.hdisplay.into(), mode.vdisplay.into());
        Ok(picture
            .sight(size, clock::time_on(ClockId::CLOCK_BOOTTIME))
            .map(|sight| (Source::Pixels, sight)))
    }
}
