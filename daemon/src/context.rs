//! What every part of the daemon is given.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use drm::control::crtc;
use paneld_board::Board;
use tokio::sync::watch;

use crate::brightness::Brightness;
use crate::display::kms::Card;
use crate::engine::{Engine, Inbox};
use crate::simulator::Simulator;
use crate::store::{Reporter, Store};

#[derive(Clone)]
pub struct Context {
    pub engine: Engine,
    /// Replaced by a reload.
    pub board: watch::Sender<Arc<Board>>,
    /// On flash. Write seldom, and not from the D-Bus thread.
    pub state: Store,
    /// Lasts across restarts until the next boot.
    pub session: Store,
    pub brightness: Brightness,
    /// The real display while it is there.
    pub scanout: watch::Sender<Option<Scanout>>,
    /// The number of the latest `ReleaseRequested`.
    pub release_serial: Arc<AtomicU32>,
    pub simulator: Option<Simulator>,
}

/// For reading what is scanned out. Keep it no longer than one reading, and commit nothing on it.
#[derive(Clone)]
pub struct Scanout {
    pub card: Arc<Card>,
    pub crtc: crtc::Handle,
}

/// Where files are kept. With no folder, nothing is.
#[derive(Clone, Default)]
pub struct Folders {
    pub state: Option<PathBuf>,
    pub session: Option<PathBuf>,
}

impl Context {
    pub fn new(board: Board, folders: Folders, simulate: bool) -> io::Result<(Self, Inbox)> {
        let (engine, inbox) = Engine::new(board.mode)?;
        let warner = engine.clone();
        let report: Reporter = Arc::new(move |topic, trouble| warner.warn(topic, trouble));
        let state = Store::durable(folders.state, report.clone());
        let session = Store::volatile(folders.session, report);
        let simulator = simulate.then(|| Simulator::start(&board, &engine)).transpose()?;
        let board = watch::channel(Arc::new(board)).0;
        let brightness =
            Brightness::start(board.subscribe(), state.clone(), session.clone(), engine.clone())?;
        let (scanout, release_serial) = (watch::channel(None).0, Arc::default());
        let context =
            Self { engine, board, state, session, brightness, scanout, release_serial, simulator };
        Ok((context, inbox))
    }

    pub fn is_dimmable(&self) -> bool {
        self.simulator.is_some() || self.board().config.backlight.is_dimmable()
    }

    pub fn board(&self) -> Arc<Board> {
        self.board.borrow().clone()
    }
}
