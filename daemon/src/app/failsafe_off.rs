//! Switches off a panel that an earlier process left powered, by the files that it was using.

use std::os::unix::process::CommandExt;

use paneld_board::Board;
use paneld_sequencer::Hold;

use super::arguments::Folders;
use super::failure::Failure;
use super::open::{Opened, helper};
use crate::sys::LiveBoard;
use crate::systemd::{
    BoardInUse, Helper, HelperRequest, Inherited, OffSince, Requested, Starts, fd_store, has_loan,
    stop::Ending,
};

/// `paneld --power-off`, which runs whenever the service has ended for good.
pub async fn power_off(folders: &Folders) -> Result<(), Failure> {
    let session = folders.session();
    let (board, mut result) = (BoardInUse::load(&session), Ok(()));
    if let Some(board) = board.clone().filter(|_| session.get::<OffSince>().is_none()) {
        let why = "paneld ended with the panel powered";
        result = switch_off(board, folders, Inherited::default(), why, Ending::Stop).await;
    }
    if has_loan() {
        let helper = board.map_or_else(|| Helper::on_socket(false), |b| helper(LiveBoard::new(b)));
        result = result.and(helper.run(HelperRequest::ResumeUi).map(drop).map_err(Failure::from));
    }
    result?;
    session.remove::<Requested>();
    session.remove::<Starts>();
    Ok(())
}

/// The config now names other lines or another panel, so the old ones go off first.
pub async fn power_off_and_start_over<T>(
    old: Board,
    folders: &Folders,
    inherited: Inherited,
) -> Result<T, Failure> {
    let keys = inherited.keys();
    switch_off(old, folders, inherited, "the wiring in the config has changed", Ending::Restart)
        .await?;
    // The record is of the old VDD line.
    folders.session().remove::<OffSince>();
    keys.iter().for_each(|key| fd_store::remove(key));
    fd_store::wait_for_systemd();
    // Starting over is the one sure way to close every device.
    let mut command = std::process::Command::new(std::env::current_exe()?);
    command.args(std::env::args_os().skip(1)).env_remove("LISTEN_FDS").env_remove("LISTEN_FDNAMES");
    Err(command.exec().into())
}

async fn switch_off(
    board: Board,
    folders: &Folders,
    inherited: Inherited,
    why: &str,
    ending: Ending,
) -> Result<(), Failure> {
    let folders = Folders { state: None, ..folders.clone() };
    let (opened, _) = Opened::on_board(board, folders, inherited, None)?;
    opened.base.engine.hold(Hold::Exit, Some(why.into()));
    let running = opened.start_engine(false)?;
    let result = running.power_down(why, ending).await;
    running.quit();
    result
}
