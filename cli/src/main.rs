//! `panelctl`: controls and diagnoses paneld.

mod commands;
mod context;
mod doctor;
mod failure;
mod init;
mod interrupt;
mod output;
mod properties;
mod scope;
mod tree;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use paneld_manual::Generate;

use commands::Command;
use context::Context;
use failure::{Failure, Outcome};

/// Controls and diagnoses the panel that paneld drives
#[derive(Parser)]
#[command(name = "panelctl", version, arg_required_else_help = true, after_help = EXAMPLES)]
struct Program {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    context: Context,
    #[command(flatten)]
    generate: Generate,
}

const EXAMPLES: &str = "\
Examples:
  panelctl status
  panelctl rate 50
  panelctl trace --svg power.svg
  panelctl doctor

To try it without a panel:
  paneld --simulate P500QVN04.0 &
  until panelctl --user on; do sleep 1; done
  panelctl --user status";

fn main() -> ExitCode {
    let Program { command, context, generate } = paneld_manual::parse_arguments::<Program>();
    if let Some(code) = generate.run::<Program>() {
        return code;
    }
    let Some(command) = command else {
        let cause = "a subcommand is required";
        paneld_manual::exit_with(&Program::command().error(ErrorKind::MissingSubcommand, cause))
    };
    match run(command, &context) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(&context),
    }
}

fn run(command: Command, context: &Context) -> Outcome {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|error| Failure::new(format!("cannot start: {error}")))?;
    runtime.block_on(command.run(context))
}
