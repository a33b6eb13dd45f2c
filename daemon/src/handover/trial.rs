//! Finds out whether a stock UI lives through a change of rate, from the frames that it shows.
//!
//! A UI whose commits fail looks just like one with nothing new to draw. So only a UI that was
//! drawing is expected to draw, and only one that had a picture is expected to start with one.

use std::time::{Duration, Instant};

use drm_modes::Mode;

use super::kinds::Comeback;
use crate::ports::Screen;

/// A UI is drawing if it shows two new frames, each within this time. A still one delays the change
/// by that much.
const WATCH: Duration = Duration::from_millis(300);
/// Well under a frame, or two alternating buffers could look like one.
const POLL_FLIP: Duration = Duration::from_millis(5);
/// Kodi needs tens of seconds on a slow SoC.
const START_WITHIN: Duration = Duration::from_secs(90);
const POLL_START: Duration = Duration::from_millis(250);

/// What the UI was doing before the change.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Activity {
    #[default]
    Absent,
    Still,
    Drawing,
}

impl Activity {
    /// Takes up to twice [`WATCH`] if `watch` is set.
    pub fn of_ui(screen: &dyn Screen, watch: bool) -> Self {
        let (mut frames, mut flips, mut end) = (screen.ui_frames(), 0, Instant::now() + WATCH);
        while watch && !frames.is_empty() && flips < 2 && Instant::now() < end {
            std::thread::sleep(POLL_FLIP);
            let now = screen.ui_frames();
            if now != frames {
                (frames, flips, end) = (now, flips + 1, Instant::now() + WATCH);
            }
        }
        match flips {
            _ if frames.is_empty() => Self::Absent,
            2 => Self::Drawing,
            _ => Self::Still,
        }
    }
}

/// The UI has the display in a new mode, and has yet to show a frame.
pub struct Trial {
    pub old_mode: Mode,
    /// It is over within `display.deadline`, so a caller can wait for it.
    pub is_short: bool,
    old_frames: Vec<u32>,
    began: Instant,
    limit: Duration,
}

impl Trial {
    /// `old_frames` are those that the UI left. `None` if there is nothing to expect of it.
    pub fn begin(
        before: Activity,
        comeback: Comeback,
        old_mode: Mode,
        old_frames: Vec<u32>,
        deadline: Duration,
    ) -> Option<Self> {
        let (is_short, old_frames, limit) = match (comeback, before) {
            (Comeback::Thawed, Activity::Drawing) => (true, old_frames, deadline),
            (Comeback::Restarted, Activity::Still | Activity::Drawing) => {
                (false, Vec::new(), START_WITHIN)
            }
            _ => return None,
        };
        Some(Self { old_mode, is_short, old_frames, began: Instant::now(), limit })
    }

    /// When to ask again, `None` if the UI has drawn, or what it failed to do.
    pub fn poll(&self, screen: &dyn Screen) -> Result<Option<Duration>, String> {
        if screen.ui_frames().iter().any(|frame| !self.old_frames.contains(frame)) {
            Ok(None)
        } else if self.began.elapsed() < self.limit {
            Ok(Some(if self.is_short { POLL_FLIP } else { POLL_START }))
        } else {
            Err(format!("drew nothing for {:?}", self.limit))
        }
    }
}
