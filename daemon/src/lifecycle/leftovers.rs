//! Switches off a panel that an earlier process left powered, by the files that it was using.

use std::os::unix::process::CommandExt;
use std::sync::Arc;

use paneld_board::Board;
use paneld_sequencer::Hold;

use super::{power_down, start};
use crate::arguments::Arguments;
use crate::context::Folders;
use crate::engine::Command;
use crate::failure::Failure;
use crate::service::fd_store::{self, Inherited};
use crate::service::session::{BoardInUse, OffSince, Starts, Wishes};
use crate::store::Store;

fn session(folders: &Folders) -> Store {
    Store::volatile(folders.session.clone(), Arc::new(|_, _| {}))
}

pub fn board_in_use(folders: &Folders) -> Option<Board> {
    BoardInUse::load(&session(folders))
}

/// `paneld --power-off`, which runs whenever the service has ended for good.
pub async fn power_off_leftovers(arguments: &Arguments) -> Result<(), Failure> {
    let folders = arguments.folders();
    let session = session(&folders);
    let is_off = matches!(session.load::<OffSince>(), Ok(Some(_)));
    if let Some(board) = board_in_use(&folders).filter(|_| !is_off) {
        power_off(board, folders, Inherited::default(), "paneld ended with the panel powered")
            .await?;
    }
    session.remove::<Wishes>();
    session.remove::<Starts>();
    Ok(())
}

/// The config now names other lines or another panel, so the old ones go off first.
pub async fn power_off_and_start_over<T>(
    old: Board,
    folders: Folders,
    inherited: Inherited,
) -> Result<T, Failure> {
    let keys = inherited.keys();
    let session = session(&folders);
    power_off(old, folders, inherited, "the wiring in the config has changed").await?;
    // The record is of the old VDD line.
    session.remove::<OffSince>();
    keys.iter().for_each(|key| fd_store::remove(key));
    fd_store::wait_for_systemd();
    // Starting over is the one sure way to close every device.
    let mut command = std::process::Command::new(std::env::current_exe()?);
    command.args(std::env::args_os().skip(1)).env_remove("LISTEN_FDS").env_remove("LISTEN_FDNAMES");
    Err(command.exec().into())
}

async fn power_off(
    board: Board,
    folders: Folders,
    inherited: Inherited,
    why: &str,
) -> Result<(), Failure> {
    let mut opened =
        start::open_hardware(board, Folders { state: None, ..folders }, inherited, None)?;
    opened.hotplug = None;
    let context = opened.context.clone();
    context.engine.hold(Hold::Exit, Some(why.into()));
    let thread = opened.start_engine()?;
    let result = power_down(&context, why).await;
    context.engine.send(Command::Quit);
    let _ = thread.join();
    result
}
