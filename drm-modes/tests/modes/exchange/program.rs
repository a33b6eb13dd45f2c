//! The two subcommands, run as a user runs them.

use std::fs;
use std::process::{Command, Output};

use super::{assert_has, fixture, fixture_path, imported, pipe};

pub(super) const PROGRAM: &str = env!("CARGO_BIN_EXE_drm-modes");

pub(super) fn run(args: &[&str], input: &str) -> (Output, String) {
    let output = pipe(PROGRAM, args, input.as_bytes());
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    (output, stderr)
}

#[test]
fn import_prints_only_the_profile_on_stdout() {
    let name = "tables/whole-datasheet.txt";
    let path = fixture_path(name);
    for file in [path.to_str().unwrap(), "-"] {
        let (output, stderr) = run(&["import", file], &fixture(name));
        assert!(output.status.success());
        assert_eq!(output.stdout, imported(fixture(name)).text.as_bytes());
        assert_has(&stderr, ":47: h_blank disagrees");
        assert_has(&stderr, "assumed: power: every interval");
    }
}

#[test]
fn import_takes_its_flags_and_speaks_json() {
    let flags =
        ["import", "-", "--node", "small", "--lanes", "2", "--model", "a\"\u{1b}b", "--json"];
    let (output, _) = run(&flags, &fixture("devicetree/two-modes.dts"));
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let profile = crate::parsed(result["profile"].as_str().unwrap());
    assert_eq!((&*profile.model, profile.timing.h_active), ("a\" b", 400));
    assert_has(result["assumed"][0].as_str().unwrap(), "link: LVDS");
}

#[test]
fn a_failed_import_prints_no_profile() {
    let too_large = "x".repeat(9 << 20);
    for (file, input, expected) in [
        ("-", &*fixture("devicetree/amlogic.dtsi"), "--node NAME:\n    /lcd/vbyone_0"),
        ("-", &*too_large, "the limit is 8 MiB"),
        ("no-such-file", "", "cannot read the file"),
    ] {
        let (output, stderr) = run(&["import", file], input);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
        assert_has(&stderr, expected);
    }
}

#[test]
fn export_writes_the_same_to_a_file_as_to_a_pipe() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let export = ["export", "t550qvd02.0", "--format", "edid", "--rate", "100"];
    let to_file = [&export[..], &["--output", file.path().to_str().unwrap()]].concat();
    assert_eq!(run(&to_file, "").0.stdout, b"");
    let written = fs::read(&file).unwrap();
    assert_eq!(run(&export, "").0.stdout, written);
    assert_eq!(super::typical(&imported(&written).profile).refresh_hz(), 100.0);

    let refused = to_file.iter().map(|word| if *word == "100" { "60" } else { word });
    assert!(!run(&refused.collect::<Vec<_>>(), "").0.status.success());
    assert_eq!(fs::read(&file).unwrap(), written, "a failure leaves the file alone");
}

#[test]
fn an_edid_is_not_written_to_a_terminal() {
    let terminal = nix::pty::openpty(None, None).unwrap();
    let mut export = Command::new(PROGRAM);
    export.args(["export", "P500QVN04.0", "--format", "edid"]).stdout(terminal.slave);
    let output = export.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_has(&String::from_utf8_lossy(&output.stderr), "add --output FILE");
}
