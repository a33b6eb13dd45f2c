//! Clients' requests to defer refreshes for a while.

use std::time::Duration;

const MAX_INHIBITS: usize = 64;
const MAX_PER_CLIENT: usize = 8;
const MAX_TEXT_CHARS: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inhibit {
    pub cookie: u32,
    /// The connection that asked.
    pub client: String,
    pub who: String,
    pub why: String,
    /// On the boot clock.
    pub until: Duration,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum InhibitError {
    #[error("inhibits are switched off; raise care.inhibit_limit in the config to allow them")]
    Disabled,
    #[error("who and why must each be one line of 1 to {MAX_TEXT_CHARS} characters")]
    BadText,
    #[error(
        "there may be {MAX_INHIBITS} inhibits, and {MAX_PER_CLIENT} for one client; end one first"
    )]
    TooMany,
    #[error("this client holds no inhibit {0}; it may have run out")]
    Unknown(u32),
}

#[derive(Debug, Default)]
pub(crate) struct Inhibits {
    pub held: Vec<Inhibit>,
    last_cookie: u32,
}

impl Inhibits {
    pub fn add(
        &mut self,
        client: &str,
        who: &str,
        why: &str,
        until: Duration,
    ) -> Result<u32, InhibitError> {
        let is_one_line = |text: &str| {
            (1..=MAX_TEXT_CHARS).contains(&text.chars().take(MAX_TEXT_CHARS + 1).count())
                && !text.contains(char::is_control)
        };
        if !is_one_line(who) || !is_one_line(why) {
            return Err(InhibitError::BadText);
        }
        let own = self.held.iter().filter(|held| held.client == client).count();
        if self.held.len() >= MAX_INHIBITS || own >= MAX_PER_CLIENT {
            return Err(InhibitError::TooMany);
        }
        let cookie = self.last_cookie.checked_add(1).unwrap_or(1);
        self.last_cookie = cookie;
        let (client, who, why) = (client.into(), who.into(), why.into());
        self.held.push(Inhibit { cookie, client, who, why, until });
        Ok(cookie)
    }

    pub fn remove(&mut self, client: &str, cookie: u32) -> Result<(), InhibitError> {
        let place = self.held.iter().position(|i| i.cookie == cookie && i.client == client);
        self.held.remove(place.ok_or(InhibitError::Unknown(cookie))?);
        Ok(())
    }

    pub fn next_end(&self) -> Option<Duration> {
        self.held.iter().map(|held| held.until).min()
    }
}
