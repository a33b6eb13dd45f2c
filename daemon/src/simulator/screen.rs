//! The simulated display, with a simulated UI that can be made to misbehave.

use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use drm_modes::Mode;
use paneld_dbus::Error;
use paneld_judge::Change;
use paneld_patterns::Picture;

use super::{Simulator, Target};
use crate::clock;
use crate::display::{Lease, Look, Screen, Vblank};
use crate::threads::Mailbox;

pub struct SimulatedScreen {
    simulator: Simulator,
    alarm: Mailbox<()>,
}

impl SimulatedScreen {
    pub fn new(simulator: Simulator, alarm: Mailbox<()>) -> Self {
        Self { simulator, alarm }
    }

    fn modeset(&self, target: Target, mode: Option<Mode>) -> Result<(), String> {
        std::thread::sleep(self.simulator.with(|panel| panel.modeset_delay));
        let done = self.simulator.with(|panel| {
            if panel.ui_has_display {
                panel.violate("a modeset while the UI has the display".into());
            }
            panel.attempt(target).map(|()| panel.receive(Change::Signal(mode)))
        });
        done.map_err(|error| format!("cannot set the mode: {error}"))
    }
}

impl Screen for SimulatedScreen {
    fn ask(&mut self) -> Result<(), String> {
        Ok(())
    }

    fn try_take(&mut self) -> bool {
        self.simulator.with(|panel| {
            panel.ui_has_display &= panel.ui_hung;
            !panel.ui_has_display
        })
    }

    fn refused(&mut self) -> String {
        "the simulated UI".into()
    }

    fn release(&mut self, _new_mode: bool) -> Result<(), String> {
        self.simulator.with(|panel| panel.ui_has_display = true);
        Ok(())
    }

    fn lease(&mut self) -> Result<Lease, Error> {
        Err(Error::NotSupported("the simulator has no DRM device to lease".into()))
    }

    fn prepare(&mut self, mode: Mode) -> Result<(), String> {
        let tested = self.simulator.with(|panel| panel.attempt(Target::Prepare));
        tested.map_err(|error| format!("cannot use the mode {mode}: {error}"))
    }

    fn clear(&mut self) -> Result<(), String> {
        Ok(())
    }

    fn enable(&mut self, mode: Mode) -> Result<(), String> {
        self.modeset(Target::SignalOn, Some(mode))
    }

    fn disable(&mut self) -> Result<(), String> {
        self.modeset(Target::SignalOff, None)
    }

    /// Nobody sees the frame, so only its time on the wire is simulated.
    fn show(&mut self, _picture: &dyn Picture, _elapsed: Duration) -> Result<(), String> {
        let mode = self.mode_on_wire().ok_or("cannot show a picture with no signal")?;
        std::thread::sleep(mode.frame_period());
        Ok(())
    }

    fn show_black(&mut self) -> Result<(), String> {
        Ok(())
    }

    fn alarm(&self) -> BorrowedFd<'_> {
        self.alarm.as_fd()
    }

    fn look(&mut self) -> Look {
        Look { interrupted: !self.alarm.take().is_empty(), again_in: None }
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
