//! The D-Bus service: getting on the bus, staying on it, and the interfaces of the panel itself.

mod announcer;
mod backlight;
mod display;
mod panel;
mod simulator;

use std::convert::Infallible;
use std::time::Duration;

use paneld_dbus::{BUS_NAME, Error, OBJECT_PATH};
use tokio::sync::watch;
use zbus::Connection;
use zbus::connection::Builder;

pub use announcer::Announcer;

use crate::context::Context;
use crate::features::Features;
use crate::service::logind;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(4);

/// The bus lets a string of 32 MiB through. No argument of ours is that long.
pub fn bounded(text: &str) -> Result<&str, Error> {
    const LONGEST: usize = 256;
    match text.len() {
        0..=LONGEST => Ok(text),
        length => {
            Err(Error::InvalidArgument(format!("{length} bytes is over the limit of {LONGEST}")))
        }
    }
}

pub struct Service<'a> {
    context: &'a Context,
    features: &'a Features,
    panel: panel::Panel,
    backlight: backlight::Backlight,
    display: display::Display,
    simulator: Option<simulator::Faults>,
}

impl<'a> Service<'a> {
    pub fn new(context: &'a Context, features: &'a Features) -> Self {
        Self {
            context,
            features,
            panel: panel::Panel::new(context),
            backlight: backlight::Backlight::new(context),
            display: display::Display::new(context),
            simulator: context.simulator.clone().map(|s| simulator::Faults::new(s, context)),
        }
    }

    pub async fn connect(&self) -> zbus::Result<Connection> {
        let builder = match self.simulator.clone() {
            Some(faults) => Builder::session().serve_at(OBJECT_PATH, faults),
            None => Builder::system(),
        };
        let builder = builder
            .serve_at(OBJECT_PATH, self.panel.clone())
            .serve_at(OBJECT_PATH, self.backlight.clone())
            .serve_at(OBJECT_PATH, self.display.clone());
        let builder = self.features.serve(builder).name(BUS_NAME);
        builder.allow_name_replacements(false).replace_existing_names(false).build().await
    }

    /// Serves, and reconnects whenever the bus goes away. The panel takes no notice of either.
    pub async fn run(
        &self,
        mut first: Option<Connection>,
        on_bus: &watch::Sender<bool>,
    ) -> Infallible {
        let mut pause = FIRST_PAUSE;
        loop {
            let connected = match first.take() {
                Some(bus) => Ok(bus),
                None => self.connect().await,
            };
            match connected {
                Ok(bus) => {
                    tracing::info!("on the bus as {BUS_NAME}");
                    on_bus.send_replace(true);
                    self.serve(&bus).await;
                    tracing::warn!("lost the bus; reconnecting");
                    pause = FIRST_PAUSE;
                }
                Err(error) if pause == FIRST_PAUSE => {
                    tracing::info!("waiting for the bus: {error}")
                }
                Err(_) => {}
            }
            tokio::time::sleep(pause).await;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    async fn serve(&self, bus: &Connection) {
        let system = async {
            match &self.simulator {
                Some(faults) => faults.announce(bus).await,
                None => {
                    if let Err(error) = logind::follow(bus, self.context).await {
                        tracing::warn!("cannot follow logind: {error}");
                    }
                }
            }
        };
        let tasks = async {
            tokio::join!(
                system,
                self.panel.announce(bus),
                self.backlight.announce(bus),
                self.display.announce(bus),
                self.features.connected(bus),
            );
            std::future::pending::<()>().await;
        };
        tokio::select! {
            () = bus.closed() => {}
            () = tasks => {}
        }
    }
}
