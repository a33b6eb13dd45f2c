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
use paneld_board::config::LeasePlane;
use paneld_board::devices::{self, AmlogicLcd, Connector};
use paneld_patterns::Picture;
use paneld_sequencer::Vblank;

use super::amlogic::{require_link, stop_link};
use super::frames::Frames;
use super::host::{Host, Scanout};
use super::kms::{Card, Listed, Pipe, Tripwire, latest_vblank, planes};
use crate::ports::{
    CrtcPoll, DeviceResult, During, Error, Lease, ModeList, Part, PlaneState, Screen,
};
use crate::systemd::{CONSOLE_STOPPED, HelperRequest, fd_store};

/// Polling serves where the tripwire cannot: with the CRTC off, or a driver that counts no vblanks.
const POLL_JUST_STOPPED: Duration = Duration::from_millis(10);
const JUST_STOPPED: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(100);

pub struct KmsScreen {
    host: Host,
    connector: Connector,
    /// On Amlogic's vendor kernel, this says whether there is a signal, and the CRTC does not.
    lcd: Option<AmlogicLcd>,
    pipe: Pipe,
    /// Where the next modeset moves the connector, since the present CRTC cannot do that mode.
    next_pipe: Option<Pipe>,
    /// As master, so that the driver has really done it.
    is_probed: bool,
    listed: Listed,
    /// No modeset is known since boot, so a bootloader's signal may run behind an idle CRTC.
    may_hide_signal: bool,
    frames: Frames,
    tripwire: Tripwire,
    running: bool,
    changed_at: Instant,
    /// Another program may commit.
    shared: bool,
    leased: bool,
}

impl KmsScreen {
    /// Opening a card takes master if nobody has it. The output is left as it is.
    pub fn open(
        connector: &Connector,
        inherited: Option<File>,
        first_this_boot: bool,
        store_as: &str,
        host: &Host,
    ) -> io::Result<Part> {
        if !devices::framebuffer_consoles(connector).is_empty()
            && !Path::new(CONSOLE_STOPPED).exists()
        {
            let stopped = host.helper.run(HelperRequest::StopConsole);
            let warning = stopped.err().map(|error| {
                format!(
                    "the kernel's console may send a signal while the panel is off ({error}): \
                     boot with drm_kms_helper.fbdev_emulation=0"
                )
            });
            host.warnings.set("console", warning);
        }
        let pipe_on = |file| Pipe::find(&Arc::new(Card::new(file)?), connector);
        let pipe = match inherited.and_then(|file| pipe_on(file).ok()) {
            Some(pipe) => pipe,
            None => {
                let pipe = pipe_on(File::options().read(true).write(true).open(&connector.card)?)?;
                fd_store::put(store_as, pipe.card.as_fd());
                pipe
            }
        };
        pipe.card.collect_frames(&[]);
        let leased = pipe.card.list_lessees().is_ok_and(|lessees| !lessees.is_empty());
        let owned = pipe.card.is_master() && !leased;
        let mut screen = Self {
            next_pipe: None,
            is_probed: false,
            listed: Listed::default(),
            may_hide_signal: false,
            host: host.clone(),
            connector: connector.clone(),
            lcd: AmlogicLcd::of(connector),
            pipe,
            frames: Frames::default(),
            tripwire: Tripwire::default(),
            running: false,
            changed_at: Instant::now(),
            shared: !owned,
            leased,
        };
        screen.probe()?;
        let (mode, is_idle) = (screen.signal()?, screen.pipe.mode_on_wire()?.is_none());
        // The display drivers of SoCs do not read back the state that they find.
        let is_soc = Path::new("/sys/firmware/devicetree/base").exists();
        screen.may_hide_signal = is_idle && is_soc && first_this_boot && screen.lcd.is_none();
        let may_hide_signal = screen.may_hide_signal || is_idle && mode.is_some();
        screen.running = mode.is_some();
        screen.publish();
        Ok(Part::Display { screen: Box::new(screen), mode, owned, may_hide_signal })
    }

    fn probe(&mut self) -> io::Result<()> {
        self.is_probed = self.pipe.card.is_master();
        let modes = self.pipe.probe().inspect_err(|_| self.is_probed = false)?;
        self.listed = match self.lcd {
            Some(_) if modes.is_empty() => return Err(io::Error::other("it lists no mode yet")),
            Some(_) => Listed::first_of(&modes),
            None => Listed::new(&modes, &self.host.board.get().profile.link),
        };
        Ok(())
    }

    fn signal(&self) -> io::Result<Option<Mode>> {
        match &self.lcd {
            // What cannot be read may be on, and VDD must not fall under it.
            Some(lcd) if lcd.link_is_on().unwrap_or(true) => Ok(self.listed.modes().pop()),
            Some(_) => Ok(None),
            None => self.pipe.mode_on_wire(),
        }
    }

    fn publish(&self) {
        let scanout = Scanout { card: self.pipe.card.clone(), crtc: self.pipe.crtc.object };
        self.host.scanout.send_replace(Some(scanout));
    }

    fn has_lessees(&self) -> bool {
        self.pipe.card.list_lessees().is_ok_and(|lessees| !lessees.is_empty())
    }

    fn read_mode(&mut self) -> io::Result<Option<Mode>> {
        if self.pipe.is_rerouted()? {
            self.pipe = Pipe::find(&self.pipe.card, &self.connector)?;
            self.publish();
        }
        // Armed first, so that no change can slip in after the reading. A change that is committed
        // but has not reached the wire yet fails here, and is polled for.
        if self.shared {
            let _ = self.tripwire.set(&self.pipe.card, self.pipe.crtc.object);
        }
        if self.shared && self.tripwire.finds_crtc_stopped() && self.lcd.is_none() {
            return Ok(None);
        }
        self.signal()
    }
}

impl Drop for KmsScreen {
    fn drop(&mut self) {
        let is_ours = |scanout: &mut Scanout| Arc::ptr_eq(&scanout.card, &self.pipe.card);
        self.host.scanout.send_if_modified(|scanout| scanout.take_if(is_ours).is_some());
    }
}

impl Screen for KmsScreen {
    fn acquire_master(&mut self) -> bool {
        self.pipe.card.is_master() || self.pipe.card.acquire_master_lock().is_ok()
    }

    fn drop_master(&mut self) -> DeviceResult {
        self.shared = true;
        // Before the UI can commit.
        let _ = self.tripwire.set(&self.pipe.card, self.pipe.crtc.object);
        match self.pipe.card.is_master() {
            true => self.pipe.card.release_master_lock().during("drop DRM master"),
            false => Ok(()),
        }
    }

    fn revoke_leases(&mut self) -> bool {
        let card = &self.pipe.card;
        let lessees = card.list_lessees().unwrap_or_default();
        if !lessees.iter().all(|lessee| card.revoke_lease(*lessee).is_ok() || !self.has_lessees()) {
            return false;
        }
        (self.shared, self.leased) = (false, false);
        if !lessees.is_empty() {
            // The lessee will now free its frames, which could take the signal with them.
            let _ = self.show_black();
        }
        true
    }

    fn offer(&mut self) -> DeviceResult {
        if !self.leased && self.frames.needs_black(&self.pipe) { self.show_black() } else { Ok(()) }
    }

    fn ui_frames(&self) -> Vec<u32> {
        planes::foreign_frames(&self.pipe)
    }

    fn save_planes(&mut self) -> Vec<PlaneState> {
        let (saved, cursor) = planes::save(&self.pipe);
        if !saved.is_empty() {
            self.frames.cursor = cursor;
        }
        saved
    }

    fn restore_planes(&mut self, saved: &[PlaneState]) -> DeviceResult {
        let cursor = self.frames.cursor.as_ref().map(|cursor| cursor.id);
        planes::restore(&self.pipe, saved, cursor).during("put the UI's picture back")
    }

    fn listed_modes(&self) -> ModeList {
        ModeList { modes: self.listed.modes(), is_fixed: self.lcd.is_some() }
    }

    fn lease(&mut self) -> Result<Lease, Error> {
        if self.has_lessees() {
            return Err(Error::Busy("another program has the lease".into()));
        }
        let plane = match self.host.board.get().config.display.lease_plane {
            LeasePlane::Overlay => self.pipe.rgb_overlay().ok_or_else(|| {
                let why = "this CRTC has no overlay plane that can show RGB\n  \
                           remove display.lease_plane";
                Error::NotSupported(why.into())
            })?,
            _ => self.pipe.primary.object,
        };
        let (connector, crtc) = (self.pipe.connector.object, self.pipe.crtc.object);
        let objects = [connector.into(), crtc.into(), plane.into()];
        let lease = self.pipe.card.create_lease(&objects, nix::libc::O_CLOEXEC as u32);
        let (_, fd) = lease.during("create a lease")?;
        (self.shared, self.leased) = (true, true);
        Ok(Lease { fd, connector: connector.into(), crtc: crtc.into(), plane: plane.into() })
    }

    fn prepare(&mut self, mode: Mode) -> DeviceResult {
        let board = self.host.board.get();
        if !self.is_probed {
            self.probe().during("probe the connector")?;
        }
        let frame = self
            .frames
            .uncleared(&self.pipe, &board)
            .during("get a frame of display memory (`panelctl doctor` checks for enough)")?;
        let (link, info) = (&board.profile.link, self.listed.modeinfo(mode, &board.profile.link));
        let test = |pipe: &Pipe| pipe.set_mode(&self.pipe, &info, link, frame, true);
        self.next_pipe = None;
        if let Err(refusal) = test(&self.pipe) {
            // The CRTCs of one SoC often differ in the largest mode that they can do.
            let others = Pipe::all(&self.pipe.card, &self.connector).unwrap_or_default();
            let able = others.into_iter().find(|pipe| test(pipe).is_ok()).ok_or(refusal);
            self.next_pipe = Some(able.during(format_args!("use the mode {mode}"))?);
        }
        Ok(())
    }

    fn clear(&mut self) -> DeviceResult {
        let black = self.frames.black(&self.pipe, &self.host.board.get());
        black.map(drop).during("clear a frame")
    }

    fn enable(&mut self, mode: Mode) -> DeviceResult {
        if self.lcd.is_some() && matches!(self.pipe.mode_on_wire(), Ok(Some(_))) {
            // A UI's mode of another name has left the CRTC on, and the link off.
            self.disable()?;
        }
        let board = self.host.board.get();
        let black = self.frames.black(&self.pipe, &board);
        let (pipe, link) = (self.next_pipe.as_ref().unwrap_or(&self.pipe), &board.profile.link);
        let info = self.listed.modeinfo(mode, link);
        let result = black.and_then(|black| pipe.set_mode(&self.pipe, &info, link, black, false));
        self.may_hide_signal = false;
        if let Some(pipe) = self.next_pipe.take_if(|_| result.is_ok()) {
            self.pipe = pipe;
            self.publish();
        }
        // Our own modeset trips the tripwire too.
        self.tripwire.has_tripped(&self.pipe.card);
        self.frames.drop_picture(&self.pipe);
        let started = || self.lcd.as_ref().map_or(Ok(()), |lcd| require_link(lcd, true));
        result.and_then(|()| started()).during(format_args!("set the mode {mode}"))
    }

    fn disable(&mut self) -> DeviceResult {
        if self.may_hide_signal {
            // Start the CRTC first, since the driver stops only one that it knows to be running.
            let mode = self.host.board.get().mode;
            let _ = self.prepare(mode).and_then(|()| self.enable(mode));
        }
        let result = self.pipe.stop();
        self.tripwire.has_tripped(&self.pipe.card);
        result.and_then(|()| self.lcd.as_ref().map_or(Ok(()), stop_link)).during("stop the signal")
    }

    fn show(&mut self, picture: &dyn Picture, elapsed: Duration) -> DeviceResult {
        let shown = self.frames.show(&self.pipe, &self.host.board.get(), picture, elapsed);
        shown.during("show the picture")
    }

    fn show_black(&mut self) -> DeviceResult {
        if !self.pipe.card.is_master() || !matches!(self.pipe.mode_on_wire(), Ok(Some(_))) {
            return Ok(());
        }
        let black = self.frames.black(&self.pipe, &self.host.board.get());
        let result = black.and_then(|black| self.pipe.flip(black));
        self.frames.drop_picture(&self.pipe);
        result.during("show black")
    }

    fn poll_crtc(&mut self) -> CrtcPoll {
        let interrupted = self.tripwire.has_tripped(&self.pipe.card);
        if self.leased && !interrupted && !self.has_lessees() {
            (self.shared, self.leased) = (false, false);
            let _ = self.show_black();
        }
        let again_in = match self.shared && !self.tripwire.is_set() {
            true if !self.running && self.changed_at.elapsed() < JUST_STOPPED => {
                Some(POLL_JUST_STOPPED)
            }
            true => Some(POLL),
            false => None,
        };
        CrtcPoll { interrupted, again_in }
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

impl AsFd for KmsScreen {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.pipe.card.as_fd()
    }
}
