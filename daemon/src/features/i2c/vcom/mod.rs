//! Trimming VCOM without wearing out the chip that holds it.
//!
//! The datasheet's five steps are reset, read, write, store and reset. The first preview makes the
//! first three and a commit the last two. A call that fails puts the stored value back, and keeps
//! trying if it cannot. So does a new process that finds the old one's preview.

mod history;
mod steps;

use std::time::Instant;

use paneld_board::config;
use paneld_dbus::VcomHistory;
use serde::{Deserialize, Serialize};

use self::history::{History, Outcome};
use self::steps::{Chip, Purpose, confirm};
use super::port::Port;
use super::retry::Retry;
use crate::ports::Error;
use crate::sys::{Store, Stored};

/// A file that exists while the chip may hold something other than its stored value.
#[derive(Serialize, Deserialize)]
struct Unsettled {}

impl Stored for Unsettled {
    const FILE: &'static str = "vcom-preview.json";
}

/// What the chip's volatile register holds.
enum Register {
    Stored,
    Preview(Preview),
    /// Anything at all, until the stored value has been put back.
    Astray {
        stored: Option<u8>,
        retry: Retry,
    },
}

#[derive(Clone)]
struct Preview {
    value: u8,
    stored: u8,
    owner: String,
    power_up: u32,
    ends: Instant,
}

pub struct Vcom {
    pub settings: config::Vcom,
    chip: Chip,
    history: History,
    runtime: Store,
    register: Register,
    /// How the last preview ended, if nobody asked for that.
    lapsed: Option<&'static str>,
    /// Why the stored value could not be put back.
    pub error: Option<Error>,
}

impl Vcom {
    pub fn new(
        protocol: paneld_panels::Vcom,
        model: &str,
        settings: config::Vcom,
        state: Store,
        runtime: Store,
    ) -> Self {
        let interrupted = !matches!(runtime.load::<Unsettled>(), Ok(None));
        Self {
            settings,
            chip: Chip::new(protocol, interrupted),
            history: History::load(state, model),
            runtime,
            register: if interrupted { astray(None) } else { Register::Stored },
            lapsed: interrupted.then_some("paneld restarted"),
            error: None,
        }
    }

    pub fn history(&self) -> VcomHistory {
        self.history.report(self.budget())
    }

    /// The client that made the preview, while there is one.
    pub fn owner(&self) -> Option<&str> {
        self.previewed().map(|preview| &*preview.owner)
    }

    /// The value in effect. A preview is left as it is.
    pub fn read(&mut self, port: &mut Port) -> Result<u8, Error> {
        match self.register {
            Register::Preview(_) => self.chip.open(port, Purpose::Adjust)?.read(),
            _ => self.restore(port),
        }
    }

    pub fn preview(&mut self, port: &mut Port, value: u8, owner: String) -> Result<(), Error> {
        let most = self.chip.protocol.max_value();
        if value > most {
            let message = format!("VCOM {value} is out of range\n  give a value from 0 to {most}");
            return Err(Error::OutOfRange(message));
        }
        let (previous, known) = (self.previewed().cloned(), self.known_stored());
        let mut steps = self.chip.open(port, Purpose::Adjust)?;
        let power_up = steps.power_up();
        let stored = match previous {
            Some(previous) if previous.power_up == power_up => previous.stored,
            _ => steps.restore(known)?,
        };
        let _ = self.runtime.save(&Unsettled {});
        let adjusted = steps.adjust(value);
        drop(steps);
        self.history.saw(stored);
        if let Err(error) = adjusted {
            return Err(self.abandon(port, Some(stored), error));
        }
        let ends = Instant::now() + self.settings.preview_timeout;
        self.register = Register::Preview(Preview { value, stored, owner, power_up, ends });
        (self.lapsed, self.error) = (None, None);
        Ok(())
    }

    pub fn revert(&mut self, port: &mut Port) -> Result<(), Error> {
        self.lapsed = None;
        if let Some(preview) = self.previewed() {
            self.register = astray(Some(preview.stored));
        }
        self.restore(port).map(drop)
    }

    /// Like [`Self::commit`], but refuses unless `value` is the one in effect.
    pub fn commit_value(&mut self, port: &mut Port, value: u8, force: bool) -> Result<(), Error> {
        port.power_up()?;
        let in_effect = match self.previewed() {
            Some(preview) => preview.value,
            // `commit` says how the preview ended.
            None if self.lapsed.is_some() => value,
            None => self.read(port)?,
        };
        if in_effect != value {
            return Err(Error::NoPreview(format!(
                "nothing was stored: VCOM is at {in_effect}, not {value}\n  \
                 another client may have changed it; preview {value} again"
            )));
        }
        self.commit(port, force)
    }

    /// Stores the preview. A refusal leaves it in place, and a failure reverts it.
    pub fn commit(&mut self, port: &mut Port, force: bool) -> Result<(), Error> {
        port.power_up()?;
        if let Some(cause) = self.lapsed {
            return Err(Error::NoPreview(format!(
                "nothing was stored: the preview ended when {cause}\n  preview the value again"
            )));
        }
        let Some(Preview { value, stored, .. }) = self.previewed().cloned() else {
            return self.read(port).map(drop);
        };
        if value == stored {
            return self.revert(port);
        }
        let forced = match self.check_budget() {
            Err(refusal) if !force => return Err(refusal),
            allowed => allowed.is_err(),
        };
        // The disk comes before the bus, so that a slow one cannot eat into a power-off's patience.
        self.history.announce(stored, value, forced).map_err(|cause| {
            Error::Io(format!(
                "nothing was stored, since it could not be recorded: {cause}\n  \
                 make the folder writable, or free some space"
            ))
        })?;
        self.store(port, stored, value)
    }

    fn store(&mut self, port: &mut Port, stored: u8, value: u8) -> Result<(), Error> {
        let sent = self.chip.open(port, Purpose::Store).and_then(|mut steps| {
            confirm(steps.read()?, value, "the preview")?;
            Ok(steps.store().and_then(|()| steps.reload()))
        });
        match sent {
            Err(error) => {
                self.history.withdraw();
                Err(self.abandon(port, Some(stored), error))
            }
            Ok(Err(error)) => Err(self.abandon(port, None, error)),
            Ok(Ok(found)) => {
                self.settle();
                self.history.conclude(if found == value {
                    Outcome::Verified
                } else {
                    Outcome::Differs
                });
                let count = self.history.count();
                tracing::info!(old = stored, new = value, found, count, "stored VCOM {value}");
                confirm(found, value, "the store").inspect_err(|_| self.lapsed = Some(FAILED))
            }
        }
    }

    /// Ends a preview that has lapsed, and says when to call next.
    pub fn poll(&mut self, port: &mut Port, now: Instant) -> Option<Instant> {
        let power_up = port.gate.power_up();
        match self.register {
            Register::Preview(ref preview) if power_up != Some(preview.power_up) => {
                self.lapsed = Some("the panel lost power");
                self.settle();
            }
            Register::Preview(Preview { ends, stored, value, .. }) if ends <= now => {
                tracing::info!("nobody committed VCOM {value}, so it goes back to {stored}");
                self.lapsed = Some("its time ran out");
                self.register = astray(Some(stored));
                self.try_to_restore(port);
            }
            Register::Astray { retry, .. } if power_up.is_some() && retry.due <= now => {
                self.try_to_restore(port);
            }
            _ => {}
        }
        match &self.register {
            Register::Stored => None,
            Register::Preview(preview) => Some(preview.ends),
            Register::Astray { retry, .. } => power_up.map(|_| retry.due),
        }
    }

    fn budget(&self) -> u32 {
        self.settings.budget(&self.chip.protocol)
    }

    fn check_budget(&self) -> Result<(), Error> {
        let (count, budget) = (self.history.count(), self.budget());
        let cause = match self.history.is_complete() {
            false => "the history was damaged, so the number of earlier stores is unknown".into(),
            true if count >= budget => format!("{count} of the {budget} allowed stores are used"),
            true => return Ok(()),
        };
        Err(Error::BudgetSpent(format!(
            "nothing was stored: {cause}\n  the chip may survive only {} stores in all; \
             to store anyway, use --force or ForceCommit",
            self.chip.protocol.endurance.stores
        )))
    }

    fn previewed(&self) -> Option<&Preview> {
        if let Register::Preview(preview) = &self.register { Some(preview) } else { None }
    }

    fn known_stored(&self) -> Option<u8> {
        if let Register::Astray { stored, .. } = self.register { stored } else { None }
    }

    fn restore(&mut self, port: &mut Port) -> Result<u8, Error> {
        let known = self.known_stored();
        let stored = self.chip.open(port, Purpose::Adjust)?.restore(known)?;
        self.settle();
        self.history.saw(stored);
        Ok(stored)
    }

    fn try_to_restore(&mut self, port: &mut Port) {
        if let (Err(error), Register::Astray { retry, .. }) =
            (self.restore(port), &mut self.register)
        {
            *retry = retry.later();
            self.error = Some(error).filter(|error| !matches!(error, Error::NotPowered(_)));
        }
    }

    /// Puts the stored value back after `error`, which it hands on.
    fn abandon(&mut self, port: &mut Port, stored: Option<u8>, error: Error) -> Error {
        self.lapsed = Some(FAILED);
        self.register = astray(stored);
        self.try_to_restore(port);
        error
    }

    fn settle(&mut self) {
        (self.register, self.error) = (Register::Stored, None);
        self.runtime.remove::<Unsettled>();
    }
}

const FAILED: &str = "a step failed";

fn astray(stored: Option<u8>) -> Register {
    Register::Astray { stored, retry: Retry::now() }
}
