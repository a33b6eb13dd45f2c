//! The daemon's own picture, from the request to the end of its time.

use std::sync::Arc;
use std::time::Duration;

use paneld_patterns::Picture;
use paneld_sequencer::Instant;

use super::command::{Reply, ShowCommand};
use super::publish::Outbox;
use crate::ports::Error;

pub struct Show {
    pub id: u32,
    /// Until it is sent to the display.
    pub picture: Option<Arc<dyn Picture>>,
    pub ends_at: Option<Instant>,
    pub over: Reply,
    duration: Duration,
    up: Option<Reply>,
}

impl Show {
    pub fn new(ShowCommand { id, picture, duration, up, over }: ShowCommand) -> Self {
        Self { id, picture: Some(picture), ends_at: None, over, duration, up: Some(up) }
    }

    pub fn is_up(&mut self, now: Instant, outbox: &mut Outbox) {
        self.ends_at = Some(now + self.duration);
        self.up.take().into_iter().for_each(|up| outbox.reply(up, Ok(())));
    }

    pub fn fail(self, error: &Error, outbox: &mut Outbox) {
        for reply in self.up.into_iter().chain([self.over]) {
            outbox.reply(reply, Err(error.clone()));
        }
    }
}
