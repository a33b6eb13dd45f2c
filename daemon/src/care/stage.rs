//! Puts care's picture on the display, and takes it down again.

use std::sync::Arc;
use std::time::Duration;

use paneld_care::OwnPicture;
use paneld_dbus::Error;
use paneld_patterns::{Canvas, Picture, Rgb, Wash};
use paneld_sequencer::State;
use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::Message;
use crate::engine::{Command, Engine};
use crate::threads::Sender;

/// The core decides when a picture ends.
const UNTIL_TAKEN_DOWN: Duration = Duration::from_secs(366 * 24 * 3600);
const LONGEST_HANDBACK: Duration = Duration::from_secs(10);

/// News of one showing.
pub struct Cue {
    showing: u64,
    news: News,
}

pub enum News {
    Up(OwnPicture),
    Failed(Error),
    /// It was taken down as asked, and the UI has the display again.
    Down,
}

struct Black;

impl Picture for Black {
    fn draw(&self, canvas: &mut Canvas<'_>, _elapsed: Duration) {
        canvas.fill(Rgb::BLACK);
    }

    fn moves(&self) -> bool {
        false
    }
}

pub struct Stage {
    engine: Engine,
    runtime: Handle,
    messages: Sender<Message>,
    showings: u64,
    /// Dropping the sender takes the picture down.
    current: Option<(OwnPicture, oneshot::Sender<()>)>,
    /// The latest showing has not yet ended.
    busy: bool,
}

impl Stage {
    pub fn new(engine: Engine, messages: Sender<Message>) -> Self {
        Self {
            engine,
            runtime: Handle::current(),
            messages,
            showings: 0,
            current: None,
            busy: false,
        }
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
            OwnPicture::Black => Arc::new(Black),
        };
        let (keep_up, take_down) = oneshot::channel();
        self.current = Some((wanted, keep_up));
        self.busy = true;
        self.showings += 1;
        let (engine, messages, showing) =
            (self.engine.clone(), self.messages.clone(), self.showings);
        let tell = move |news| messages.send(Message::Stage(Cue { showing, news }));
        self.runtime.spawn(async move {
            let show = async {
                let mut show = engine.show(picture, UNTIL_TAKEN_DOWN).await?;
                // Only now, so that the UI is not glimpsed between two pictures of ours.
                drop(previous);
                tell(News::Up(wanted));
                show.finished().await
            };
            let news = tokio::select! {
                Err(error) = show => News::Failed(error),
                _ = take_down => News::Down,
            };
            if matches!(news, News::Down) {
                let _ = tokio::time::timeout(LONGEST_HANDBACK, handed_back(&engine)).await;
            }
            tell(news);
        });
    }

    /// Passes on the news that still matters.
    pub fn hear(&mut self, cue: Cue) -> Option<News> {
        if cue.showing != self.showings {
            return None;
        }
        self.busy = matches!(cue.news, News::Up(_));
        let wanted = self.current.is_some();
        if !self.busy {
            self.current = None;
        }
        wanted.then_some(cue.news)
    }
}

async fn handed_back(engine: &Engine) {
    let _ = engine.call(Command::Sync).await;
    engine
        .until(|status| status.ui_has_display || status.showing || status.state != State::On)
        .await;
}
