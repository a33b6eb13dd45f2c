//! The real display back end.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use drm::Device as _;
use drm::control::Device as _;
use drm_modes::Mode;
use paneld_board::config::{Handover, LeasePlane};
use paneld_board::devices::{self, Connector};
use paneld_dbus::Error;
use paneld_patterns::Picture;

use super::frames::{self, Frames};
use super::kms::{Card, Pipe, Tripwire, latest_vblank};
use super::{Lease, Look, Screen, Vblank, handover, vt};
use crate::context::{Context, Scanout};
use crate::hardware::Part;
use crate::service::fd_store;
use crate::service::helper::{self, Errand};

/// Polling serves where the alarm cannot: with the CRTC off, or a driver that counts no vblanks.
const POLL_JUST_STOPPED: Duration = Duration::from_millis(10);
const JUST_STOPPED: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(100);

pub struct KmsScreen {
    context: Context,
    connector: Connector,
    pipe: Pipe,
    /// Where the next modeset moves the connector, since the present CRTC cannot do that mode.
    next_pipe: Option<Pipe>,
    is_probed: bool,
    /// No modeset is known since boot, so a bootloader's signal may run behind an idle CRTC.
    may_hide_signal: bool,
    frames: Frames,
    tripwire: Tripwire,
    running: bool,
    changed_at: Instant,
    /// Another program may commit.
    shared: bool,
    leased: bool,
    /// With `handover = "vt"`.
    switch: Option<vt::Switch>,
}

fn failed(what: &str) -> impl Fn(io::Error) -> String {
    move |error| format!("cannot {what}: {error}")
}

impl KmsScreen {
    /// Opening a card takes master if nobody has it. The output is left as it is.
    pub fn open(
        connector: &Connector,
        inherited: Option<File>,
        first_this_boot: bool,
        store_as: &str,
        context: &Context,
    ) -> io::Result<Part> {
        if !devices::framebuffer_consoles(connector).is_empty() {
            let stopped = helper::stop_console(&context.board());
            let warning = stopped.err().map(|error| {
                format!(
                    "the kernel's console may send a signal while the panel is off ({error}): \
                     boot with drm_kms_helper.fbdev_emulation=0"
                )
            });
            context.engine.warn("console", warning);
        }
        let pipe_on = |file| Pipe::find(&Arc::new(Card::new(file)?), &connector.name);
        let pipe = match inherited.and_then(|file| pipe_on(file).ok()) {
            Some(pipe) => pipe,
            None => {
                let pipe = pipe_on(File::options().read(true).write(true).open(&connector.card)?)?;
                fd_store::put(store_as, pipe.card.as_fd());
                pipe
            }
        };
        pipe.card.collect_frames(&[]);
        let mode = pipe.mode_on_wire()?;
        let leased = pipe.card.list_lessees().is_ok_and(|lessees| !lessees.is_empty());
        let owned = pipe.card.is_master() && !leased;
        // The display drivers of SoCs do not read back the state that they find.
        let is_soc = Path::new("/sys/firmware/devicetree/base").exists();
        let may_hide_signal = is_soc && first_this_boot && mode.is_none();
        let screen = Self {
            next_pipe: None,
            is_probed: false,
            may_hide_signal,
            context: context.clone(),
            connector: connector.clone(),
            pipe,
            frames: Frames::default(),
            tripwire: Tripwire::default(),
            running: mode.is_some(),
            changed_at: Instant::now(),
            shared: !owned,
            leased,
            switch: (context.board().config.display.handover == Handover::Vt)
                .then(|| vt::Switch::new(context)),
        };
        screen.publish();
        Ok(Part::Display { screen: Box::new(screen), mode, owned, may_hide_signal })
    }

    fn publish(&self) {
        let scanout = Scanout { card: self.pipe.card.clone(), crtc: self.pipe.crtc.object };
        self.context.scanout.send_replace(Some(scanout));
    }

    fn handover(&self) -> Handover {
        self.context.board().config.display.handover
    }

    /// Only with its first frame does a UI show whether it keeps the new mode.
    fn await_first_frame(&self) {
        let give_up = Instant::now() + self.context.board().config.display.deadline();
        while frames::shows_ours(&self.pipe) && Instant::now() < give_up {
            std::thread::sleep(POLL_JUST_STOPPED);
        }
    }

    fn has_lessees(&self) -> bool {
        self.pipe.card.list_lessees().is_ok_and(|lessees| !lessees.is_empty())
    }

    fn read_mode(&mut self) -> io::Result<Option<Mode>> {
        if self.pipe.is_rerouted()? {
            self.pipe = Pipe::find(&self.pipe.card, &self.connector.name)?;
            self.publish();
        }
        // Set first, so that no change can slip in between the reading and the alarm. A change that
        // is committed but has not reached the wire yet fails here, and is polled for.
        let watched = self.shared || self.handover() != Handover::Lease;
        if watched {
            let _ = self.tripwire.set(&self.pipe.card, self.pipe.crtc.object);
        }
        if self.shared && self.tripwire.finds_crtc_stopped() {
            return Ok(None);
        }
        self.pipe.mode_on_wire()
    }
}

impl Drop for KmsScreen {
    fn drop(&mut self) {
        let is_ours = |scanout: &mut Scanout| Arc::ptr_eq(&scanout.card, &self.pipe.card);
        self.context.scanout.send_if_modified(|scanout| scanout.take_if(is_ours).is_some());
    }
}

impl Screen for KmsScreen {
    fn ask(&mut self) -> Result<(), String> {
        let is_free = self.pipe.card.is_master() || self.pipe.card.acquire_master_lock().is_ok();
        // A unit that is still starting would go for the display a moment later.
        if is_free && self.handover() != Handover::Unit {
            return Ok(());
        }
        self.switch.as_mut().map_or_else(|| handover::ask(&self.context), vt::Switch::ask)
    }

    fn try_take(&mut self) -> bool {
        let card = self.pipe.card.clone();
        if !card.is_master() && card.acquire_master_lock().is_err() {
            return false;
        }
        let lessees = card.list_lessees().unwrap_or_default();
        if !lessees.iter().all(|lessee| card.revoke_lease(*lessee).is_ok() || !self.has_lessees()) {
            return false;
        }
        (self.shared, self.leased) = (false, false);
        self.switch.iter_mut().for_each(vt::Switch::taken);
        if !lessees.is_empty() {
            // The lessee will now free its frames, which could take the signal with them.
            let _ = self.show_black();
        }
        true
    }

    fn refused(&mut self) -> String {
        let holder = handover::holder(&self.context);
        self.switch.iter().for_each(|switch| switch.refused_by(&holder));
        holder
    }

    fn release(&mut self, new_mode: bool) -> Result<(), String> {
        let card = self.pipe.card.clone();
        if card.is_master() && !self.leased && self.frames.needs_black(&self.pipe) {
            self.show_black()?;
        }
        if self.handover() == Handover::Lease {
            return Ok(());
        }
        // A compositor that was only switched away would put its old mode back.
        let ended = match new_mode && self.switch.is_some() {
            true => handover::manage_unit(&self.context, Errand::EndUi),
            false => Ok(()),
        };
        self.shared = true;
        if card.is_master() {
            card.release_master_lock().map_err(failed("drop DRM master"))?;
        }
        let switched_back = self.switch.as_mut().map_or(Ok(false), vt::Switch::give_back)?;
        if switched_back && new_mode && self.context.board().config.display.ui_may_restore_mode() {
            self.await_first_frame();
        }
        handover::manage_unit(&self.context, Errand::StartUi).and(ended)
    }

    fn lease(&mut self) -> Result<Lease, Error> {
        let config = self.context.board().config.display.clone();
        let card = self.pipe.card.clone();
        if !card.is_master() && card.acquire_master_lock().is_err() {
            return Err(Error::DisplayHeld(format!(
                "{} holds the display",
                handover::holder(&self.context)
            )));
        }
        if self.has_lessees() {
            return Err(Error::Busy("another program has the lease".into()));
        }
        let plane = match config.lease_plane {
            LeasePlane::Overlay => self.pipe.rgb_overlay().ok_or_else(|| {
                let why = "this CRTC has no overlay plane that can show RGB\n  \
                           remove display.lease_plane";
                Error::NotSupported(why.into())
            })?,
            _ => self.pipe.primary.object,
        };
        let (connector, crtc) = (self.pipe.connector.object, self.pipe.crtc.object);
        let objects = [connector.into(), crtc.into(), plane.into()];
        let (_, fd) = card
            .create_lease(&objects, nix::libc::O_CLOEXEC as u32)
            .map_err(|error| Error::Io(format!("cannot create a lease: {error}")))?;
        (self.shared, self.leased) = (true, true);
        Ok(Lease { fd, connector: connector.into(), crtc: crtc.into(), plane: plane.into() })
    }

    fn prepare(&mut self, mode: Mode) -> Result<(), String> {
        let board = self.context.board();
        if !self.is_probed {
            self.pipe.probe().map_err(failed("probe the connector"))?;
            self.is_probed = true;
        }
        let frame = self.frames.uncleared(&self.pipe, &board).map_err(failed(
            "get a frame of display memory (`panelctl doctor` checks for enough)",
        ))?;
        let test = |pipe: &Pipe| pipe.set_mode(&self.pipe, mode, &board.profile.link, frame, true);
        self.next_pipe = None;
        if let Err(refusal) = test(&self.pipe) {
            // The CRTCs of one SoC often differ in the largest mode that they can do.
            let others = Pipe::all(&self.pipe.card, &self.connector.name).unwrap_or_default();
            let able = others.into_iter().find(|pipe| test(pipe).is_ok()).ok_or(refusal);
            self.next_pipe = Some(able.map_err(failed(&format!("use the mode {mode}")))?);
        }
        Ok(())
    }

    fn clear(&mut self) -> Result<(), String> {
        let black = self.frames.black(&self.pipe, &self.context.board());
        black.map(drop).map_err(failed("clear a frame"))
    }

    fn enable(&mut self, mode: Mode) -> Result<(), String> {
        let board = self.context.board();
        let black = self.frames.black(&self.pipe, &board);
        let (pipe, link) = (self.next_pipe.as_ref().unwrap_or(&self.pipe), &board.profile.link);
        let result = black.and_then(|black| pipe.set_mode(&self.pipe, mode, link, black, false));
        self.may_hide_signal = false;
        if let Some(pipe) = self.next_pipe.take_if(|_| result.is_ok()) {
            self.pipe = pipe;
            self.publish();
        }
        // Our own modeset trips the alarm too.
        self.tripwire.has_tripped(&self.pipe.card);
        self.frames.drop_picture(&self.pipe);
        result.map_err(failed(&format!("set the mode {mode}")))
    }

    fn disable(&mut self) -> Result<(), String> {
        if self.may_hide_signal {
            // The driver stops only a CRTC that it has started. If it cannot, nothing else can.
            let mode = self.context.board().mode;
            let _ = self.prepare(mode).and_then(|()| self.enable(mode));
        }
        let result = self.pipe.stop();
        self.tripwire.has_tripped(&self.pipe.card);
        result.map_err(failed("stop the signal"))
    }

    fn show(&mut self, picture: &dyn Picture, elapsed: Duration) -> Result<(), String> {
        let shown = self.frames.show(&self.pipe, &self.context.board(), picture, elapsed);
        shown.map_err(failed("show the picture"))
    }

    fn show_black(&mut self) -> Result<(), String> {
        if !self.pipe.card.is_master() || !matches!(self.pipe.mode_on_wire(), Ok(Some(_))) {
            return Ok(());
        }
        let black = self.frames.black(&self.pipe, &self.context.board());
        let result = black.and_then(|black| self.pipe.flip(black));
        self.frames.drop_picture(&self.pipe);
        result.map_err(failed("show black"))
    }

    fn alarm(&self) -> BorrowedFd<'_> {
        self.pipe.card.as_fd()
    }

    fn look(&mut self) -> Look {
        let interrupted = self.tripwire.has_tripped(&self.pipe.card);
        if self.leased && !interrupted && !self.has_lessees() {
            (self.shared, self.leased) = (false, false);
            let _ = self.show_black();
        }
        let switching = self.switch.as_mut().is_some_and(vt::Switch::tend);
        let again_in = match self.shared && !self.tripwire.is_set() || switching {
            true if !self.running && self.changed_at.elapsed() < JUST_STOPPED => {
                Some(POLL_JUST_STOPPED)
            }
            true => Some(POLL),
            false => None,
        };
        Look { interrupted, again_in }
    }

    fn mode_on_wire(&mut self) -> Option<Mode> {
        let mode = self.read_mode().ok().flatten();
        self.may_hide_signal &= mode.is_none();
        if std::mem::replace(&mut self.running, mode.is_some()) != self.running {
            self.changed_at = Instant::now();
        }
        mode
    }

    fn vblank(&mut self) -> Option<Vblank> {
        latest_vblank(&self.pipe.card, self.pipe.crtc.object).ok()
    }
}
