//! The features that stand on the engine, each with a D-Bus interface of its own.

use std::io;

use paneld_dbus::OBJECT_PATH;
use zbus::Connection;
use zbus::connection::Builder;

use crate::care::{Care, CareInterface};
use crate::context::Context;
use crate::i2c;
use crate::patterns::Patterns;

pub struct Features {
    care: Care,
    care_interface: CareInterface,
    i2c: i2c::Interfaces,
    patterns: Patterns,
}

impl Features {
    /// Runs inside the runtime and before the engine starts, so a hold set here keeps VDD off.
    /// It delays the first light, so slow work belongs in a thread or a task.
    pub fn start(context: &Context) -> io::Result<Self> {
        let care = Care::start(context)?;
        let (i2c, patterns) = (i2c::Interfaces::start(context)?, Patterns::new(context));
        Ok(Self { care_interface: CareInterface::new(&care), care, i2c, patterns })
    }

    /// Adds the interfaces. It is called again for each new connection.
    pub fn serve<'a>(&self, builder: Builder<'a>) -> Builder<'a> {
        let builder = builder.serve_at(OBJECT_PATH, self.care_interface.clone());
        self.i2c.serve(builder).serve_at(OBJECT_PATH, self.patterns.clone())
    }

    /// Sends signals for as long as this connection lives.
    pub async fn connected(&self, bus: &Connection) {
        tokio::join!(
            self.care_interface.announce(bus),
            self.i2c.announce(bus),
            self.patterns.announce(bus)
        );
    }

    /// Runs before the panel is switched off for a stop, or left lit for a restart.
    pub async fn wind_down(&self) {
        self.i2c.wind_down().await;
    }

    /// Saves what has to outlive the process.
    pub async fn finish(&self) {
        self.care.save().await;
    }
}
