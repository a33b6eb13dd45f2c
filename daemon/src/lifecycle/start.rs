//! From the command line to open devices, taking over from an earlier process if there was one.

use std::thread::JoinHandle;
use std::time::Duration;

use paneld_board::Board;
use paneld_panels::Diagnostic;
use paneld_sequencer::Instant;

use super::leftovers;
use crate::arguments::Arguments;
use crate::clock;
use crate::context::{Context, Folders};
use crate::engine::{self, Inbox, Start};
use crate::failure::Failure;
use crate::hardware::{Hotplug, Missing, cut_backlight, survey};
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
        let off_since = Some(Instant::LONG_AGO);
        let start = Start { parts, missing: Vec::new(), off_since, crash_loop: false };
        return Ok(Opened { context, inbox, start, hotplug: None });
    }

    let inherited = Inherited::from_systemd();
    let is_restart = !inherited.is_empty();
    let (board, warning) = match leftovers::board_in_use(&folders).filter(|_| is_restart) {
        Some(old) => match loaded.and_then(|new| require_devices(new, &old)) {
            Ok(new) if old.has_same_wiring(&new) => (new, None),
            Ok(_) => return leftovers::power_off_and_start_over(old, folders, inherited).await,
            Err(error) => (old, Some(format!("{error}\n  the last good config stays in use"))),
        },
        None if is_restart => (wait_for_config(arguments, &inherited), None),
        None => (loaded?, None),
    };
    privileges::drop_unneeded(board.config.display.handover);
    // A panel that may be lit cannot wait unwatched for a device.
    let patience = (!is_restart).then_some(board.config.power.device_wait);
    let mut opened = open_hardware(board, folders, inherited, patience)?;
    let context = &opened.context;
    context.engine.warn("config", warning);
    opened.start.crash_loop = Starts::add(&context.session, clock::now());
    Ok(opened)
}

/// Refuses a new config that lacks a device, unless the old one lacks the same.
fn require_devices(new: Board, old: &Board) -> Result<Board, Diagnostic> {
    let lack = |board| survey(board, |_| true).err().map(|failure| failure.mistake);
    match (new != *old).then(|| lack(&new)).flatten() {
        Some(mistake) if Some(&mistake) != lack(old).as_ref() => Err(new.locate(mistake)),
        _ => Ok(new),
    }
}

/// For a restart that has lost the last good config too. An exit would drop all lines at once.
fn wait_for_config(arguments: &Arguments, inherited: &Inherited) -> Board {
    loop {
        match arguments.load_board() {
            Ok(board) => return board,
            Err(error) => {
                cut_backlight(inherited);
                notify::status(&format!("holding the lines until the config is right: {error}"));
            }
        }
        std::thread::sleep(Duration::from_secs(1));
    }
}

/// With no `patience` it goes on with the devices that there are.
pub fn open_hardware(
    board: Board,
    folders: Folders,
    inherited: Inherited,
    patience: Option<Duration>,
) -> Result<Opened, Failure> {
    let (context, inbox) = Context::new(board, folders, false)?;
    let board = context.board();
    board.remarks().iter().for_each(|remark| tracing::warn!("{remark}"));
    let is_first_this_boot = matches!(context.session.load::<BoardInUse>(), Ok(None));
    let mut hotplug = Hotplug::new(&context, inherited, is_first_this_boot)?;
    if let Some(patience) = patience {
        let waited = hotplug.wait_for_all(patience, |failure| {
            let text = format!(
                "waiting up to {patience:?} for a device: {}",
                board.locate(failure.mistake.clone())
            );
            tracing::warn!("{text}");
            notify::status(&text);
        });
        waited.map_err(|failure| Failure::device(&board, failure))?;
    }
    let (parts, missing) = hotplug.open_available();
    let describe = |Missing { part, why }| {
        Some((part?, format!("waiting for a device: {}", board.locate(why.mistake).cause)))
    };
    let missing = missing.into_iter().filter_map(describe).collect();

    let has_record = BoardInUse::save(&context.session, &board);
    let off_since = (board.config.power.off_since_boot && is_first_this_boot && has_record)
        .then_some(Instant(0));
    let start = Start { parts, missing, off_since, crash_loop: false };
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
