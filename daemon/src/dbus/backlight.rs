//! `org.paneld.Backlight1`.

use std::time::Duration;

use paneld_dbus::Error;
use zbus::Connection;

use super::announcer::Announcer;
use crate::engine::CallLimit;
use crate::features::brightness::Brightness;
use crate::sys::LiveBoard;

const LONGEST_FADE_MS: u32 = 10_000;

#[derive(Clone)]
pub struct Backlight {
    board: LiveBoard,
    brightness: Brightness,
    announcer: Announcer<Self>,
    calls: CallLimit,
}

impl Backlight {
    pub fn new(board: LiveBoard, brightness: Brightness) -> Self {
        Self { board, brightness, announcer: Announcer::default(), calls: CallLimit::default() }
    }

    pub async fn announce(&self, bus: &Connection) {
        self.announcer.follow(bus, self.brightness.levels.subscribe()).await;
    }

    async fn fade(&self, percent: u32, time: Duration, bus: &Connection) -> Result<(), Error> {
        if !self.dimmable() {
            let why = "this board cannot dim: set backlight.device or backlight.pwm";
            return Err(Error::NotSupported(why.into()));
        }
        if percent > 100 {
            return Err(Error::OutOfRange(format!("brightness {percent} is not from 0 to 100")));
        }
        let _permit = self.calls.take()?;
        self.brightness.set(percent, time).await;
        self.announcer.announce(bus).await;
        Ok(())
    }
}

#[zbus::interface(name = "org.paneld.Backlight1", introspection_docs = false)]
impl Backlight {
    async fn set_brightness(
        &self,
        percent: u32,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        self.fade(percent, self.board.get().config.backlight.fade, bus).await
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
        self.brightness.is_dimmable
    }

    #[zbus(property)]
    fn brightness(&self) -> u32 {
        self.brightness.levels.borrow().wanted
    }

    #[zbus(property)]
    fn ceiling(&self) -> u32 {
        self.brightness.levels.borrow().ceiling
    }
}
