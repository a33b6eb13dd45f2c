//! `drm-modes`: from a panel's datasheet to a legal DRM mode.

mod check;
mod export;
mod import;
mod list;
mod output;
mod sequence;
mod show;
mod soc;
mod solve;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};
use paneld_manual::Generate;
use paneld_panels::{Catalog, Diagnostic, Profile};

use output::Output;

/// Builds and checks DRM modes from a panel's datasheet
#[derive(Parser)]
#[command(name = "drm-modes", version, arg_required_else_help = true, after_help = EXAMPLES)]
struct Program {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(flatten)]
    generate: Generate,
}

const EXAMPLES: &str = "\
Examples:
  drm-modes list
  drm-modes import table.txt > my-panel.toml
  drm-modes solve P500QVN04.0 --rate 50
  drm-modes check my-panel.toml --modeline \"148.5 1920 2008 2052 2200 1080 1084 1089 1125\"";

#[derive(Subcommand)]
enum Command {
    List(list::Args),
    Show(show::Args),
    Solve(solve::Args),
    Check(check::Args),
    Import(import::Args),
    Export(export::Args),
}

/// An error is printed on stderr, and the program exits with 1.
type Outcome = Result<(), Box<dyn std::error::Error>>;

/// The PANEL argument.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
struct Panel {
    /// A model name from `drm-modes list`, in any letter case, or the path of a profile
    panel: String,
}

impl Panel {
    fn load(&self) -> Result<Profile, Diagnostic> {
        Catalog::system().load(&self.panel)
    }
}

fn main() -> ExitCode {
    let program = paneld_manual::parse_arguments::<Program>();
    if let Some(code) = program.generate.run::<Program>() {
        return code;
    }
    let Some(command) = program.command else {
        let cause = "a subcommand is required";
        paneld_manual::exit_with(&Program::command().error(ErrorKind::MissingSubcommand, cause))
    };
    let output = Output { json: program.json };
    let outcome = match command {
        Command::List(args) => args.run(output),
        Command::Show(args) => args.run(output),
        Command::Solve(args) => args.run(output),
        Command::Check(args) => args.run(output),
        Command::Import(args) => args.run(output),
        Command::Export(args) => args.run(output),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            paneld_manual::print_error(&error.to_string(), program.json);
            ExitCode::FAILURE
        }
    }
}
