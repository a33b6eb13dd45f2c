//! Chooses the config to start with, taking over from an earlier process if there was one.

use std::time::Duration;

use paneld_board::Board;
use paneld_board::devices::survey;
use paneld_panels::Diagnostic;

use super::arguments::Arguments;
use super::failsafe_off;
use super::failure::Failure;
use super::open::{Opened, Ports};
use crate::backend::linux::cut_backlight;
use crate::sys::clock;
use crate::systemd::{BoardInUse, Inherited, Starts, notify, privileges};

pub async fn open(arguments: &Arguments) -> Result<(Opened, Ports), Failure> {
    let (loaded, folders) = (arguments.load_board(), arguments.folders());
    if arguments.simulate.is_some() {
        return Opened::simulated(loaded?, folders);
    }
    let inherited = Inherited::from_systemd();
    let is_restart = !inherited.is_empty();
    let (board, warning) = match is_restart.then(|| BoardInUse::load(&folders.session())) {
        None => (loaded?, None),
        Some(None) => (wait_for_config(arguments, &inherited), None),
        Some(Some(old)) => match loaded.and_then(|new| require_devices(new, &old)) {
            Ok(new) if old.has_same_wiring(&new) => (new, None),
            Ok(_) => return failsafe_off::power_off_and_start_over(old, &folders, inherited).await,
            Err(error) => (old, Some(format!("{error}\n  the last good config stays in use"))),
        },
    };
    privileges::drop_unneeded(board.config.display.handover);
    // A panel that may be lit cannot wait unwatched for a device.
    let patience = (!is_restart).then_some(board.config.power.device_wait);
    let (mut opened, ports) = Opened::on_board(board, folders, inherited, patience)?;
    opened.base.warnings.set("config", warning);
    opened.start.crash_loop = Starts::add(&opened.base.stores.session, clock::now());
    Ok((opened, ports))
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
