//! What the programs share at the command line: errors, the layout of tables, and the hidden
//! `--generate man|bash|zsh|fish` flag with which packaging asks for a man page or completions.
//!
//! Flatten [`Generate`] into the program's arguments and call [`Generate::run`] first. A program
//! with subcommands must declare them as optional, since the flag stands alone.

mod errors;
mod table;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Args, Command, CommandFactory, ValueEnum};
use clap_complete::aot::{Bash, Fish, Zsh, generate};
use clap_mangen::Man;

pub use errors::{exit_with, parse_arguments, print_error};
pub use table::table;

#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
pub struct Generate {
    /// Print the man page or a shell's completions
    #[arg(long, hide = true, exclusive = true, value_name = "WHAT")]
    generate: Option<Product>,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Product {
    Man,
    Bash,
    Zsh,
    Fish,
}

impl Generate {
    /// If the flag was given, prints what it asks for and returns the program's exit code.
    pub fn run<Program: CommandFactory>(&self) -> Option<ExitCode> {
        let text = render(self.generate?, Program::command());
        Some(match text.and_then(|text| io::stdout().write_all(&text)) {
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => {
                let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
                ExitCode::FAILURE
            }
        })
    }
}

fn render(product: Product, mut program: Command) -> io::Result<Vec<u8>> {
    let (name, mut script) = (program.get_name().to_owned(), Vec::new());
    match product {
        Product::Man => return man_page(program),
        Product::Bash => generate(Bash, &mut program, name, &mut script),
        Product::Zsh => generate(Zsh, &mut program, name, &mut script),
        Product::Fish => generate(Fish, &mut program, name, &mut script),
    }
    Ok(script)
}

/// One page for the program and all its subcommands.
fn man_page(program: Command) -> io::Result<Vec<u8>> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let (man, mut page) = (Man::new(program.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    if program.has_subcommands() {
        writeln!(page, ".SH COMMANDS")?;
        describe_subcommands(&program, &mut page)?;
    }
    if let Some(notes) = closing_notes(&program) {
        write!(page, ".SH NOTES\n{notes}")?;
    }
    Ok(page)
}

fn describe_subcommands(parent: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    for command in parent.get_subcommands().filter(|command| !command.is_hide_set()) {
        // The page has already described these once.
        let own = command.clone().mut_args(|arg| {
            let repeated = arg.is_global_set() || arg.get_id() == "help";
            if repeated { arg.hide(true) } else { arg }
        });
        let (man, mut sections) = (Man::new(own), Vec::new());
        man.render_synopsis_section(&mut sections)?;
        man.render_description_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        writeln!(page, ".SS \"{}\"", command.get_bin_name().unwrap_or(command.get_name()))?;
        for line in String::from_utf8_lossy(&sections).lines() {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
        if let Some(notes) = closing_notes(command) {
            write!(page, ".PP\n{notes}")?;
        }
        describe_subcommands(command, page)?;
    }
    Ok(())
}

/// The text that ends `--help`, unfilled because it holds examples.
fn closing_notes(command: &Command) -> Option<String> {
    let text = command.get_after_long_help().or(command.get_after_help())?.to_string();
    let escaped = text.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
    let lines: String = escaped.lines().map(|line| format!("\\&{line}\n")).collect();
    Some(format!(".nf\n{lines}.fi\n"))
}

#[cfg(test)]
mod tests {
    use clap::Arg;

    use super::*;

    fn generated(product: Product) -> String {
        let commit = Command::new("commit").about("Stores the value").after_help(".tool -x");
        let vcom = Command::new("vcom").arg(Arg::new("force").long("force")).subcommand(commit);
        let program = Command::new("tool").about("Does things").subcommand(vcom);
        String::from_utf8(render(product, Generate::augment_args(program)).unwrap()).unwrap()
    }

    #[test]
    fn man_page_covers_nested_subcommands() {
        let page = generated(Product::Man);
        for wanted in [".SS \"tool vcom commit\"", "Stores the value", "force", "\\&.tool \\-x"] {
            assert!(page.contains(wanted), "{wanted} is not in {page}");
        }
        assert!(!page.contains("generate"), "{page}");
    }

    #[test]
    fn each_shell_gets_its_own_completions() {
        for (product, wanted) in [
            (Product::Bash, "complete -F"),
            (Product::Zsh, "#compdef tool"),
            (Product::Fish, "complete -c tool"),
        ] {
            let script = generated(product);
            assert!(script.contains(wanted) && script.contains("commit"), "{script}");
        }
    }
}
