//! The thread that does the slow work on the display, and watches what other programs do to it.

use std::io;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use drm_modes::Mode;
use paneld_board::config::Handover as Kind;
use paneld_patterns::Picture;
use paneld_sequencer::{DisplayOp, MeasuredRate, RateMeter};

use super::command::Reply;
use crate::handover::{Activity, Handover, Sharing, Trial};
use crate::ports::{DeviceError, DeviceResult, Error, Lease, Screen};
use crate::sys::{Mailbox, Priority, Sender, mailbox, threads};

/// Nothing tells when DRM master becomes free, so it is tried: often at first, then seldom.
const TRY_MASTER: Duration = Duration::from_millis(10);
const TRY_MASTER_AGAIN: Duration = Duration::from_millis(200);
const POLL_HANDOVER: Duration = Duration::from_millis(100);
/// The first vblanks after a modeset may be uneven.
const MEASURE_AFTER: Duration = Duration::from_millis(40);
/// Only timestamps with much jitter need more than 0.3 s.
const MEASURE_AT_MOST: Duration = Duration::from_secs(3);

pub enum DisplayCommand {
    Run(DisplayOp),
    Show(u32, Arc<dyn Picture>),
    EndShow,
    Lease(Reply<Lease>),
    /// The next claim is for a change of rate.
    WatchUi,
    Leave(Reply),
    Poll,
    Quit,
}

pub enum DisplayEvent {
    /// Answers [`DisplayOp::Claim`]. If it failed, the text names who keeps the display.
    Claimed(Option<String>),
    Done(DisplayOp, DeviceResult),
    ReleaseRequested(u32),
    /// Another program changed what is on the wire.
    Seen(Option<Mode>),
    /// `None` if the driver counts no vblanks.
    Measured(Mode, Option<MeasuredRate>),
    /// The first frame is up, or a frame failed.
    Shown(u32, DeviceResult),
    /// Whether it will shortly be known if the UI can draw in a new mode.
    UiOnTrial(bool),
    /// It cannot. With what it did, and the mode to go back to.
    UiFailed(String, Mode),
}

/// The thread ends when this is dropped.
pub struct DisplayThread {
    pub commands: Sender<DisplayCommand>,
    pub events: Mailbox<DisplayEvent>,
}

impl DisplayThread {
    pub fn start(
        screen: Box<dyn Screen>,
        on_wire: Option<Mode>,
        sharing: Sharing,
    ) -> io::Result<Self> {
        let ((commands, inbox), (sender, events)) = (mailbox()?, mailbox()?);
        let requests = sender.clone();
        let announce = move |serial| requests.send(DisplayEvent::ReleaseRequested(serial));
        let mut worker = Worker {
            screen,
            handover: sharing.handover(Box::new(announce)),
            sharing,
            events: sender,
            on_wire,
            left_by_ui: on_wire,
            ui_before: Default::default(),
            trial: None,
            claim: None,
            refused_before: false,
            animation: None,
            measuring: None,
            measure_again_after: MEASURE_AT_MOST,
        };
        worker.now_on_wire(on_wire);
        threads::spawn("display", Priority::Display, move || worker.run(&inbox))?;
        Ok(Self { commands, events })
    }
}

impl Drop for DisplayThread {
    fn drop(&mut self) {
        self.commands.send(DisplayCommand::Quit);
    }
}

struct Claim {
    deadline: Instant,
    /// Why the UI could not be asked.
    error: Option<DeviceError>,
}

struct Animation {
    id: u32,
    picture: Arc<dyn Picture>,
    began: Instant,
}

struct Worker {
    screen: Box<dyn Screen>,
    handover: Box<dyn Handover>,
    sharing: Sharing,
    events: Sender<DisplayEvent>,
    on_wire: Option<Mode>,
    /// The mode when the UI last had the display.
    left_by_ui: Option<Mode>,
    /// What the UI did and showed before it lost the display to a change of rate.
    ui_before: (Activity, Vec<u32>),
    trial: Option<Trial>,
    claim: Option<Claim>,
    refused_before: bool,
    animation: Option<Animation>,
    /// When the measuring of the rate starts or started.
    measuring: Option<(Instant, RateMeter)>,
    /// Before the next try, if this one ends in doubt. It doubles, to spare the wake-ups.
    measure_again_after: Duration,
}

impl Worker {
    fn run(mut self, inbox: &Mailbox<DisplayCommand>) {
        loop {
            for command in inbox.take() {
                match command {
                    DisplayCommand::Run(op) => self.begin(op),
                    DisplayCommand::Show(id, picture) => self.begin_show(id, picture),
                    DisplayCommand::EndShow => self.end_show(),
                    DisplayCommand::Lease(reply) => drop(reply.send(self.lease())),
                    DisplayCommand::WatchUi => self.watch_ui(),
                    DisplayCommand::Leave(reply) => {
                        let left = self.handover.leave(&mut *self.screen);
                        let _ = reply.send(left.map_err(Error::from));
                    }
                    DisplayCommand::Poll => {}
                    DisplayCommand::Quit => return,
                }
            }
            let handover = self.handover.poll().then_some(POLL_HANDOVER);
            let waits = [
                handover,
                self.poll_crtc(),
                self.poll_claim(),
                self.poll_trial(),
                self.measure(),
                self.animate(),
            ];
            threads::wait(&[inbox.as_fd(), self.screen.as_fd()], waits.into_iter().flatten().min());
        }
    }

    fn now_on_wire(&mut self, mode: Option<Mode>) {
        (self.on_wire, self.measure_again_after) = (mode, MEASURE_AT_MOST);
        self.measuring = mode.map(|_| (Instant::now() + MEASURE_AFTER, RateMeter::default()));
    }

    fn lease(&mut self) -> Result<Lease, Error> {
        match self.screen.acquire_master() {
            true => self.screen.lease(),
            false => {
                Err(Error::DisplayHeld(format!("{} holds the display", self.sharing.ui.holder())))
            }
        }
    }

    fn begin(&mut self, op: DisplayOp) {
        self.animation = None;
        let board = self.sharing.board.get();
        let result = match op {
            DisplayOp::Claim => {
                self.end_trial(None);
                let deadline = Instant::now() + board.config.display.deadline();
                let error = self.handover.request_master(&mut *self.screen).err();
                return self.claim = Some(Claim { deadline, error });
            }
            // Clearing a large frame is slow. It can wait for VDD unless the signal has a deadline.
            DisplayOp::Prepare(mode) => self.screen.prepare(mode.mode()).and_then(|()| {
                board.power.vdd_to_signal.max.map_or(Ok(()), |_| self.screen.clear())
            }),
            DisplayOp::Enable(mode) => {
                self.screen.enable(mode.mode()).inspect(|()| self.now_on_wire(Some(mode.mode())))
            }
            DisplayOp::Disable => self.screen.disable().inspect(|()| self.now_on_wire(None)),
            DisplayOp::Release => self.release(),
        };
        let prepared = matches!(op, DisplayOp::Prepare(_)) && result.is_ok();
        self.events.send(DisplayEvent::Done(op, result));
        if prepared {
            // A failure comes up again when the signal is enabled.
            let _ = self.screen.clear();
        }
    }

    fn release(&mut self) -> DeviceResult {
        self.refused_before = false;
        let before = std::mem::replace(&mut self.left_by_ui, self.on_wire);
        let old_mode = before.filter(|_| before != self.on_wire);
        let (activity, frames) = std::mem::take(&mut self.ui_before);
        // The UI must get the display even if paneld's picture cannot be taken down.
        let offered = self.screen.offer();
        let comeback = self.handover.give_back(&mut *self.screen, old_mode.is_some());
        if let (Ok(comeback), Some(old_mode)) = (&comeback, old_mode) {
            let deadline = self.sharing.board.get().config.display.deadline();
            self.trial = Trial::begin(activity, *comeback, old_mode, frames, deadline);
            let is_short = self.trial.as_ref().is_some_and(|trial| trial.is_short);
            self.events.send(DisplayEvent::UiOnTrial(is_short));
        }
        // The backlight may be waiting to hear whether the UI has changed the mode.
        self.poll_crtc();
        comeback.and(offered)
    }

    fn watch_ui(&mut self) {
        let is_frozen_next = self.sharing.board.get().config.display.handover == Kind::Freeze;
        self.ui_before.0 = Activity::of_ui(&*self.screen, is_frozen_next);
    }

    fn poll_trial(&mut self) -> Option<Duration> {
        let trial = self.trial.as_ref()?;
        match trial.poll(&*self.screen) {
            Ok(Some(wait)) => return Some(wait),
            Ok(None) => {
                // Its first frame may have come with a mode of its own.
                self.poll_crtc();
                self.end_trial(None);
            }
            Err(what) => self.end_trial(Some((what, trial.old_mode))),
        }
        None
    }

    fn end_trial(&mut self, failure: Option<(String, Mode)>) {
        if self.trial.take().is_some() {
            failure.into_iter().for_each(|(what, mode)| {
                self.events.send(DisplayEvent::UiFailed(what, mode));
            });
            self.events.send(DisplayEvent::UiOnTrial(false));
        }
    }

    fn poll_claim(&mut self) -> Option<Duration> {
        let deadline = self.claim.as_ref()?.deadline;
        let holder = if self.screen.acquire_master() && self.screen.revoke_leases() {
            if self.ui_before.0 == Activity::Drawing {
                self.ui_before.1 = self.screen.ui_frames();
            }
            self.handover.taken();
            self.handover.poll();
            // The UI may have changed the output on its way out.
            self.poll_crtc();
            None
        } else if Instant::now() < deadline {
            return Some(if self.refused_before { TRY_MASTER_AGAIN } else { TRY_MASTER });
        } else {
            let holder = self.sharing.ui.holder();
            if let Some(forced) = self.handover.refused_by(&holder, &mut *self.screen) {
                self.claim = Some(Claim { deadline, error: forced.err() });
                return Some(Duration::ZERO);
            }
            let also =
                self.claim.take()?.error.map(|error| format!(" ({error})")).unwrap_or_default();
            Some(format!("{holder} holds the display and does not let go{also}"))
        };
        (self.claim, self.refused_before) = (None, holder.is_some());
        self.events.send(DisplayEvent::Claimed(holder));
        None
    }

    fn poll_crtc(&mut self) -> Option<Duration> {
        if self.screen.poll_crtc().interrupted {
            self.saw(None);
        }
        let mode = self.screen.mode_on_wire();
        self.saw(mode);
        // The descriptor may have been armed or tripped since the first poll.
        let again = self.screen.poll_crtc();
        if again.interrupted {
            self.saw(None);
            return Some(Duration::ZERO);
        }
        again.again_in
    }

    fn saw(&mut self, mode: Option<Mode>) {
        if mode != self.on_wire {
            let is_another = mode != self.left_by_ui;
            self.now_on_wire(mode);
            self.left_by_ui = mode.or(self.left_by_ui);
            self.events.send(DisplayEvent::Seen(mode));
            if let Some(mode) = mode.filter(|_| is_another) {
                self.end_trial(Some(("set a mode of its own".into(), mode)));
            }
        }
    }

    fn measure(&mut self) -> Option<Duration> {
        let (mode, (start, meter)) = self.on_wire.zip(self.measuring.as_mut())?;
        if let Some(wait) = start.checked_duration_since(Instant::now()) {
            return Some(wait);
        }
        let vblank = self.screen.vblank().inspect(|vblank| meter.add(*vblank));
        let last = vblank.is_none() || start.elapsed() >= MEASURE_AT_MOST;
        let timing = &self.sharing.board.get().profile.timing;
        let sure = meter.result(mode, timing, false);
        if sure.is_none() && !last {
            return Some(mode.frame_period());
        }
        let (rate, pause) = (meter.result(mode, timing, true), self.measure_again_after);
        self.measuring = sure.is_none().then(|| (Instant::now() + pause, RateMeter::default()));
        self.measure_again_after *= 2;
        self.events.send(DisplayEvent::Measured(mode, rate));
        sure.is_none().then_some(pause)
    }

    fn begin_show(&mut self, id: u32, picture: Arc<dyn Picture>) {
        let began = Instant::now();
        let result = self.screen.show(&*picture, Duration::ZERO);
        self.animation =
            (result.is_ok() && picture.moves()).then_some(Animation { id, picture, began });
        self.events.send(DisplayEvent::Shown(id, result));
    }

    fn animate(&mut self) -> Option<Duration> {
        let Animation { id, picture, began } = self.animation.as_ref()?;
        if let Err(error) = self.screen.show(&**picture, began.elapsed()) {
            self.events.send(DisplayEvent::Shown(*id, Err(error)));
            self.animation = None;
        }
        Some(Duration::ZERO)
    }

    fn end_show(&mut self) {
        self.animation = None;
        if let Err(error) = self.screen.show_black() {
            tracing::warn!("cannot take the picture down: {error}");
        }
    }
}
