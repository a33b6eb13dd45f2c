//! Runs I2C work on a thread of its own, one call at a time, so that a stuck bus delays only I2C.

use std::any::Any;
use std::io;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use paneld_board::Board;
use paneld_dbus::VcomHistory;
use paneld_sequencer::Output;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot, watch};
use tokio::time::{sleep_until, timeout, timeout_at};

use super::dimming::Dimming;
use super::port::{Gate, Port, stuck};
use super::vcom::Vcom;
use crate::engine::{CallLimit, Command, Engine};
use crate::ports::{Error, I2cBus};
use crate::sys::{LiveBoard, Priority, Stores, Warnings, threads};

const MOST_CALLS: usize = 16;
/// These two together stay under the 25 s for which most clients wait.
const WAIT_FOR_TURN: Duration = Duration::from_secs(5);
const WAIT_FOR_WORK: Duration = Duration::from_secs(15);

pub fn not_supported(board: &Board, function: &str, table: &str) -> Error {
    let model = &board.profile.model;
    Error::NotSupported(format!("{model} has no {function}: its profile has no [{table}] table"))
}

/// A power-off waits for it, for up to four seconds. Dropping it lowers the pin.
struct OpenI2c(Engine);

impl Drop for OpenI2c {
    fn drop(&mut self) {
        self.0.send(Command::CloseI2c);
    }
}

impl Gate for Engine {
    fn open(&self, pin: Option<Output>) -> Result<Box<dyn Any>, Error> {
        self.call_blocking(|reply| Command::OpenI2c(pin, reply))?;
        Ok(Box::new(OpenI2c(self.clone())))
    }

    fn power_up(&self) -> Option<u32> {
        self.read(|status| status.powered.then_some(status.counters.power_ups))
    }
}

/// All that the thread owns.
pub struct Chips {
    pub port: Port,
    pub vcom: Option<Vcom>,
    pub dimming: Option<Dimming>,
}

/// What can be told without waiting for the bus.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Summary {
    pub history: Option<VcomHistory>,
    pub preview_owner: Option<String>,
    pub demo: bool,
    /// A preview ends or a retry is due.
    wake_at: Option<Instant>,
}

struct Job {
    work: Box<dyn FnOnce(&mut Chips) -> Answer + Send>,
    deadline: Instant,
    _turn: Turn,
}

/// Sends a job's outcome, which must not arrive before the summary does.
type Answer = Box<dyn FnOnce()>;

/// The sole right to the bus.
pub struct Turn(#[expect(dead_code, reason = "held until dropped")] OwnedSemaphorePermit);

#[derive(Clone)]
pub struct I2cWorker {
    jobs: mpsc::Sender<Job>,
    turn: Arc<Semaphore>,
    calls: CallLimit,
    engine: Engine,
    pub summary: watch::Receiver<Summary>,
}

impl I2cWorker {
    pub fn start(
        bus: Box<dyn I2cBus>,
        board: LiveBoard,
        engine: Engine,
        stores: Stores,
        warnings: Warnings,
    ) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel();
        let (publish, summary) = watch::channel(Summary::default());
        let (turn, calls) = (Arc::new(Semaphore::new(1)), CallLimit::new(MOST_CALLS, "I2C calls"));
        let worker = Self { jobs, turn, calls, engine: engine.clone(), summary };
        let profile = &board.get().profile;
        if profile.vcom.is_some() || profile.local_dimming.is_some() {
            let port = Port { gate: Box::new(engine), bus, deadline: Instant::now() };
            let board = board.clone();
            threads::spawn("i2c", Priority::Ordinary, move || {
                serve(Chips::new(port, &board.get(), stores), queue, &board, &publish, &warnings);
            })?;
            tokio::spawn(worker.clone().keep_time());
        }
        Ok(worker)
    }

    pub async fn turn(&self) -> Result<Turn, Error> {
        let _permit = self.calls.take()?;
        match timeout(WAIT_FOR_TURN, self.turn.clone().acquire_owned()).await {
            Ok(Ok(permit)) => Ok(Turn(permit)),
            Ok(Err(_closed)) => Err(Error::exiting()),
            Err(_) => Err(Error::Busy("earlier calls still have the I2C bus\n  try again".into())),
        }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        turn: Turn,
        work: impl FnOnce(&mut Chips) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let (reply, outcome) = oneshot::channel();
        let work = Box::new(|chips: &mut Chips| -> Answer {
            let outcome = work(chips);
            Box::new(|| drop(reply.send(outcome)))
        });
        let deadline = Instant::now() + WAIT_FOR_WORK;
        let _ = self.jobs.send(Job { work, deadline, _turn: turn });
        timeout_at(deadline.into(), outcome).await.ok().and_then(Result::ok).unwrap_or_else(|| {
            // The thread cannot lower the pin from inside a transfer.
            self.engine.send(Command::CloseI2c);
            Err(match self.engine.read(|status| status.lit) {
                true => stuck(),
                false => Error::NotPowered("the panel did not come on in time".into()),
            })
        })
    }

    /// Lets the calls that are waiting finish, ends a preview, and takes no more.
    pub async fn wind_down(&self) {
        let turn = self.turn.clone().acquire_owned().await;
        self.turn.close();
        if let Ok(permit) = turn
            && self.summary.borrow().preview_owner.is_some()
        {
            let revert = |chips: &mut Chips| {
                chips.vcom.as_mut().map_or(Ok(()), |vcom| vcom.revert(&mut chips.port))
            };
            // If this fails, the next process finds the preview's mark.
            let _ = self.run(Turn(permit), revert).await;
        }
    }

    /// Wakes the thread when the panel's power changes or something falls due.
    async fn keep_time(self) {
        let (mut status, mut summary) = (self.engine.watch(), self.summary.clone());
        let mut polled_in = None;
        loop {
            let wake_at = summary.borrow_and_update().wake_at;
            tokio::select! {
                Ok(()) = summary.changed() => continue,
                Ok(()) = status.changed() => if self.engine.power_up() == polled_in { continue },
                () = sleep_until(wake_at.unwrap_or_else(Instant::now).into()), if wake_at.is_some() => {}
                else => return,
            }
            let Ok(permit) = self.turn.clone().acquire_owned().await else { return };
            polled_in = self.engine.power_up();
            let _ = self.run(Turn(permit), |_| Ok(())).await;
        }
    }
}

fn serve(
    mut chips: Chips,
    jobs: mpsc::Receiver<Job>,
    board: &LiveBoard,
    summary: &watch::Sender<Summary>,
    warnings: &Warnings,
) {
    summary.send_replace(chips.summary(None));
    for job in jobs {
        chips.port.deadline = job.deadline;
        if let Some(vcom) = &mut chips.vcom {
            vcom.settings = board.get().config.vcom.clone();
        }
        chips.poll();
        let answer = (job.work)(&mut chips);
        let wake_at = chips.poll();
        chips.port.bus.release();

        summary.send_replace(chips.summary(wake_at));
        let vcom = chips.vcom.as_ref().and_then(|vcom| vcom.error.as_ref());
        warnings.set("vcom", vcom.map(|e| format!("VCOM may not be at its stored value: {e}")));
        let demo = chips.dimming.as_ref().and_then(|dimming| dimming.error.as_ref());
        warnings
            .set("local dimming", demo.map(|e| format!("the dimming demo is not running: {e}")));
        answer();
    }
}

impl Chips {
    fn new(port: Port, board: &Board, Stores { state, session }: Stores) -> Self {
        let (profile, settings) = (&board.profile, board.config.vcom.clone());
        let dimming = profile.local_dimming.clone().map(|demo| Dimming::new(demo, state.clone()));
        let vcom = profile
            .vcom
            .clone()
            .map(|chip| Vcom::new(chip, &profile.model, settings, state, session));
        Self { port, vcom, dimming }
    }

    fn poll(&mut self) -> Option<Instant> {
        let vcom = self.vcom.as_mut().and_then(|vcom| vcom.poll(&mut self.port, Instant::now()));
        let demo = self.dimming.as_mut().and_then(|demo| demo.poll(&mut self.port, Instant::now()));
        vcom.into_iter().chain(demo).min()
    }

    fn summary(&self, wake_at: Option<Instant>) -> Summary {
        let (vcom, dimming) = (self.vcom.as_ref(), self.dimming.as_ref());
        Summary {
            history: vcom.map(Vcom::history),
            preview_owner: vcom.and_then(Vcom::owner).map(str::to_owned),
            demo: dimming.is_some_and(|dimming| dimming.demo),
            wake_at,
        }
    }
}
