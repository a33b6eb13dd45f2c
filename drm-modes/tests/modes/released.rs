//! Holds `drm-modes` to the flags, JSON keys and modes of version 0.1.0.

use std::process::{Command, Output};

use paneld_released::{assert_flags_kept, assert_json_kept, path, text, words};

const PROGRAM: &str = env!("CARGO_BIN_EXE_drm-modes");

fn run_with_json(args: Vec<String>) -> Output {
    Command::new(PROGRAM).arg("--json").args(args).current_dir(path("")).output().expect("a run")
}

#[test]
fn every_released_flag_is_taken() {
    assert_flags_kept("drm-modes", PROGRAM);
}

#[test]
fn every_released_json_key_is_printed() {
    assert_json_kept("drm-modes", run_with_json);
}

#[test]
fn the_shipped_panels_get_the_same_modes_and_nearest_rates() {
    for line in text("modes.txt").lines() {
        let (args, released) = line.split_once(" => ").unwrap();
        let output = run_with_json(words(&format!("solve {args}")));
        if args.contains("--content") && released.starts_with("nearest") {
            // The release refused a film with no whole multiple, which now gets the next best rate.
            let note = String::from_utf8_lossy(&output.stderr);
            assert!(
                output.status.success() && note.contains("no whole multiple"),
                "{args}: {note}"
            );
            continue;
        }
        let now = match serde_json::from_slice::<serde_json::Value>(&output.stdout) {
            Ok(solved) => solved["modeline"].as_str().unwrap().to_owned(),
            Err(_) => {
                let refusal: serde_json::Value = serde_json::from_slice(&output.stderr).unwrap();
                refusal["remedy"].as_str().or(refusal["error"].as_str()).unwrap().to_owned()
            }
        };
        assert_eq!(now.lines().last().unwrap().trim(), released, "{args}");
    }
}
