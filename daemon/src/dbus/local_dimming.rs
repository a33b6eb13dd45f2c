//! `org.paneld.LocalDimming1`.

use paneld_dbus::Error;
use zbus::Connection;

use super::announcer::Announcer;
use crate::features::i2c::{I2cWorker, not_supported};
use crate::sys::LiveBoard;

#[derive(Clone)]
pub struct LocalDimming {
    board: LiveBoard,
    worker: I2cWorker,
    announcer: Announcer<Self>,
}

impl LocalDimming {
    pub fn new(board: LiveBoard, worker: I2cWorker) -> Self {
        Self { board, worker, announcer: Announcer::default() }
    }

    pub async fn announce(&self, bus: &Connection) {
        self.announcer.follow(bus, self.worker.summary.clone()).await;
    }
}

#[zbus::interface(name = "org.paneld.LocalDimming1", introspection_docs = false)]
impl LocalDimming {
    async fn set_demo(&self, on: bool, #[zbus(connection)] bus: &Connection) -> Result<(), Error> {
        let no_demo = not_supported(&self.board.get(), "local-dimming demo", "local_dimming");
        if !self.supported() {
            return Err(no_demo.into());
        }
        let turn = self.worker.turn().await?;
        let set =
            self.worker.run(turn, move |c| c.dimming.as_mut().ok_or(no_demo)?.set(&mut c.port, on));
        self.announcer.after(bus, set).await
    }

    #[zbus(property)]
    fn demo(&self) -> bool {
        self.worker.summary.borrow().demo
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn supported(&self) -> bool {
        self.board.get().profile.local_dimming.is_some()
    }
}
