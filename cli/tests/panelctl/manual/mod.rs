//! Holds the manual to the programs. `docs/testing.md` gives the rules that a page keeps.
#![allow(clippy::unwrap_used)]

mod commands;
mod dbus;
mod files;
mod links;

use std::fs;
use std::path::{Path, PathBuf};

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

struct Page {
    path: PathBuf,
    /// All that is outside the fenced blocks.
    prose: String,
    blocks: Vec<Block>,
}

struct Block {
    language: String,
    lines: Vec<String>,
}

impl Page {
    fn read(path: PathBuf) -> Self {
        let (mut prose, mut blocks) = (String::new(), Vec::new());
        let text = fs::read_to_string(&path).unwrap();
        let mut lines = text.lines();
        while let Some(line) = lines.next() {
            let Some((indent, language)) = line.split_once("```") else {
                prose.extend([line, "\n"]);
                continue;
            };
            let inside = lines.by_ref().take_while(|line| line.trim() != "```");
            let lines = inside.map(|line| line.strip_prefix(indent).unwrap_or(line).into());
            blocks.push(Block { language: language.into(), lines: lines.collect() });
        }
        Self { path, prose, blocks }
    }

    fn all() -> Vec<Self> {
        let folders = ["", "docs", "released"].map(|folder| project().join(folder));
        let files = folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap());
        let paths = files.map(|file| file.unwrap().path());
        paths
            .filter(|path| path.extension().is_some_and(|end| end == "md"))
            .map(Self::read)
            .collect()
    }

    fn name(&self) -> &str {
        self.path.strip_prefix(project()).unwrap().to_str().unwrap()
    }

    /// What stands between backticks in the prose.
    fn code_spans(&self) -> impl Iterator<Item = &str> {
        self.prose.split('`').skip(1).step_by(2)
    }
}

#[track_caller]
fn assert_none(problems: impl IntoIterator<Item = String>) {
    let problems = Vec::from_iter(problems);
    assert!(problems.is_empty(), "\n{}", problems.join("\n"));
}
