//! Puts care's picture on the display, and takes it down again.

use std::sync::Arc;
use std::time::Duration;

use paneld_care::OwnPicture;
use paneld_patterns::{Pattern, Picture, Wash};
use paneld_sequencer::State;
use tokio::runtime::Handle;
use tokio::sync::oneshot;

use crate::engine::{Command, Engine};
use crate::ports::Error;

/// The core decides when a picture ends.
const UNTIL_TAKEN_DOWN: Duration = Duration::from_secs(366 * 24 * 3600);
const LONGEST_HANDBACK: Duration = Duration::from_secs(10);

pub enum StageEvent {
    Up(OwnPicture),
    Failed(Error),
    /// It was taken down as asked, and the UI has the display again.
    Down,
}

pub struct Stage {
    engine: Engine,
    runtime: Handle,
    report: Arc<dyn Fn(u64, StageEvent) + Send + Sync>,
    showings: u64,
    /// Dropping the sender takes the picture down.
    current: Option<(OwnPicture, oneshot::Sender<()>)>,
    /// The latest showing has not yet ended.
    busy: bool,
}

impl Stage {
    pub fn new(engine: Engine, report: Arc<dyn Fn(u64, StageEvent) + Send + Sync>) -> Self {
        Self { engine, runtime: Handle::current(), report, showings: 0, current: None, busy: false }
    }

    pub fn picture(&self) -> Option<OwnPicture> {
        self.current.as_ref().map(|(picture, _)| *picture)
    }

    pub fn is_busy(&self) -> bool {
        self.busy
    }

    /// `length` only sets the moving picture's pace.
    pub fn set(&mut self, wanted: Option<OwnPicture>, length: Duration) {
        let previous = self.current.take();
        let Some(wanted) = wanted else { return };
        let picture: Arc<dyn Picture> = match wanted {
            OwnPicture::Moving => Arc::new(Wash::lasting(length)),
            OwnPicture::Black => Arc::new(Pattern::BLACK),
        };
        let (keep_up, take_down) = oneshot::channel();
        self.current = Some((wanted, keep_up));
        self.busy = true;
        self.showings += 1;
        let (engine, send, showing) = (self.engine.clone(), self.report.clone(), self.showings);
        let report = move |event| send(showing, event);
        self.runtime.spawn(async move {
            let show = async {
                let mut show = engine.show(picture, UNTIL_TAKEN_DOWN).await?;
                // Only now, so that the UI is not glimpsed between two pictures of ours.
                drop(previous);
                report(StageEvent::Up(wanted));
                show.finished().await
            };
            let event = tokio::select! {
                Err(error) = show => StageEvent::Failed(error),
                _ = take_down => StageEvent::Down,
            };
            if matches!(event, StageEvent::Down) {
                let _ = tokio::time::timeout(LONGEST_HANDBACK, handed_back(&engine)).await;
            }
            report(event);
        });
    }

    /// Passes the event on if it still matters.
    pub fn handle_event(&mut self, showing: u64, event: StageEvent) -> Option<StageEvent> {
        if showing != self.showings {
            return None;
        }
        self.busy = matches!(event, StageEvent::Up(_));
        let wanted = self.current.is_some();
        if !self.busy {
            self.current = None;
        }
        wanted.then_some(event)
    }
}

async fn handed_back(engine: &Engine) {
    let _ = engine.call(Command::Sync).await;
    engine
        .until(|status| status.ui_has_display || status.showing || status.state != State::On)
        .await;
}
