//! paneld's own picture, from the request for it to the end of its time.

use paneld_sequencer::{Instant, Sequencer};

use super::command::{Reply, Show};
use super::describe::Details;
use super::display::DisplayCommand;
use super::publish::Outbox;
use super::status::not_powered;
use crate::ports::{DeviceResult, Error};

/// The picture that is up or on its way. There is at most one.
#[derive(Default)]
pub struct OwnPicture(Option<Show>);

impl OwnPicture {
    pub fn is_wanted(&self) -> bool {
        self.0.is_some()
    }

    pub fn ends_at(&self) -> Option<Instant> {
        self.0.as_ref()?.ends_at
    }

    pub fn replace(&mut self, show: Show, outbox: &mut Outbox) {
        self.fail(&Error::Superseded("another picture took its place".into()), outbox);
        self.0 = Some(show);
    }

    pub fn cancel(&mut self, id: u32) {
        self.0.take_if(|show| show.id == id);
    }

    pub fn fail(&mut self, error: &Error, outbox: &mut Outbox) {
        let replies = self.0.take().into_iter().flat_map(|show| [show.up, Some(show.over)]);
        replies.flatten().for_each(|reply| outbox.reply(reply, Err(error.clone())));
    }

    /// Takes the display thread's answer. The picture's time counts from then.
    pub fn shown(&mut self, id: u32, result: DeviceResult, now: Instant, outbox: &mut Outbox) {
        match (self.0.as_mut().filter(|show| show.id == id), result) {
            (Some(show), Ok(())) => {
                show.ends_at = Some(now + show.duration);
                show.up.take().into_iter().for_each(|up| outbox.reply(up, Ok(())));
            }
            (Some(_), Err(error)) => self.fail(&error.into(), outbox),
            (None, _) => {}
        }
    }

    /// Gives the command that draws the picture once it can be seen, and fails it once it cannot.
    pub fn poll(
        &mut self,
        sequencer: &Sequencer,
        details: &Details,
        outbox: &mut Outbox,
    ) -> Option<DisplayCommand> {
        let (show, visible) = (self.0.as_mut()?, sequencer.can_show_picture());
        if sequencer.wants_power() && (visible || show.picture.is_some()) {
            return Some(DisplayCommand::Show(show.id, show.picture.take_if(|_| visible)?));
        }
        let error = match sequencer.wants_power() && sequencer.is_changing_mode() {
            true => Error::Superseded("the refresh rate is being changed; ask again".into()),
            false => not_powered(sequencer.state().0, &details.reason(sequencer)),
        };
        self.fail(&error, outbox);
        None
    }

    /// The caller that waits for the end of a picture whose time is up.
    pub fn take_finished(&mut self, now: Instant) -> Option<Reply> {
        Some(self.0.take_if(|show| show.ends_at.is_some_and(|end| end <= now))?.over)
    }
}
