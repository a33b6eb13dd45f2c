//! `org.paneld.Vcom1` and `org.paneld.LocalDimming1`.

use std::io;

use paneld_dbus::{Error, OBJECT_PATH, VcomHistory};
use paneld_panels::FlickerPattern;
use zbus::Connection;
use zbus::connection::Builder;
use zbus::message::Header;

use super::port::Port;
use super::vcom::Vcom;
use super::worker::{Turn, Worker};
use crate::bus::Announcer;
use crate::context::Context;

/// Both are served for every panel, so that a client is told why a call cannot work.
pub struct Interfaces {
    vcom: VcomInterface,
    dimming: DimmingInterface,
}

impl Interfaces {
    pub fn start(context: &Context) -> io::Result<Self> {
        let worker = Worker::start(context)?;
        Ok(Self {
            vcom: VcomInterface {
                context: context.clone(),
                worker: worker.clone(),
                announcer: Announcer::default(),
            },
            dimming: DimmingInterface {
                context: context.clone(),
                worker,
                announcer: Announcer::default(),
            },
        })
    }

    pub fn serve<'a>(&self, builder: Builder<'a>) -> Builder<'a> {
        builder.serve_at(OBJECT_PATH, self.vcom.clone()).serve_at(OBJECT_PATH, self.dimming.clone())
    }

    pub async fn announce(&self, bus: &Connection) {
        let Self { vcom, dimming } = self;
        tokio::join!(
            vcom.announcer.follow(bus, vcom.worker.summary.clone()),
            vcom.announcer.follow(bus, vcom.context.board.subscribe()),
            dimming.announcer.follow(bus, dimming.worker.summary.clone()),
        );
    }

    pub async fn wind_down(&self) {
        self.vcom.worker.wind_down().await;
    }
}

fn not_supported(context: &Context, function: &str, table: &str) -> Error {
    let model = &context.board().profile.model;
    Error::NotSupported(format!("{model} has no {function}: its profile has no [{table}] table"))
}

#[derive(Clone)]
struct VcomInterface {
    context: Context,
    worker: Worker,
    announcer: Announcer<Self>,
}

impl VcomInterface {
    fn no_chip(&self) -> Error {
        not_supported(&self.context, "published VCOM protocol", "vcom")
    }

    async fn turn(&self) -> Result<Turn, Error> {
        if self.supported() { self.worker.turn().await } else { Err(self.no_chip()) }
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
        work: impl FnOnce(&mut Vcom, &mut Port) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let no_chip = self.no_chip();
        let outcome = self
            .worker
            .run(turn, |chips| work(chips.vcom.as_mut().ok_or(no_chip)?, &mut chips.port))
            .await;
        self.announcer.announce(bus).await;
        outcome
    }
}

fn sender(call: &Header<'_>) -> String {
    call.sender().map(ToString::to_string).unwrap_or_default()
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
        let board = self.context.board();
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
        self.context.board().profile.vcom.is_some()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn max_value(&self) -> u8 {
        self.context.board().profile.vcom.as_ref().map_or(0, |chip| chip.max_value())
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn flicker_pattern(&self) -> String {
        let board = self.context.board();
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
        self.context.board().config.vcom.preview_timeout.as_millis().try_into().unwrap_or(u32::MAX)
    }
}

#[derive(Clone)]
struct DimmingInterface {
    context: Context,
    worker: Worker,
    announcer: Announcer<Self>,
}

#[zbus::interface(name = "org.paneld.LocalDimming1", introspection_docs = false)]
impl DimmingInterface {
    async fn set_demo(&self, on: bool, #[zbus(connection)] bus: &Connection) -> Result<(), Error> {
        let no_demo = not_supported(&self.context, "local-dimming demo", "local_dimming");
        if !self.supported() {
            return Err(no_demo);
        }
        let turn = self.worker.turn().await?;
        let outcome = self
            .worker
            .run(turn, move |chips| chips.dimming.as_mut().ok_or(no_demo)?.set(&mut chips.port, on))
            .await;
        self.announcer.announce(bus).await;
        outcome
    }

    #[zbus(property)]
    fn demo(&self) -> bool {
        self.worker.summary.borrow().demo
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn supported(&self) -> bool {
        self.context.board().profile.local_dimming.is_some()
    }
}
