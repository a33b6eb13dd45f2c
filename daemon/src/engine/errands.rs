//! Runs logging and calls to systemd for the engine, since either can block on a full socket.

use std::io;
use std::sync::mpsc::{self, SyncSender};
use std::thread::JoinHandle;

use crate::priority::Priority;
use crate::threads;

const BACKLOG: usize = 512;

type Errand = Box<dyn FnOnce() + Send>;

pub struct Errands {
    queue: SyncSender<Errand>,
    thread: JoinHandle<()>,
}

impl Errands {
    pub fn start() -> io::Result<Self> {
        let (queue, errands) = mpsc::sync_channel::<Errand>(BACKLOG);
        let thread = threads::spawn("errands", Priority::Ordinary, || {
            errands.into_iter().for_each(|errand| errand())
        })?;
        Ok(Self { queue, thread })
    }

    /// With a full backlog the errand is dropped: a lost log line is better than a late edge.
    pub fn later(&self, errand: impl FnOnce() + Send + 'static) {
        let _ = self.queue.try_send(Box::new(errand));
    }

    pub fn finish(self) {
        drop(self.queue);
        let _ = self.thread.join();
    }
}
