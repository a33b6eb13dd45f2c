//! The T-CON's local-dimming demo, which it forgets when it loses power.

use std::time::Instant;

use paneld_panels::DimmingDemo;
use paneld_sequencer::Output;
use serde::{Deserialize, Serialize};

use super::port::Port;
use super::retry::Retry;
use crate::ports::Error;
use crate::sys::{Store, Stored};

#[derive(Default, Serialize, Deserialize)]
struct Requested {
    demo: bool,
}

impl Stored for Requested {
    const FILE: &'static str = "local-dimming.json";
}

pub struct Dimming {
    protocol: DimmingDemo,
    store: Store,
    pub demo: bool,
    /// The power-up in which the T-CON was last told.
    sent_in: Option<u32>,
    retry: Option<Retry>,
    /// Why the demo could not be switched on again.
    pub error: Option<Error>,
}

impl Dimming {
    pub fn new(protocol: DimmingDemo, store: Store) -> Self {
        let Requested { demo } = store.get().unwrap_or_default();
        Self { protocol, store, demo, sent_in: None, retry: None, error: None }
    }

    pub fn set(&mut self, port: &mut Port, demo: bool) -> Result<(), Error> {
        self.sent_in = Some(self.send(port, demo)?);
        (self.retry, self.error) = (None, None);
        if std::mem::replace(&mut self.demo, demo) != demo {
            // The store reports its own failures, and the demo runs regardless.
            let _ = self.store.save(&Requested { demo });
        }
        Ok(())
    }

    /// Switches the demo on again after a power cycle, and says when to call next.
    pub fn poll(&mut self, port: &mut Port, now: Instant) -> Option<Instant> {
        let power_up = port.gate.power_up();
        if !self.demo || power_up.is_none() || power_up == self.sent_in {
            self.retry = None;
            return None;
        }
        if self.retry.is_none_or(|retry| retry.due <= now)
            && let Err(error) = self.set(port, true)
        {
            self.retry = Some(self.retry.unwrap_or_else(Retry::now).later());
            self.error = Some(error).filter(|error| !matches!(error, Error::NotPowered(_)));
        }
        self.retry.map(|retry| retry.due)
    }

    fn send(&self, port: &mut Port, demo: bool) -> Result<u32, Error> {
        let DimmingDemo { address, on, off, acks_last_byte, enable, .. } = &self.protocol;
        let mut window =
            port.open("T-CON", *address, enable.as_ref().map(|_| Output::I2cEnable))?;
        match window.transfer("the demo command", |bus| bus.write(if demo { on } else { off })) {
            // Linux does not say which byte went unanswered, so ask whether the chip is there.
            Err(Error::NoAck(_)) if !acks_last_byte => {
                window.transfer("its address", |bus| bus.probe())?;
            }
            outcome => outcome?,
        }
        Ok(window.power_up)
    }
}
