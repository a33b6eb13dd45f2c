//! `paneld --check`.

use std::io::{self, Write};

use paneld_board::devices;
use paneld_panels::printable;

use super::arguments::Arguments;
use super::failure::Failure;

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let board = arguments.load_board()?;
    // A build host has no GPIO, and can still vouch for the files.
    let on_a_board = arguments.simulate.is_none() && !devices::chips().is_empty();
    if on_a_board {
        devices::survey(&board, |_| true).map_err(|failure| Failure::device(&board, failure))?;
        let adapter = board.config.i2c.adapter.as_deref().map(devices::find_i2c_adapter);
        adapter.transpose().map_err(|failure| Failure::device(&board, failure))?;
    }
    let (file, model) = (printable(board.config_document.name()), &board.profile.model);
    let mut report = vec![format!("{file}: ok, {model} at {:.3} Hz", board.mode.refresh_hz())];
    if !on_a_board {
        report
            .push("note: lines and other devices were not looked for, as there is no board".into());
    }
    report.extend(board.warnings().iter().map(|(_, text)| format!("warning: {text}")));
    report.extend(board.remarks().iter().map(|remark| format!("note: {remark}")));
    let assumed = board.profile.assumptions();
    report.extend(assumed.map(|(key, why)| printable(&format!("assumed: {key}: {why}"))));
    match writeln!(io::stdout(), "{}", report.join("\n")) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
