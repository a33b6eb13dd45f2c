//! paneld drives a bare TV panel from a Linux SoC. `docs/architecture.md` shows how it fits together.

mod arguments;
mod brightness;
mod bus;
mod calls;
mod care;
mod check;
mod clock;
mod context;
mod display;
mod engine;
mod failure;
mod features;
mod hardware;
mod i2c;
mod lifecycle;
mod logging;
mod patterns;
mod priority;
mod service;
mod simulator;
mod store;
mod threads;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use arguments::Arguments;
use failure::Failure;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if let Some(code) = arguments.generate.run::<Arguments>() {
        return code;
    }
    logging::init(arguments.verbose);
    match run(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            let _ = writeln!(std::io::stderr(), "error: {failure}");
            service::notify::status(&failure.to_string());
            failure.exit_code()
        }
    }
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.check {
        check::run(arguments)
    } else if arguments.helper {
        Ok(service::helper::serve(&arguments.config_path())?)
    } else {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let result = match arguments.power_off {
            true => runtime.block_on(lifecycle::power_off_leftovers(arguments)),
            false => runtime.block_on(lifecycle::run(arguments)),
        };
        // A task that waits on a stuck device must not keep the process.
        runtime.shutdown_background();
        result
    }
}
