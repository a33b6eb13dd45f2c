//! Getting on the bus, and staying on it.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use paneld_dbus::{BUS_NAME, OBJECT_PATH};
use tokio::sync::watch;
use zbus::Connection;
use zbus::connection::Builder;

use super::{backlight, care, display, local_dimming, panel, patterns, simulator, vcom};
use crate::backend::sim::Simulator;
use crate::engine::Engine;
use crate::features::brightness::Brightness;
use crate::features::care::Care;
use crate::features::i2c::I2cWorker;
use crate::features::logind::Logind;
use crate::features::patterns::Patterns;
use crate::ports::Releases;
use crate::sys::{LiveBoard, Warnings};

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(4);

/// What the interfaces stand for.
pub struct Served {
    pub board: LiveBoard,
    pub engine: Engine,
    pub warnings: Warnings,
    pub releases: Arc<Releases>,
    pub brightness: Brightness,
    pub care: Care,
    pub i2c: I2cWorker,
    pub logind: Option<Logind>,
    /// With it, the service is on the session bus.
    pub simulator: Option<Simulator>,
}

/// Every interface is served for every panel, so that a client is told why a call cannot work.
pub struct Service {
    panel: panel::Panel,
    backlight: backlight::Backlight,
    display: display::Display,
    care: care::CareInterface,
    vcom: vcom::VcomInterface,
    dimming: local_dimming::LocalDimming,
    patterns: patterns::PatternsInterface,
    simulator: Option<simulator::Faults>,
    logind: Option<Logind>,
}

impl Service {
    pub fn new(served: Served) -> Self {
        let Served { board, engine, warnings, releases, brightness, care, i2c, logind, simulator } =
            served;
        Self {
            panel: panel::Panel::new(board.clone(), engine.clone(), warnings),
            backlight: backlight::Backlight::new(board.clone(), brightness),
            display: display::Display::new(board.clone(), engine.clone(), releases),
            care: care::CareInterface::new(care),
            vcom: vcom::VcomInterface::new(board.clone(), i2c.clone()),
            dimming: local_dimming::LocalDimming::new(board.clone(), i2c),
            patterns: patterns::PatternsInterface::new(board, Patterns::new(engine.clone())),
            simulator: simulator.map(|simulator| simulator::Faults::new(simulator, engine)),
            logind,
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
            .serve_at(OBJECT_PATH, self.display.clone())
            .serve_at(OBJECT_PATH, self.care.clone())
            .serve_at(OBJECT_PATH, self.vcom.clone())
            .serve_at(OBJECT_PATH, self.dimming.clone())
            .serve_at(OBJECT_PATH, self.patterns.clone());
        builder
            .name(BUS_NAME)
            .allow_name_replacements(false)
            .replace_existing_names(false)
            .build()
            .await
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
                    futures_lite::future::or(bus.closed(), self.send_signals(&bus)).await;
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

    /// Never returns.
    async fn send_signals(&self, bus: &Connection) {
        let optional = async {
            if let Some(faults) = &self.simulator {
                faults.announce(bus).await;
            } else if let Some(logind) = &self.logind
                && let Err(error) = logind.follow(bus).await
            {
                tracing::warn!("cannot follow logind: {error}");
            }
        };
        tokio::join!(
            optional,
            self.panel.announce(bus),
            self.backlight.announce(bus),
            self.display.announce(bus),
            self.care.announce(bus),
            self.vcom.announce(bus),
            self.dimming.announce(bus),
            self.patterns.announce(bus),
            std::future::pending::<()>(),
        );
    }
}
