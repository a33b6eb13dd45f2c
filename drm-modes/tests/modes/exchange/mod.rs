//! `import` and `export`.

mod cases;
mod datasheets;
mod devicetrees;
mod edids;
mod exports;
mod generated;
mod generated_forms;
mod limits;
mod modelines;
mod power;
mod preprocessor;
mod program;
mod tables;
mod vendors;

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use drm_modes::{
    ExportFormat, ExportOptions, Exported, ImportError, ImportOptions, Imported, Mode, Options,
    Target, export, import, solve, tv_modes,
};
use paneld_panels::Profile;

const FORMATS: [ExportFormat; 4] =
    [ExportFormat::Edid, ExportFormat::Dts, ExportFormat::Weston, ExportFormat::Xorg];

fn fixture_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn fixture(name: &str) -> String {
    fs::read_to_string(fixture_path(name)).expect("a fixture")
}

/// A fixture with one passage changed.
fn changed(name: &str, from: &str, to: &str) -> String {
    let text = fixture(name);
    assert!(text.contains(from), "{name} lacks {from}");
    text.replacen(from, to, 1)
}

fn attempt(
    input: impl AsRef<[u8]>,
    lanes: Option<u32>,
    node: Option<&str>,
) -> Result<Imported, ImportError> {
    let mut options = ImportOptions::default();
    (options.lanes, options.node) = (lanes, node.map(str::to_owned));
    import("input", input.as_ref(), &options)
}

#[track_caller]
fn imported(input: impl AsRef<[u8]>) -> Imported {
    let shown = String::from_utf8_lossy(input.as_ref());
    attempt(&input, None, None).unwrap_or_else(|error| panic!("{error}\n{shown}"))
}

#[track_caller]
fn refusal(input: impl AsRef<[u8]>) -> String {
    attempt(input, None, None).expect_err("a refusal").to_string()
}

#[track_caller]
fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "no \"{wanted}\" in:\n{text}");
}

#[track_caller]
fn chosen(input: impl AsRef<[u8]>, node: &str) -> Imported {
    attempt(input, None, Some(node)).unwrap_or_else(|error| panic!("{error}"))
}

/// The typical mode, then the profile and every remark: all that a user sees of an import.
fn shown(result: &Imported) -> String {
    let remarks = [&result.warnings[..], &result.assumptions].concat().join("\n");
    format!("{}\n{}{remarks}", typical(&result.profile), result.text)
}

#[track_caller]
fn assert_shows(result: &Imported, wanted: &[&str]) {
    let text = shown(result);
    for wanted in wanted {
        assert_has(&text, wanted);
    }
}

fn pick<T: Copy>(rng: &mut fastrand::Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn typical(profile: &Profile) -> Mode {
    solve(profile, Target::Typical, &Options::default()).expect("a typical mode")
}

fn exported(profile: &Profile, mode: &Mode, format: ExportFormat) -> Exported {
    let others = tv_modes(profile, &Options::default());
    export(profile, mode, &others, format, &ExportOptions::default()).expect("an export")
}

fn pipe(program: &str, args: &[&str], input: &[u8]) -> Output {
    let mut file = tempfile::tempfile().expect("a temporary file");
    file.write_all(input).and_then(|()| file.rewind()).expect("a writable file");
    let run = Command::new(program).args(args).stdin(file).output();
    run.unwrap_or_else(|error| panic!("cannot run {program}, which `make test` installs: {error}"))
}

/// Compiles with `dtc -@`, which must not warn.
#[track_caller]
fn compiled(source: &[u8]) -> Vec<u8> {
    let output = pipe("dtc", &["-@", "-I", "dts", "-O", "dtb"], source);
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
    output.stdout
}

/// What `edid-decode --check` prints. The EDID must conform.
#[track_caller]
fn decoded(edid: &[u8]) -> String {
    let output = pipe("edid-decode", &["--check", "--xmodeline"], edid);
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success() && text.contains("EDID conformity: PASS"), "{text}");
    text
}
