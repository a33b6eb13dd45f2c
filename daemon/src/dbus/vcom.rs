//! `org.paneld.Vcom1`.

use paneld_dbus::{Error, VcomHistory};
use paneld_panels::FlickerPattern;
use zbus::Connection;
use zbus::message::Header;

use super::announcer::Announcer;
use super::errors::sender;
use crate::features::i2c::{I2cWorker, Port, Turn, Vcom, not_supported};
use crate::ports;
use crate::sys::LiveBoard;

#[derive(Clone)]
pub struct VcomInterface {
    board: LiveBoard,
    worker: I2cWorker,
    announcer: Announcer<Self>,
}

impl VcomInterface {
    pub fn new(board: LiveBoard, worker: I2cWorker) -> Self {
        Self { board, worker, announcer: Announcer::default() }
    }

    pub async fn announce(&self, bus: &Connection) {
        let (summary, board) = (self.worker.summary.clone(), self.board.subscribe());
        tokio::join!(self.announcer.follow(bus, summary), self.announcer.follow(bus, board));
    }

    fn no_chip(&self) -> ports::Error {
        not_supported(&self.board.get(), "published VCOM protocol", "vcom")
    }

    async fn turn(&self) -> Result<Turn, Error> {
        if self.supported() { Ok(self.worker.turn().await?) } else { Err(self.no_chip().into()) }
    }

    /// A turn to change the value, unless another client that is still connected has a preview.
    async fn own_turn(&self, bus: &Connection, call: &Header<'_>) -> Result<Turn, Error> {
        let turn = self.turn().await?;
        let owner = self.worker.summary.borrow().preview_owner.clone();
        match owner.filter(|owner| *owner != sender(call)) {
            Some(owner) if is_connected(bus, &owner).await => Err(Error::Busy(format!(
                "another client ({owner}) is previewing a VCOM value\n  wait for it, or end it"
            ))),
            _ => Ok(turn),
        }
    }

    async fn run<T: Send + 'static>(
        &self,
        turn: Turn,
        bus: &Connection,
        work: impl FnOnce(&mut Vcom, &mut Port) -> Result<T, ports::Error> + Send + 'static,
    ) -> Result<T, Error> {
        let no_chip = self.no_chip();
        let done = self.worker.run(turn, |c| work(c.vcom.as_mut().ok_or(no_chip)?, &mut c.port));
        self.announcer.after(bus, done).await
    }
}

async fn is_connected(bus: &Connection, client: &str) -> bool {
    let broker = Some("org.freedesktop.DBus");
    let reply =
        bus.call_method(broker, "/org/freedesktop/DBus", broker, "NameHasOwner", &client).await;
    reply.and_then(|reply| reply.body().deserialize()).unwrap_or(true)
}

#[zbus::interface(name = "org.paneld.Vcom1", introspection_docs = false)]
impl VcomInterface {
    async fn read(&self, #[zbus(connection)] bus: &Connection) -> Result<u8, Error> {
        self.run(self.turn().await?, bus, Vcom::read).await
    }

    async fn preview(
        &self,
        value: u8,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Error> {
        let (turn, owner) = (self.own_turn(bus, &call).await?, sender(&call));
        self.run(turn, bus, move |vcom, port| vcom.preview(port, value, owner)).await
    }

    async fn commit(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Error> {
        self.run(self.own_turn(bus, &call).await?, bus, |vcom, port| vcom.commit(port, false)).await
    }

    async fn force_commit(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Error> {
        self.run(self.own_turn(bus, &call).await?, bus, |vcom, port| vcom.commit(port, true)).await
    }

    async fn commit_value(
        &self,
        value: u8,
        force: bool,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Error> {
        let turn = self.own_turn(bus, &call).await?;
        self.run(turn, bus, move |vcom, port| vcom.commit_value(port, value, force)).await
    }

    async fn revert(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Error> {
        self.run(self.own_turn(bus, &call).await?, bus, Vcom::revert).await
    }

    async fn get_history(&self) -> Result<(VcomHistory,), Error> {
        let board = self.board.get();
        let chip = board.profile.vcom.as_ref().ok_or_else(|| self.no_chip())?;
        let mut summary = self.worker.summary.clone();
        let loaded = summary.wait_for(|summary| summary.history.is_some()).await;
        let history = loaded
            .ok()
            .and_then(|summary| summary.history.clone())
            .ok_or_else(|| self.no_chip())?;
        // A reload may have changed the budget since the last call.
        Ok((VcomHistory { budget: board.config.vcom.budget(chip), ..history },))
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn supported(&self) -> bool {
        self.board.get().profile.vcom.is_some()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn max_value(&self) -> u8 {
        self.board.get().profile.vcom.as_ref().map_or(0, |chip| chip.max_value())
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn flicker_pattern(&self) -> String {
        let board = self.board.get();
        let flicker = board.profile.vcom.as_ref().and_then(|chip| chip.flicker.as_ref());
        String::from(match flicker.map(|flicker| flicker.pattern) {
            Some(FlickerPattern::OnePlusTwoDot) => "flicker-1+2dot",
            Some(FlickerPattern::TwoDot) => "flicker-2dot",
            Some(FlickerPattern::VStripe) => "flicker-v-stripe",
            _ => "flicker-dot",
        })
    }

    #[zbus(property)]
    fn previewing(&self) -> bool {
        self.worker.summary.borrow().preview_owner.is_some()
    }

    #[zbus(property)]
    fn preview_timeout_ms(&self) -> u32 {
        self.board.get().config.vcom.preview_timeout.as_millis().try_into().unwrap_or(u32::MAX)
    }
}
