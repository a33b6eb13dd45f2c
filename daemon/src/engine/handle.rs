//! How the rest of the daemon states what it wants. Nothing else switches a line.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use drm_modes::Mode;
use paneld_board::Board;
use paneld_dbus::{Edge, Error};
use paneld_patterns::Picture;
use paneld_sequencer::{Hold, Input, Instant, Output};
use tokio::sync::{broadcast, oneshot, watch};

use super::Status;
use crate::calls::{Places, exiting};
use crate::display::{Lease, Report};
use crate::hardware::{Part, PartId};
use crate::threads::{self, Mailbox, Sender, lock};

const NOTIFICATION_BACKLOG: usize = 256;

pub type Reply<T = ()> = oneshot::Sender<Result<T, Error>>;

pub enum Command {
    Power(bool, Reply),
    SetMode(Mode, Reply),
    Lease(Reply<Lease>),
    Hold(Hold, Option<String>),
    Show {
        id: u64,
        picture: Arc<dyn Picture>,
        duration: Duration,
        up: Reply,
        over: Reply,
    },
    EndShow(u64),
    OpenBus(Option<Output>, Reply),
    CloseBus,
    Warn(String, Vec<String>),
    Reload(Arc<Board>),
    Input {
        input: Input,
        active: bool,
        at: Instant,
    },
    /// A poll saw a pulse that was over within the glitch time.
    Glitch(Input),
    Display(Report),
    /// The UI says that it has let go of the display.
    Released(Reply),
    /// Replied to once every earlier command shows in the status.
    Sync(Reply),
    /// Something changed on the DRM card, such as a lease ending.
    CardChanged,
    Attach(Part),
    Detach(PartId, String),
    /// Finish the present step, give the display to the UI, and take no more requests.
    PrepareRestart,
    /// End the thread, leaving every line as it is.
    Quit,
}

/// Something that happened, for D-Bus signals.
#[derive(Debug, Clone)]
pub enum Notification {
    Edge(Edge),
    ReleaseRequested { serial: u32, deadline: Duration },
    Returned(Mode),
}

#[derive(Clone)]
pub struct Engine {
    commands: Sender<Command>,
    status: watch::Receiver<Status>,
    pub(super) trace: Arc<Mutex<VecDeque<Edge>>>,
    notifications: broadcast::Sender<Notification>,
    calls: Places,
}

/// The thread's ends of the channels. Commands sent before it starts are handled before any action.
pub struct Inbox {
    pub(super) commands: Mailbox<Command>,
    pub(super) status: watch::Sender<Status>,
}

impl Engine {
    pub fn new(mode: Mode) -> io::Result<(Self, Inbox)> {
        let (commands, mailbox) = threads::mailbox()?;
        let (publish, status) = watch::channel(Status::initial(mode));
        let engine = Self {
            commands,
            status,
            trace: Arc::default(),
            notifications: broadcast::channel(NOTIFICATION_BACKLOG).0,
            calls: Places::default(),
        };
        Ok((engine, Inbox { commands: mailbox, status: publish }))
    }

    pub fn send(&self, command: Command) {
        self.commands.send(command);
    }

    /// Reads the status. The sequencer waits meanwhile, so `read` has to be quick.
    pub fn read<T>(&self, read: impl FnOnce(&Status) -> T) -> T {
        read(&self.status.borrow())
    }

    /// Never hold a borrow of it across slow work or an `await`.
    pub fn watch(&self) -> watch::Receiver<Status> {
        self.status.clone()
    }

    pub async fn until(&self, holds: impl FnMut(&Status) -> bool) {
        let _ = self.watch().wait_for(holds).await;
    }

    /// Waits for every wire to be off under the holds set so far, and not just before a power-on.
    pub async fn until_held_down(&self) {
        let (reply, handled) = oneshot::channel();
        self.send(Command::Sync(reply));
        let _ = handled.await;
        self.until(|status| status.down).await;
    }

    pub fn trace(&self) -> Vec<Edge> {
        lock(&self.trace).iter().cloned().collect()
    }

    pub fn notify(&self, notification: Notification) {
        let _ = self.notifications.send(notification);
    }

    pub fn notifications(&self) -> broadcast::Receiver<Notification> {
        self.notifications.subscribe()
    }

    /// Sends a client's request and waits for its outcome.
    pub async fn call<T>(&self, command: impl FnOnce(Reply<T>) -> Command) -> Result<T, Error> {
        let _place = self.calls.take()?;
        let (reply, outcome) = oneshot::channel();
        self.send(command(reply));
        outcome.await.unwrap_or_else(|_| Err(exiting()))
    }

    /// Keeps the panel off for this reason, or ends the hold. The user's wish is not touched.
    pub fn hold(&self, hold: Hold, reason: Option<String>) {
        self.send(Command::Hold(hold, reason));
    }

    /// Replaces this topic's entries in the `Warnings` property, and logs those that are new.
    pub fn warn(&self, topic: &str, warnings: impl IntoIterator<Item = String>) {
        self.send(Command::Warn(topic.to_owned(), Vec::from_iter(warnings)));
    }

    /// Takes the display and returns once the picture is up. It stays for `duration` from then, or
    /// until the [`Show`] is dropped. A later picture replaces it.
    pub async fn show(&self, picture: Arc<dyn Picture>, duration: Duration) -> Result<Show, Error> {
        static NEXT_ID: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
        let id = NEXT_ID.fetch_add(1, std::sync::atomic::Ordering::Relaxed).into();
        let (over, outcome) = oneshot::channel();
        let show = Show { engine: self.clone(), id, outcome };
        self.call(|up| Command::Show { id, picture, duration, up, over }).await?;
        Ok(show)
    }

    /// Blocks until I2C is allowed and `pin` is high, so it is for one thread outside the runtime.
    ///
    /// A power-off waits for the guard, for up to four seconds. A pin that is not wired is skipped.
    pub fn open_bus(&self, pin: Option<Output>) -> Result<BusGuard, Error> {
        let (reply, outcome) = oneshot::channel();
        self.send(Command::OpenBus(pin, reply));
        outcome.blocking_recv().unwrap_or_else(|_| Err(exiting()))?;
        Ok(BusGuard(self.clone()))
    }
}

/// A picture on the display. Dropping it gives the display back.
pub struct Show {
    engine: Engine,
    id: u64,
    outcome: oneshot::Receiver<Result<(), Error>>,
}

impl Show {
    /// `Ok` once it has run its time and the UI has the display again. Await it to its end only once.
    pub async fn finished(&mut self) -> Result<(), Error> {
        (&mut self.outcome).await.unwrap_or_else(|_| Err(exiting()))
    }
}

impl Drop for Show {
    fn drop(&mut self) {
        self.engine.send(Command::EndShow(self.id));
    }
}

/// The open I2C bus. Dropping it lowers the pin.
pub struct BusGuard(Engine);

impl Drop for BusGuard {
    fn drop(&mut self) {
        self.0.send(Command::CloseBus);
    }
}
