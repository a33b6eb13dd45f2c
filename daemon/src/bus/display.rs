//! `org.paneld.Display1`.

use std::sync::atomic::Ordering;

use paneld_board::config::Handover;
use paneld_dbus::{Error, OBJECT_PATH};
use tokio::sync::broadcast::error::RecvError;
use zbus::Connection;
use zbus::object_server::SignalEmitter;

use super::Announcer;
use crate::context::Context;
use crate::engine::{Command, Notification};

#[derive(Clone)]
pub struct Display {
    context: Context,
    announcer: Announcer<Self>,
}

impl Display {
    pub fn new(context: &Context) -> Self {
        Self { context: context.clone(), announcer: Announcer::default() }
    }

    pub async fn announce(&self, bus: &Connection) {
        let mut notifications = self.context.engine.notifications();
        let signals = async {
            let Ok(emitter) = SignalEmitter::new(bus, OBJECT_PATH) else { return };
            loop {
                let _ = match notifications.recv().await {
                    Ok(Notification::ReleaseRequested { serial, deadline }) => {
                        let milliseconds = deadline.as_millis().try_into().unwrap_or(u32::MAX);
                        Self::release_requested(&emitter, serial, milliseconds).await
                    }
                    Ok(Notification::Returned(mode)) => {
                        Self::returned(&emitter, &mode.to_string()).await
                    }
                    Err(RecvError::Closed) => return,
                    _ => Ok(()),
                };
            }
        };
        tokio::join!(signals, self.announcer.follow(bus, self.context.engine.watch()));
    }

    fn require(&self, wanted: Handover) -> Result<(), Error> {
        match self.context.board().config.display.handover {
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
        let lease = self.context.engine.call(Command::Lease).await?;
        Ok((lease.fd.into(), lease.connector, lease.crtc, lease.plane))
    }

    async fn released(&self, serial: u32) -> Result<(), Error> {
        self.require(Handover::Signal)?;
        if serial == 0 || serial > self.context.release_serial.load(Ordering::SeqCst) {
            return Err(Error::InvalidArgument(format!(
                "no release with serial {serial} was requested"
            )));
        }
        self.context.engine.call(Command::Released).await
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
        self.context.board().config.display.handover.name()
    }

    #[zbus(property)]
    fn owner(&self) -> &'static str {
        self.context.engine.read(|status| if status.ui_has_display { "ui" } else { "paneld" })
    }
}
