//! The thread that does the slow work on the display, and watches what other programs do to it.

use std::io;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use drm_modes::Mode;
use paneld_patterns::Picture;
use paneld_sequencer::DisplayOp;

use super::rate::{MeasuredRate, RateMeter};
use super::{Lease, Screen};
use crate::context::Context;
use crate::engine::{Command, Reply};
use crate::priority::Priority;
use crate::threads::{self, Mailbox, Sender};

/// Nothing tells when DRM master becomes free, so it is tried: often at first, then seldom.
const TRY_MASTER: Duration = Duration::from_millis(10);
const TRY_MASTER_AGAIN: Duration = Duration::from_millis(200);
/// The first vblanks after a modeset may be uneven.
const MEASURE_AFTER: Duration = Duration::from_millis(40);
/// Only timestamps with much jitter need more than 0.3 s.
const MEASURE_AT_MOST: Duration = Duration::from_secs(3);

pub enum Job {
    Run(DisplayOp),
    Show(u64, Arc<dyn Picture>),
    EndShow,
    Lease(Reply<Lease>),
    /// Look at the display now.
    Tend,
    Quit,
}

pub enum Report {
    Done(DisplayOp, Result<(), String>),
    /// Another program changed what is on the wire.
    Seen(Option<Mode>),
    /// `None` if the driver counts no vblanks.
    Measured(Mode, Option<MeasuredRate>),
    /// The first frame is up, or a frame failed.
    Shown(u64, Result<(), String>),
}

/// The thread ends when this is dropped.
pub struct Worker(Sender<Job>);

impl Worker {
    /// With `unhurried`, the first frame is cleared while VDD rises and not before.
    pub fn start(
        screen: Box<dyn Screen>,
        on_wire: Option<Mode>,
        unhurried: bool,
        context: Context,
    ) -> io::Result<Self> {
        let (jobs, mailbox) = threads::mailbox()?;
        let mut thread = Thread {
            screen,
            context,
            unhurried,
            on_wire,
            left_by_ui: on_wire,
            claim: None,
            refused_before: false,
            animation: None,
            measuring: None,
        };
        thread.now_on_wire(on_wire);
        threads::spawn("display", Priority::Display, move || thread.run(&mailbox))?;
        Ok(Self(jobs))
    }

    pub fn send(&self, job: Job) {
        self.0.send(job);
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.send(Job::Quit);
    }
}

struct Thread {
    screen: Box<dyn Screen>,
    context: Context,
    unhurried: bool,
    on_wire: Option<Mode>,
    /// The mode when the UI last had the display.
    left_by_ui: Option<Mode>,
    /// The deadline of a claim under way, and why asking for the display failed if it did.
    claim: Option<(Instant, Option<String>)>,
    refused_before: bool,
    animation: Option<(u64, Arc<dyn Picture>, Instant)>,
    /// When the measuring of the rate starts or started.
    measuring: Option<(Instant, RateMeter)>,
}

impl Thread {
    fn run(mut self, mailbox: &Mailbox<Job>) {
        loop {
            for job in mailbox.take() {
                match job {
                    Job::Run(op) => self.begin(op),
                    Job::Show(id, picture) => self.begin_show(id, picture),
                    Job::EndShow => self.end_show(),
                    Job::Lease(reply) => drop(reply.send(self.screen.lease())),
                    Job::Tend => {}
                    Job::Quit => return,
                }
            }
            let waits = [self.watch(), self.pursue_claim(), self.measure(), self.animate()];
            threads::wait(
                &[mailbox.as_fd(), self.screen.alarm()],
                waits.into_iter().flatten().min(),
            );
        }
    }

    fn report(&self, report: Report) {
        self.context.engine.send(Command::Display(report));
    }

    fn now_on_wire(&mut self, mode: Option<Mode>) {
        self.on_wire = mode;
        self.measuring = mode.map(|_| (Instant::now() + MEASURE_AFTER, RateMeter::default()));
    }

    fn begin(&mut self, op: DisplayOp) {
        self.animation = None;
        let result = match op {
            DisplayOp::Claim => {
                let deadline = Instant::now() + self.context.board().config.display.deadline();
                self.claim = Some((deadline, self.screen.ask().err()));
                return;
            }
            DisplayOp::Prepare(mode) => self
                .screen
                .prepare(mode.mode())
                .and_then(|()| if self.unhurried { Ok(()) } else { self.screen.clear() }),
            DisplayOp::Enable(mode) => {
                self.screen.enable(mode.mode()).inspect(|()| self.now_on_wire(Some(mode.mode())))
            }
            DisplayOp::Disable => self.screen.disable().inspect(|()| self.now_on_wire(None)),
            DisplayOp::Release => {
                self.refused_before = false;
                let before = std::mem::replace(&mut self.left_by_ui, self.on_wire);
                let released = self.screen.release(before.is_some() && before != self.on_wire);
                // The backlight may be waiting to hear whether the UI has changed the mode.
                self.watch();
                released
            }
        };
        let prepared = matches!(op, DisplayOp::Prepare(_)) && result.is_ok();
        self.report(Report::Done(op, result));
        if prepared {
            // A failure comes up again when the signal is enabled.
            let _ = self.screen.clear();
        }
    }

    fn pursue_claim(&mut self) -> Option<Duration> {
        let (deadline, _) = self.claim.as_ref()?;
        let result = if self.screen.try_take() {
            // The UI may have changed the output on its way out.
            self.watch();
            Ok(())
        } else if Instant::now() < *deadline {
            return Some(if self.refused_before { TRY_MASTER_AGAIN } else { TRY_MASTER });
        } else {
            let holder = self.screen.refused();
            let also = self.claim.take()?.1.map(|error| format!(" ({error})")).unwrap_or_default();
            Err(format!("{holder} holds the display and does not let go{also}"))
        };
        (self.claim, self.refused_before) = (None, result.is_err());
        self.report(Report::Done(DisplayOp::Claim, result));
        None
    }

    fn watch(&mut self) -> Option<Duration> {
        let look = self.screen.look();
        if look.interrupted && self.on_wire.is_some() {
            self.saw(None);
        }
        let mode = self.screen.mode_on_wire();
        if mode != self.on_wire {
            self.saw(mode);
        }
        // The alarm may have been set or lost since the first look.
        let again = self.screen.look();
        if again.interrupted && self.on_wire.is_some() {
            self.saw(None);
        }
        if again.interrupted { Some(Duration::ZERO) } else { again.again_in }
    }

    fn saw(&mut self, mode: Option<Mode>) {
        self.now_on_wire(mode);
        self.left_by_ui = mode.or(self.left_by_ui);
        self.report(Report::Seen(mode));
    }

    fn measure(&mut self) -> Option<Duration> {
        let (mode, (start, meter)) = self.on_wire.zip(self.measuring.as_mut())?;
        if let Some(wait) = start.checked_duration_since(Instant::now()) {
            return Some(wait);
        }
        let vblank = self.screen.vblank().inspect(|vblank| meter.add(*vblank));
        let last = vblank.is_none() || start.elapsed() >= MEASURE_AT_MOST;
        let rate = meter.result(mode, &self.context.board().profile.timing, last);
        if rate.is_none() && !last {
            return Some(mode.frame_period());
        }
        self.measuring = None;
        self.report(Report::Measured(mode, rate));
        None
    }

    fn begin_show(&mut self, id: u64, picture: Arc<dyn Picture>) {
        let began = Instant::now();
        let result = self.screen.show(&*picture, Duration::ZERO);
        self.animation = (result.is_ok() && picture.moves()).then_some((id, picture, began));
        self.report(Report::Shown(id, result));
    }

    fn animate(&mut self) -> Option<Duration> {
        let (id, picture, began) = self.animation.clone()?;
        if let Err(error) = self.screen.show(&*picture, began.elapsed()) {
            self.animation = None;
            self.report(Report::Shown(id, Err(error)));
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
