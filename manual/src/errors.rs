//! Errors on stderr: as text, or under `--json` as one line of JSON.

use std::io::{self, Write};

use clap::Parser;
use serde_json::json;

/// The first line of `message` is the cause, and the rest is what to do.
pub fn print_error(message: &str, as_json: bool) {
    let (cause, rest) = message.split_once('\n').unwrap_or((message, ""));
    let remedy: Vec<_> = rest.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let remedy = (!remedy.is_empty()).then(|| remedy.join("\n"));
    let _ = match as_json {
        true => writeln!(io::stderr(), "{}", json!({ "error": cause, "remedy": remedy })),
        false => writeln!(io::stderr(), "error: {message}"),
    };
}

/// Parses the command line of a program that takes `--json`, or exits.
pub fn parse_arguments<Program: Parser>() -> Program {
    Program::try_parse().unwrap_or_else(|error| exit_with(&error))
}

/// Prints a mistake in the command line, or the help, and exits.
pub fn exit_with(error: &clap::Error) -> ! {
    // The parse has failed, so the flag has to be looked for by hand.
    let as_json = std::env::args_os().take_while(|word| word != "--").any(|word| word == "--json");
    if !as_json || !error.use_stderr() {
        error.exit();
    }
    let text = error.to_string();
    print_error(text.strip_prefix("error: ").unwrap_or(&text), true);
    std::process::exit(error.exit_code())
}
