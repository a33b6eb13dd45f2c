//! Pastes each page's commands into a shell, and looks for the output that the page shows.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use super::{Block, Page, assert_none, project};
use crate::harness::{Bench, PANELD, Run};

/// Storing VCOM needs root only by the system bus's policy. Anything else could change this machine.
const PRELUDE: &str = r#"trap 'jobs -p | xargs -r kill' EXIT
sudo() { [ "$1 $2" = "panelctl vcom" ] && "$@"; }
systemctl() { false; }
"#;

impl Block {
    fn is_run(&self) -> bool {
        !self.lines.first().is_some_and(|line| line.starts_with("# Needs "))
    }

    fn commands(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().filter_map(|line| match &*self.language {
            "sh" => Some(line.as_str()),
            "console" => line.strip_prefix("$ "),
            _ => None,
        })
    }

    fn output(&self) -> impl Iterator<Item = &str> {
        let is_output = |line: &&str| match &*self.language {
            "text" => true,
            "console" => !line.starts_with("$ "),
            _ => false,
        };
        self.lines.iter().map(String::as_str).filter(is_output)
    }

    /// The last command of a block that shows an error has to fail.
    fn script(&self) -> String {
        let mut lines: Vec<_> = self.commands().map(|line| format!("{line}\n")).collect();
        if let Some(last) =
            lines.last_mut().filter(|_| self.output().any(|l| l.starts_with("error:")))
        {
            *last = format!("if {last}then exit 1; fi\n");
        }
        lines.concat()
    }
}

/// A program that finds the three of this build on its `PATH`.
pub fn with_programs(bench: &Bench, program: &str) -> Command {
    let programs = PANELD.parent().unwrap();
    for name in ["panelctl", "drm-modes"] {
        assert!(programs.join(name).exists(), "run `cargo build --workspace` first");
    }
    let mut command = bench.on_this_bus(program);
    command.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
    command
}

fn paste(page: &Page) -> Result<(), String> {
    let blocks = || page.blocks.iter().filter(|block| block.is_run());
    let script: String = blocks().map(Block::script).collect();
    if script.is_empty() && blocks().all(|block| block.output().next().is_none()) {
        return Ok(());
    }
    let starts_its_own = script.contains("paneld --simulate");
    let bench = match script.contains("panelctl") && !starts_its_own {
        true if script.contains("dimming-demo") => Bench::lit("V500HJ2-PE1"),
        true => Bench::lit("P500QVN04.0"),
        false => Bench::empty(),
    };
    let mut shell = with_programs(&bench, "timeout");
    if starts_its_own {
        // So that a command which lacks `--user` fails, as it would for the reader.
        shell.env("DBUS_SYSTEM_BUS_ADDRESS", format!("unix:path={}", bench.path("none").display()));
    }
    shell.args(["180", "bash", "-e", "-o", "pipefail", "-c", &format!("{PRELUDE}{script}")]);
    let Run { code, stdout, stderr } = shell.output().unwrap().into();
    let is_printed =
        |line: &str| stdout.lines().chain(stderr.lines()).any(|printed| printed == line);
    let missing: Vec<_> =
        blocks().flat_map(Block::output).filter(|line| !is_printed(line)).collect();
    let words: Vec<_> = script.split_whitespace().collect();
    let outputs = words.windows(2).filter(|pair| ["--output", "--png", "--svg"].contains(&pair[0]));
    let unwritten: Vec<_> = outputs.filter(|pair| !bench.path(pair[1]).exists()).collect();
    match code == Some(0) && missing.is_empty() && unwritten.is_empty() {
        true => Ok(()),
        false => Err(format!(
            "{}: exit {code:?}, not printed {missing:#?}, not written {unwritten:?}\n{stdout}{stderr}",
            page.name()
        )),
    }
}

#[test]
fn every_page_works_when_pasted() {
    let pages = Page::all();
    let blocks = pages.iter().flat_map(|page| &page.blocks).filter(|block| block.is_run());
    assert!(blocks.flat_map(Block::output).any(|line| line == "s \"on\""), "no output was found");
    std::thread::scope(|scope| {
        let runs: Vec<_> = pages.iter().map(|page| scope.spawn(|| paste(page))).collect();
        assert_none(runs.into_iter().filter_map(|run| run.join().unwrap().err()));
    });
}

/// What is wrong with a command that cannot be run here, as far as that shows without running it.
fn mistake_in(bench: &Bench, command: &str) -> Option<String> {
    let words = shlex::split(command)?;
    let words = words.iter().map(String::as_str).skip_while(|word| *word == "sudo");
    let words: Vec<_> = words.take_while(|word| !["--", ">", "&"].contains(word)).collect();
    let is_known = match words[..] {
        [program @ ("panelctl" | "paneld" | "drm-modes"), ref arguments @ ..] => {
            let parses = |more: &[&str]| {
                let help = with_programs(bench, program).args(arguments).args(more).output();
                help.unwrap().status.success()
            };
            // The prose may name a flag without its value.
            let ends_in_flag = arguments.last().is_some_and(|word| word.starts_with("--"));
            parses(&["--help"]) || ends_in_flag && parses(&["VALUE", "--help"])
        }
        ["make", target, ..] => fs::read_to_string(project().join("Makefile"))
            .unwrap()
            .contains(&format!("\n{target}:")),
        [script, ..] if ["tests/", "scripts/", ".ci/"].iter().any(|at| script.starts_with(at)) => {
            ["", "released"].iter().any(|folder| project().join(folder).join(script).exists())
        }
        _ => true,
    };
    (!is_known).then(|| format!("`{command}` is not understood"))
}

#[test]
fn commands_that_need_more_and_those_in_the_prose_are_understood() {
    let (pages, bench) = (Page::all(), Bench::empty());
    let blocks = pages.iter().flat_map(|page| &page.blocks).filter(|block| !block.is_run());
    // These marks are those of a synopsis.
    let spans = pages
        .iter()
        .flat_map(Page::code_spans)
        .filter(|span| !span.contains(['[', '…', '\\', '*']));
    let lines = blocks.flat_map(Block::commands).chain(spans);
    let commands: BTreeSet<_> =
        lines.flat_map(|line| line.split(['|', '&'])).map(str::trim).collect();
    assert!(commands.contains("sudo systemctl start paneld"), "no commands were found");
    for wrong in ["sudo panelctl init --no-such-flag", "panelctl no-such", "make no-such"] {
        assert!(mistake_in(&bench, wrong).is_some());
    }
    assert_none(commands.into_iter().filter_map(|command| mistake_in(&bench, command)));
}

#[test]
fn the_readme_and_the_package_give_one_recipe_for_the_first_run() {
    let readme = Page::read(project().join("README.md"));
    let is_recipe = |block: &&Block| block.commands().any(|line| line.contains("panelctl init"));
    let recipe = readme.blocks.iter().find(is_recipe).unwrap().commands();
    let postinst = fs::read_to_string(project().join("packaging/debian/postinst")).unwrap();
    let printed = postinst.lines().skip_while(|line| !line.ends_with("<<'NEXT'")).skip(1);
    let printed =
        printed.take_while(|line| *line != "NEXT").filter_map(|line| line.strip_prefix("  "));
    let steps = recipe.skip_while(|line| !line.contains("panelctl init"));
    assert_eq!(Vec::from_iter(printed), Vec::from_iter(steps));
}
