//! From the command line to open devices, taking over from an earlier process if there was one.

use std::thread::JoinHandle;

use paneld_board::Board;
use paneld_sequencer::Instant;

use super::leftovers;
use crate::arguments::Arguments;
use crate::clock;
use crate::context::{Context, Folders};
use crate::engine::{self, Inbox, Start};
use crate::failure::Failure;
use crate::hardware::{Hotplug, Opener, Part};
use crate::service::fd_store::Inherited;
use crate::service::session::{BoardInUse, Starts};
use crate::service::{notify, privileges};

/// Every device is open, and none has changed yet.
pub struct Opened {
    pub context: Context,
    inbox: Inbox,
    start: Start,
    pub hotplug: Option<Hotplug>,
}

pub async fn open(arguments: &Arguments) -> Result<Opened, Failure> {
    let (loaded, folders) = (arguments.load_board(), arguments.folders());
    if arguments.simulate.is_some() {
        let (context, inbox) = Context::new(loaded?, folders, true)?;
        let parts = context.simulator.iter().flat_map(|s| s.parts(&context)).collect();
        let start = Start { parts, off_since: Some(Instant::LONG_AGO), crash_loop: false };
        return Ok(Opened { context, inbox, start, hotplug: None });
    }

    let inherited = Inherited::from_systemd();
    let in_use = leftovers::board_in_use(&folders).filter(|_| !inherited.is_empty());
    let (board, warning) = match (loaded, in_use) {
        (Ok(new), Some(old)) if !old.has_same_wiring(&new) => {
            return leftovers::power_off_and_start_over(old, folders, inherited).await;
        }
        (Err(error), Some(old)) => {
            (old, Some(format!("{error}\n  the last good config stays in use")))
        }
        (loaded, _) => (loaded?, None),
    };
    privileges::drop_unneeded(board.config.display.handover);
    let mut opened = open_hardware(board, folders, inherited)?;
    let context = &opened.context;
    context.engine.warn("config", warning);
    opened.start.crash_loop = Starts::add(&context.session, clock::now());
    Ok(opened)
}

pub fn open_hardware(
    board: Board,
    folders: Folders,
    inherited: Inherited,
) -> Result<Opened, Failure> {
    let (context, inbox) = Context::new(board, folders, false)?;
    let board = context.board();
    board.remarks().iter().for_each(|remark| tracing::warn!("{remark}"));
    let mut hotplug = Hotplug::new(Opener::new(&context, inherited));
    let patience = board.config.power.device_wait;
    let parts: Vec<Part> = hotplug
        .open_all(patience, |failure| {
            let text = format!(
                "waiting up to {patience:?} for a device: {}",
                board.locate(failure.mistake.clone())
            );
            tracing::warn!("{text}");
            notify::status(&text);
        })
        .map_err(|failure| Failure::device(&board, failure))?;

    let is_first_this_boot = matches!(context.session.load::<BoardInUse>(), Ok(None));
    let has_record = BoardInUse::save(&context.session, &board);
    let off_since = (board.config.power.off_since_boot && is_first_this_boot && has_record)
        .then_some(Instant(0));
    let start = Start { parts, off_since, crash_loop: false };
    Ok(Opened { context, inbox, start, hotplug: Some(hotplug) })
}

impl Opened {
    /// From here the panel is being driven.
    pub fn start_engine(self) -> Result<JoinHandle<()>, Failure> {
        // First, so that no failure can end the process with the panel half on.
        self.hotplug.map(Hotplug::follow).transpose()?;
        let thread = engine::spawn(&self.context, self.inbox, self.start)?;
        let board = self.context.board();
        let assumed: Vec<_> = board.profile.assumptions().map(|(key, _)| key).collect();
        let (model, modeline) = (&board.profile.model, board.mode.to_string());
        tracing::info!(model, modeline, assumed = assumed.join(" "), "driving {model}");
        Ok(thread)
    }
}
