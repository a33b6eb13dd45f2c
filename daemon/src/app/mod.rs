//! The program: its arguments, its start and its end. Only this layer picks a back end.

mod arguments;
mod check;
mod daemon;
mod failsafe_off;
mod failure;
mod open;
mod start;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use crate::sys::logging;
use crate::systemd::notify;
use arguments::Arguments;
use failure::Failure;

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if let Some(code) = arguments.generate.run::<Arguments>() {
        return code;
    }
    logging::init(arguments.verbose);
    let Err(failure) = run(&arguments) else { return ExitCode::SUCCESS };
    let _ = writeln!(std::io::stderr(), "error: {failure}");
    notify::status(&failure.to_string());
    failure.exit_code()
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.check {
        return check::run(arguments);
    } else if arguments.helper {
        return Ok(crate::helper::serve(&arguments.config_path())?);
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let result = match arguments.power_off {
        true => runtime.block_on(failsafe_off::power_off(&arguments.folders())),
        false => runtime.block_on(daemon::run(arguments)),
    };
    // A task that waits on a stuck device must not keep the process.
    runtime.shutdown_background();
    result
}
