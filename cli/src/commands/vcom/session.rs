//! What `tune` and `auto` share: a flicker pattern, and a preview that no other client can touch.

use std::time::Duration;

use paneld_dbus::{PatternsProxy, VcomProxy};
use tokio::time::Instant;
use zbus::Connection;

use super::value::{Overflow, Value};
use super::{Committed, commit, preview_timeout};
use crate::properties::{PATTERNS, Properties, VCOM};
use crate::{Context, Failure, Outcome, output};

/// The pattern is renewed as we go, so it outlasts a killed panelctl by this much at most.
const PATTERN_SECONDS: u32 = 30;
const PATTERN_RENEWAL: Duration = Duration::from_secs(10);

pub struct Session<'a> {
    bus: &'a Connection,
    vcom: VcomProxy<'a>,
    patterns: PatternsProxy<'a>,
    pub stored: u8,
    pub max_code: u8,
    pub timeout: Duration,
    pub pattern: String,
    value: u8,
    preview_due: Instant,
    pattern_due: Instant,
}

impl<'a> Session<'a> {
    /// Takes the preview, at the stored value, and puts up the pattern.
    pub async fn begin(bus: &'a Connection, pattern: Option<String>) -> Result<Self, Failure> {
        let (vcom, patterns) = (VcomProxy::new(bus).await?, PatternsProxy::new(bus).await?);
        let properties = Properties::read(bus, VCOM).await?;
        if properties.flag("previewing")? {
            vcom.revert().await?;
        }
        let stored = vcom.read().await?;
        let pattern =
            pattern.map_or_else(|| properties.text("flicker_pattern"), Ok)?.to_ascii_lowercase();
        let (max_code, timeout) =
            (properties.number("max_value")? as u8, preview_timeout(&properties)?);
        let (value, preview_due, pattern_due) = (stored, Instant::now(), Instant::now());
        let mut session = Self {
            bus,
            vcom,
            patterns,
            stored,
            max_code,
            timeout,
            pattern,
            value,
            preview_due,
            pattern_due,
        };
        session.preview(stored).await?;
        if let Err(failure) = session.show().await {
            let _ = session.vcom.revert().await;
            return Err(failure);
        }
        Ok(session)
    }

    pub fn value(&self) -> u8 {
        self.value
    }

    /// The code that `value` stands for. A step counts from the preview.
    pub async fn code(&self, value: Value) -> Result<u8, Failure> {
        value.code(&self.vcom, Overflow::Clamp).await
    }

    pub async fn preview(&mut self, value: u8) -> Outcome {
        self.vcom.preview(value).await?;
        (self.value, self.preview_due) = (value, Instant::now() + self.timeout / 3);
        Ok(())
    }

    pub async fn show(&mut self) -> Outcome {
        self.patterns.show(&self.pattern, PATTERN_SECONDS).await?;
        self.pattern_due = Instant::now() + PATTERN_RENEWAL;
        Ok(())
    }

    /// Keeps the preview and the pattern from timing out while `work` runs.
    pub async fn keep_alive<T>(&mut self, work: impl Future<Output = T>) -> Result<T, Failure> {
        let mut work = std::pin::pin!(work);
        loop {
            tokio::select! {
                biased;
                () = tokio::time::sleep_until(self.pattern_due) => self.show().await?,
                done = &mut work => return Ok(done),
                () = tokio::time::sleep_until(self.preview_due) => self.preview(self.value).await?,
            }
        }
    }

    /// Fails if the panel no longer shows the pattern at the previewed value.
    pub async fn confirm(&self) -> Outcome {
        if self.is_showing().await? && Properties::read(self.bus, VCOM).await?.flag("previewing")? {
            return Ok(());
        }
        Err(Failure::new(
            "the pattern or the preview ended during a reading\n  \
             see `panelctl status`, and try again",
        ))
    }

    async fn is_showing(&self) -> Result<bool, Failure> {
        Ok(Properties::read(self.bus, PATTERNS).await?.text("showing")? == self.pattern)
    }

    /// Stores the preview and ends the pattern. An error gives the value, so that it is not lost.
    pub async fn finish_by_storing(
        &self,
        context: &Context,
        force: bool,
    ) -> Result<Committed, Failure> {
        let committed = commit(&self.vcom, self.value, force).await;
        if committed.is_ok() {
            self.end().await
        } else {
            self.revert_and_end().await
        }
        committed.map_err(|failure| {
            let (cause, value) = (failure.explain(context), self.value);
            Failure::new(format!(
                "{cause}\n  the value was {value}: `panelctl vcom commit {value}` tries again"
            ))
        })
    }

    /// Takes the pattern down. If that fails, it soon ends by itself.
    pub async fn end(&self) {
        if self.is_showing().await.unwrap_or(false) {
            let _ = self.patterns.stop().await;
        }
    }

    /// The same, and goes back to the stored value.
    pub async fn revert_and_end(&self) {
        self.end().await;
        if let Err(error) = self.vcom.revert().await
            && !matches!(error, paneld_dbus::Error::NotPowered(_))
        {
            output::note("the preview could not be reverted now; paneld will do so when it can");
        }
    }
}
