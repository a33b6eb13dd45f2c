//! Reads the files that were recorded from version 0.1.0, and compares this version with them.
//! It is for tests only, and panics where they should fail.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// A recorded file or folder.
pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("0.1.0").join(name)
}

/// A recorded file, which must not be empty.
pub fn text(name: &str) -> String {
    let text = fs::read_to_string(path(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
    assert!(!text.trim().is_empty(), "{name} is empty");
    text
}

/// A recorded file with one JSON value on each line.
pub fn json_lines(name: &str) -> Vec<Value> {
    text(name).lines().map(|line| serde_json::from_str(line).expect("JSON")).collect()
}

/// The `data` of a recorded state file.
pub fn stored(name: &str) -> Value {
    serde_json::from_str::<Value>(&text(name)).expect("JSON")["data"].take()
}

/// Splits a command line as a shell would.
pub fn words(line: &str) -> Vec<String> {
    shlex::split(line).expect("balanced quotes")
}

/// Holds a program to the command lines in `flags/NAME.txt`. With `--help` at its end, a line is
/// parsed, values and all, but nothing is done.
pub fn assert_flags_kept(name: &str, program: &str) {
    let refusal = |line: &str| {
        let output = Command::new(program).args(words(line)).arg("--help").output().expect("a run");
        (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
    };
    assert!(refusal("--never-released").is_some(), "--help hides an unknown flag");
    for line in text(&format!("flags/{name}.txt")).lines() {
        assert_eq!(refusal(line), None, "{name} {line}");
    }
}

/// Holds a program to the runs in `json/NAME.jsonl`, in order: the same exit status, and the keys.
pub fn assert_json_kept(name: &str, mut run: impl FnMut(Vec<String>) -> Output) {
    for recorded in json_lines(&format!("json/{name}.jsonl")) {
        let line = recorded["args"].as_str().expect("a command line");
        let output = run(words(line));
        let context = format!("{name} {line}: {}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(output.status.code().map(i64::from), recorded["status"].as_i64(), "{context}");
        let now = serde_json::from_slice(&output.stdout).expect(&context);
        assert_eq!(lost_key(&recorded["stdout"], &now), None, "{context}");
    }
}

/// The path of a key of `released` that `now` lacks or gives another type. Further keys are
/// allowed. Each item of a list needs an item of its shape, in any place.
pub fn lost_key(released: &Value, now: &Value) -> Option<String> {
    match (released, now) {
        (Value::Object(released), Value::Object(now)) => released.iter().find_map(|(key, old)| {
            let lost = now.get(key).map_or(Some(String::new()), |new| lost_key(old, new));
            lost.map(|rest| format!(".{key}{rest}"))
        }),
        (Value::Array(released), Value::Array(now)) => released.iter().find_map(|old| {
            let lost: Option<Vec<_>> = now.iter().map(|new| lost_key(old, new)).collect();
            Some(format!("[]{}", lost?.into_iter().next().unwrap_or_default()))
        }),
        // A program that reads a whole number may fail on a fraction.
        (Value::Number(old), Value::Number(new)) if old.is_f64() || !new.is_f64() => None,
        (Value::Null, _) | (Value::Bool(_), Value::Bool(_)) => None,
        (Value::String(_), Value::String(_)) => None,
        _ => Some(format!(" was {released} and is {now}")),
    }
}

/// The path of a value of `released` that `now` lacks or has changed. Further keys are allowed.
pub fn lost_value(released: &Value, now: &Value) -> Option<String> {
    match (released, now) {
        (Value::Object(released), Value::Object(now)) => released.iter().find_map(|(key, old)| {
            let lost = now.get(key).map_or(Some(String::new()), |new| lost_value(old, new));
            lost.map(|rest| format!(".{key}{rest}"))
        }),
        (Value::Array(released), Value::Array(now)) if released.len() == now.len() => {
            released.iter().zip(now).find_map(|(old, new)| lost_value(old, new))
        }
        _ => (released != now).then(|| format!(" was {released} and is {now}")),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn additions_pass_and_each_kind_of_loss_is_found() {
        let released = json!({ "a": 1, "b": [{ "c": "x" }], "d": null });
        let grown = json!({ "a": 1, "b": [{ "c": "x", "e": 0 }], "d": null, "f": 0 });
        assert_eq!((lost_key(&released, &grown), lost_value(&released, &grown)), (None, None));
        for (key, value, keeps_keys) in [
            ("a", json!(2), true),
            ("d", json!(5), true),
            ("a", json!(1.5), false),
            ("a", json!("1"), false),
            ("b", json!([]), false),
            ("b", json!([{ "e": "x" }]), false),
        ] {
            let mut now = released.clone();
            now[key] = value;
            assert_eq!(lost_key(&released, &now).is_none(), keeps_keys, "{now}");
            assert!(lost_value(&released, &now).is_some(), "{now}");
        }
        assert_eq!(lost_key(&released, &json!({ "a": 1, "b": [{ "c": "" }] })).unwrap(), ".d");
    }
}
