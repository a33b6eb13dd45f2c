//! `org.paneld.Display1`.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use paneld_board::config::Handover;
use paneld_dbus::Error;
use zbus::Connection;
use zbus::object_server::SignalEmitter;

use super::announcer::{Announcer, forward};
use super::errors::invalid;
use crate::engine::{Command, Engine, EngineEvent};
use crate::ports::Releases;
use crate::sys::LiveBoard;

#[derive(Clone)]
pub struct Display {
    board: LiveBoard,
    engine: Engine,
    releases: Arc<Releases>,
    announcer: Announcer<Self>,
}

impl Display {
    pub fn new(board: LiveBoard, engine: Engine, releases: Arc<Releases>) -> Self {
        Self { board, engine, releases, announcer: Announcer::default() }
    }

    pub async fn announce(&self, bus: &Connection) {
        let signals = forward(bus, self.engine.events(), async |to, event| match event {
            EngineEvent::ReleaseRequested { serial, deadline } => {
                Self::release_requested(to, serial, deadline.as_millis() as u32).await
            }
            EngineEvent::Returned(mode) => Self::returned(to, &mode.to_string()).await,
            EngineEvent::Edge(_) => Ok(()),
        });
        tokio::join!(signals, self.announcer.follow(bus, self.engine.watch()));
    }

    fn require(&self, wanted: Handover) -> Result<(), Error> {
        match self.board.get().config.display.handover {
            handover if handover == wanted => Ok(()),
            other => Err(Error::NotSupported(format!(
                "display.handover is \"{}\", not \"{}\"",
                other.name(),
                wanted.name()
            ))),
        }
    }
}

#[zbus::interface(name = "org.paneld.Display1", introspection_docs = false)]
impl Display {
    #[zbus(out_args("fd", "connector", "crtc", "plane"))]
    async fn lease(&self) -> Result<(zbus::OwnedFd, u32, u32, u32), Error> {
        self.require(Handover::Lease)?;
        let lease = self.engine.call(Command::Lease).await?;
        Ok((lease.fd.into(), lease.connector, lease.crtc, lease.plane))
    }

    async fn released(&self, serial: u32) -> Result<(), Error> {
        self.require(Handover::Signal)?;
        if serial == 0 || serial > self.releases.requested.load(Ordering::SeqCst) {
            return Err(invalid(format!("no release with serial {serial} was requested")));
        }
        self.releases.answered.store(serial, Ordering::SeqCst);
        Ok(self.engine.call(Command::Released).await?)
    }

    #[zbus(signal)]
    async fn release_requested(
        emitter: &SignalEmitter<'_>,
        serial: u32,
        deadline_ms: u32,
    ) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn returned(emitter: &SignalEmitter<'_>, modeline: &str) -> zbus::Result<()>;

    #[zbus(property)]
    fn handover(&self) -> &'static str {
        self.board.get().config.display.handover.name()
    }

    #[zbus(property)]
    fn owner(&self) -> &'static str {
        self.engine.read(|status| if status.ui_has_display { "ui" } else { "paneld" })
    }
}
