//! Runs the commands of `docs/bring-up.md`, and looks for the output that the page shows.

use std::path::Path;

use crate::harness::Bench;

const PAGE: &str = include_str!("../../../docs/bring-up.md");

/// The page's fenced blocks of one language, joined.
fn blocks(language: &str) -> String {
    let fenced = PAGE.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
fn the_page_leads_from_a_pasted_table_to_a_lit_simulator() {
    let programs = Path::new(env!("CARGO_BIN_EXE_panelctl")).parent().unwrap();
    for name in ["paneld", "drm-modes"] {
        assert!(programs.join(name).exists(), "run `cargo build --workspace` first");
    }
    let bench = Bench::empty();
    let script = format!("trap 'jobs -p | xargs -r kill' EXIT\n{}", blocks("sh"));
    let mut shell = bench.on_this_bus("timeout");
    shell.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
    let run = shell.args(["120", "bash", "-e", "-c", &script]).output().unwrap();
    let output = String::from_utf8([run.stdout, run.stderr].concat()).unwrap();
    assert!(run.status.success(), "{output}");

    let shown = blocks("text");
    assert!(shown.contains("s \"on\""));
    for line in shown.lines() {
        assert!(output.lines().any(|printed| printed == line), "no `{line}` in:\n{output}");
    }
    assert!(bench.path("panel.dtso").exists() && bench.path("panel.bin").exists());
}
