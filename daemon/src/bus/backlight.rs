//! `org.paneld.Backlight1`.

use std::time::Duration;

use paneld_dbus::Error;
use zbus::Connection;

use super::Announcer;
use crate::calls::Places;
use crate::context::Context;

const LONGEST_FADE_MS: u32 = 10_000;

#[derive(Clone)]
pub struct Backlight {
    context: Context,
    announcer: Announcer<Self>,
    calls: Places,
}

impl Backlight {
    pub fn new(context: &Context) -> Self {
        Self { context: context.clone(), announcer: Announcer::default(), calls: Places::default() }
    }

    pub async fn announce(&self, bus: &Connection) {
        self.announcer.follow(bus, self.context.brightness.levels()).await;
    }

    async fn fade(&self, percent: u32, time: Duration, bus: &Connection) -> Result<(), Error> {
        if !self.dimmable() {
            let why = "this board cannot dim: set backlight.device or backlight.pwm";
            return Err(Error::NotSupported(why.into()));
        }
        if percent > 100 {
            return Err(Error::OutOfRange(format!("brightness {percent} is not from 0 to 100")));
        }
        let _place = self.calls.take()?;
        let outcome = self.context.brightness.set(percent, time).await;
        self.announcer.announce(bus).await;
        outcome
    }
}

#[zbus::interface(name = "org.paneld.Backlight1", introspection_docs = false)]
impl Backlight {
    async fn set_brightness(
        &self,
        percent: u32,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        self.fade(percent, self.context.board().config.backlight.fade, bus).await
    }

    async fn fade_brightness(
        &self,
        percent: u32,
        milliseconds: u32,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        if milliseconds > LONGEST_FADE_MS {
            let why = format!("a fade of {milliseconds} ms is longer than {LONGEST_FADE_MS} ms");
            return Err(Error::OutOfRange(why));
        }
        self.fade(percent, Duration::from_millis(milliseconds.into()), bus).await
    }

    #[zbus(property)]
    fn dimmable(&self) -> bool {
        self.context.is_dimmable()
    }

    #[zbus(property)]
    fn brightness(&self) -> u32 {
        self.context.brightness.levels().borrow().wanted
    }

    #[zbus(property)]
    fn ceiling(&self) -> u32 {
        self.context.brightness.levels().borrow().ceiling
    }
}
