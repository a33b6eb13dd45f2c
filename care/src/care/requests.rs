//! What clients ask of care.

use std::time::Duration;

use super::Care;
use crate::refresh::Phase;
use crate::{InhibitError, Outcome};

/// The UI's last `HintMoving` call.
#[derive(Debug)]
pub(super) struct Hint {
    client: String,
    /// When a "moving" hint expires, in case the UI has hung since.
    pub moving_until: Duration,
}

impl Care {
    /// Begins a refresh, whatever the picture and the inhibits. False if the panel is not on.
    pub fn refresh_now(&mut self) -> bool {
        if self.panel.ready && self.refresh.phase != Phase::Refreshing {
            self.begin_refresh(self.rules.refresh.max(self.refresh.owed));
        }
        self.panel.ready
    }

    pub fn user_active(&mut self) {
        self.refresh.active_at = Some(self.now.boot);
        self.end_refresh(Outcome::Interrupted);
        self.update();
    }

    pub fn hint(&mut self, client: &str, moving: bool) {
        let trusted_for = self.rules.inhibit_limit.max(self.rules.static_limit);
        let moving_until = if moving { self.now.boot + trusted_for } else { Duration::ZERO };
        self.hint = Some(Hint { client: client.into(), moving_until });
        if moving {
            self.end_refresh(Outcome::Interrupted);
        }
        self.update();
    }

    /// Returns the cookie. A `length` of zero, or one past the limit, means the limit.
    pub fn inhibit(
        &mut self,
        client: &str,
        who: &str,
        why: &str,
        length: Duration,
    ) -> Result<u32, InhibitError> {
        let limit = self.rules.inhibit_limit;
        if limit.is_zero() {
            return Err(InhibitError::Disabled);
        }
        let length = if length.is_zero() { limit } else { length.min(limit) };
        let cookie = self.inhibits.add(client, who, why, self.now.boot + length)?;
        self.end_refresh(Outcome::Interrupted);
        self.update();
        Ok(cookie)
    }

    pub fn uninhibit(&mut self, client: &str, cookie: u32) -> Result<(), InhibitError> {
        self.inhibits.remove(client, cookie)?;
        self.update();
        Ok(())
    }

    /// The clients whose leaving must be told to [`Self::client_left`].
    pub fn clients(&self) -> impl Iterator<Item = &str> {
        let inhibitors = self.inhibits.held.iter().map(|held| held.client.as_str());
        inhibitors.chain(self.hint.as_ref().map(|hint| hint.client.as_str()))
    }

    pub fn client_left(&mut self, client: &str) {
        self.inhibits.held.retain(|held| held.client != client);
        self.hint.take_if(|hint| hint.client == client);
        self.update();
    }

    /// Ends the present rest. Later rests still happen.
    pub fn skip_rest(&mut self) {
        self.schedule.skip(&self.rules);
        self.update();
    }

    /// Puts off the present rest until `time` from now. Outside a rest it does nothing.
    pub fn lift_rest(&mut self, time: Duration) {
        self.schedule.usage.lifted_for = time;
        self.update();
    }

    /// Starts the ageing run unless one is under way, or abandons it.
    pub fn set_ageing(&mut self, wanted: bool) {
        if !wanted {
            self.ageing_left = Duration::ZERO;
        } else if self.ageing_left.is_zero() {
            self.ageing_left = self.rules.ageing;
        }
    }
}
