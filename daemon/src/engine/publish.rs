//! Carries all that the engine says to a thread that may wait for locks.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use drm_modes::Mode;
use paneld_dbus::Edge;
use paneld_sequencer::State;
use tokio::sync::{broadcast, watch};

use super::command::Reply;
use super::status::Status;
use crate::ports::Error;
use crate::sys::{Sender, Warnings, threads::lock};
use crate::systemd::notify;

const TRACE_LENGTH: usize = 256;
const EVENT_BACKLOG: usize = 256;

/// Something that happened, for D-Bus signals.
#[derive(Debug, Clone)]
pub enum EngineEvent {
    Edge(Edge),
    ReleaseRequested { serial: u32, deadline: Duration },
    Returned(Mode),
}

/// What other threads read.
pub struct Published {
    pub status: watch::Sender<Status>,
    pub trace: Mutex<VecDeque<Edge>>,
    pub events: broadcast::Sender<EngineEvent>,
    pub warnings: Warnings,
}

pub type Update = Box<dyn FnOnce(&Published) + Send>;

impl Published {
    pub fn new(mode: Mode, warnings: Warnings) -> Arc<Self> {
        let (status, events) =
            (watch::Sender::new(Status::initial(mode)), broadcast::Sender::new(EVENT_BACKLOG));
        Arc::new(Self { status, trace: Mutex::default(), events, warnings })
    }
}

/// Collects updates until [`Self::flush`], so that another thread is woken only once.
pub struct Outbox {
    /// An empty batch ends the thread.
    queue: Sender<Vec<Update>>,
    updates: Vec<Update>,
    replies: Vec<Update>,
    last: Option<Status>,
}

impl Outbox {
    pub fn new(queue: Sender<Vec<Update>>) -> Self {
        Self { queue, updates: Vec::new(), replies: Vec::new(), last: None }
    }

    fn push(&mut self, update: impl FnOnce(&Published) + Send + 'static) {
        self.updates.push(Box::new(update));
    }

    pub fn log(&mut self, log: impl FnOnce() + Send + 'static) {
        self.push(|to| to.warnings.log.push(log));
    }

    pub fn warn(&mut self, topic: &'static str, warning: Option<String>) {
        self.push(move |to| to.warnings.set(topic, warning));
    }

    pub fn event(&mut self, event: EngineEvent) {
        self.push(|to| drop(to.events.send(event)));
    }

    pub fn edge(&mut self, edge: Edge) {
        self.event(EngineEvent::Edge(edge.clone()));
        self.push(|to| {
            let mut trace = lock(&to.trace);
            if trace.len() == TRACE_LENGTH {
                trace.pop_front();
            }
            // An input's edge is known only once it has outlasted the glitch time.
            let place = trace.partition_point(|earlier| earlier.time_us <= edge.time_us);
            trace.insert(place, edge);
        });
    }

    /// It arrives after the status of the next flush.
    pub fn reply<T: Send + 'static>(&mut self, reply: Reply<T>, outcome: Result<T, Error>) {
        self.replies.push(Box::new(|_| drop(reply.send(outcome))));
    }

    pub fn flush(&mut self, status: Status) {
        let last = self.last.replace(status.clone());
        if last
            .as_ref()
            .is_none_or(|last| (last.state, &last.reason) != (status.state, &status.reason))
        {
            let (state, reason) = (status.state, status.reason.clone());
            self.log(move || log_state(state, &reason));
        }
        if last.as_ref() != Some(&status) {
            self.push(|to| drop(to.status.send_replace(status)));
        }
        self.updates.append(&mut self.replies);
        if !self.updates.is_empty() {
            self.queue.send(std::mem::take(&mut self.updates));
        }
    }
}

impl Drop for Outbox {
    fn drop(&mut self) {
        self.queue.send(Vec::new());
    }
}

fn log_state(state: State, reason: &str) {
    let name = state.name();
    match state {
        State::Fault => tracing::error!(state = name, reason, "the panel is in a fault: {reason}"),
        State::Recovering => tracing::warn!(state = name, reason, "recovering: {reason}"),
        _ => tracing::info!(state = name, reason, "the panel is {name}: {reason}"),
    }
    notify::status(&format!("{name}: {reason}"));
}
