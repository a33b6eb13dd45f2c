//! Logs to the journal with structured fields, or to stderr for a person.

use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::sync::mpsc::{self, SyncSender};

use tracing::Level;
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::layer::SubscriberExt;

use super::priority::Priority;
use super::threads;

const BACKLOG: usize = 512;

pub fn init(verbose: bool) {
    let level = LevelFilter::from_level(if verbose { Level::DEBUG } else { Level::INFO });
    let journal = stderr_is_journal().then(tracing_journald::layer).and_then(Result::ok);
    let terminal = journal.is_none().then(|| {
        let layer = tracing_subscriber::fmt::layer().with_target(false).log_internal_errors(false);
        layer.with_timer(tracing_subscriber::fmt::time::uptime()).with_writer(std::io::stderr)
    });
    let journal = journal.map(|layer| layer.with_field_prefix(Some("PANELD".into())));
    let subscriber = tracing_subscriber::registry().with(level).with(journal).with(terminal);
    let _ = tracing::subscriber::set_global_default(subscriber);
}

/// systemd names the stream in `JOURNAL_STREAM`, which a shell inside a service inherits too.
fn stderr_is_journal() -> bool {
    let stderr = std::io::stderr();
    let identity =
        nix::sys::stat::fstat(stderr.as_fd()).map(|s| format!("{}:{}", s.st_dev, s.st_ino));
    !stderr.is_terminal() && identity.is_ok_and(|id| std::env::var("JOURNAL_STREAM") == Ok(id))
}

/// Logs for the threads that must not block on a full socket.
#[derive(Clone)]
pub struct LogQueue(SyncSender<Box<dyn FnOnce() + Send>>);

impl LogQueue {
    pub fn start() -> io::Result<Self> {
        let (queue, entries) = mpsc::sync_channel::<Box<dyn FnOnce() + Send>>(BACKLOG);
        threads::spawn("log", Priority::Ordinary, || entries.into_iter().for_each(|log| log()))?;
        Ok(Self(queue))
    }

    /// With a full backlog the entry is dropped.
    pub fn push(&self, log: impl FnOnce() + Send + 'static) {
        let _ = self.0.try_send(Box::new(log));
    }

    pub fn flush(&self) {
        let (done, flushed) = mpsc::channel::<()>();
        let _ = self.0.send(Box::new(|| drop(done)));
        let _ = flushed.recv();
    }
}
