//! `org.paneld.Backlight1`.

use std::time::Duration;

use paneld_dbus::Error;
use zbus::Connection;

use super::announcer::Announcer;
use crate::engine::CallLimit;
use crate::features::brightness::Brightness;
use crate::sys::LiveBoard;

const LONGEST_FADE_MS: u32 = 10_000;

#[derive(Clone, Copy)]
enum Level {
    To(u32),
    By(i32),
}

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

    /// With no `milliseconds` it takes the configured time.
    async fn fade(
        &self,
        level: Level,
        milliseconds: Option<u32>,
        bus: &Connection,
    ) -> Result<(), Error> {
        if let Some(time) = milliseconds.filter(|time| *time > LONGEST_FADE_MS) {
            let why = format!("a fade of {time} ms is longer than {LONGEST_FADE_MS} ms");
            return Err(Error::OutOfRange(why));
        }
        if !self.dimmable() {
            let why = "this board cannot dim: set backlight.device or backlight.pwm";
            return Err(Error::NotSupported(why.into()));
        }
        if let Level::To(percent @ 101..) = level {
            return Err(Error::OutOfRange(format!("brightness {percent} is not from 0 to 100")));
        }
        let configured = self.board.get().config.backlight.fade;
        let time = milliseconds.map_or(configured, |time| Duration::from_millis(time.into()));
        let change = |before: u32| match level {
            Level::To(percent) => percent,
            Level::By(step) => before.saturating_add_signed(step).min(100),
        };
        let _permit = self.calls.take()?;
        self.brightness.change(change, time).await;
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
        self.fade(Level::To(percent), None, bus).await
    }

    async fn fade_brightness(
        &self,
        percent: u32,
        milliseconds: u32,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        self.fade(Level::To(percent), Some(milliseconds), bus).await
    }

    async fn step_brightness(
        &self,
        step: i32,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        self.fade(Level::By(step), None, bus).await
    }

    async fn fade_brightness_by(
        &self,
        step: i32,
        milliseconds: u32,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        self.fade(Level::By(step), Some(milliseconds), bus).await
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
        self.brightness.levels.borrow().ceiling_percent()
    }

    #[zbus(property)]
    fn ceiling_reason(&self) -> &'static str {
        self.brightness.levels.borrow().ceiling.map_or("", |ceiling| ceiling.cause.into())
    }
}
