//! The daemon's modules import in one direction only.

#![expect(clippy::unwrap_used, reason = "these functions serve only the tests below")]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Source text by module path, such as `engine::run`.
type Modules = BTreeMap<String, String>;

fn read(folder: &Path, prefix: &str, modules: &mut Modules) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let module = if name == "mod" { prefix.into() } else { format!("{prefix}::{name}") };
        match name {
            "tests" | "lib" | "main" => {}
            _ if path.is_dir() => read(&path, &module, modules),
            _ => {
                let text = fs::read_to_string(&path).unwrap();
                modules.insert(module, text.split("\nmod tests {").next().unwrap().into());
            }
        }
    }
}

/// Every path in a file, with `a::{b, c}` spelled out as `a::b` and `a::c`.
fn paths(text: &str) -> Vec<String> {
    let code: Vec<_> = text.lines().map(|line| line.split("//").next().unwrap()).collect();
    let (mut found, mut prefixes, mut word) = (Vec::new(), vec![String::new()], String::new());
    for character in code.join("\n").chars() {
        if character.is_alphanumeric() || "_:".contains(character) {
            word.push(character);
            continue;
        }
        let path = prefixes.last().unwrap().clone() + &std::mem::take(&mut word);
        match character {
            '{' if path.ends_with("::") => prefixes.push(path),
            '}' if prefixes.len() > 1 => {
                found.extend(prefixes.pop().filter(|p| *p != path).map(|_| path))
            }
            _ if path.contains("::") && !path.ends_with("::") => found.push(path),
            _ => {}
        }
    }
    found
}

fn imports(module: &str, modules: &Modules) -> BTreeSet<String> {
    let resolve = |path: String| {
        let mut whole: Vec<_> = module.split("::").collect();
        for segment in path.split("::") {
            match segment {
                "crate" => whole.truncate(1),
                "super" => drop(whole.pop()),
                "self" => {}
                name => whole.push(name),
            }
        }
        (1..=whole.len()).rev().map(|n| whole[..n].join("::")).find(|m| modules.contains_key(m))
    };
    paths(&modules[module]).into_iter().filter_map(resolve).filter(|m| m != module).collect()
}

fn faults(layers: &[&str], modules: &Modules) -> Vec<String> {
    let rank =
        |module: &str| layers.iter().position(|l| Some(*l) == module.split("::").nth(1)).unwrap();
    let mut graph: BTreeMap<_, _> =
        modules.keys().map(|m| (m.clone(), imports(m, modules))).collect();
    let mut faults = Vec::new();
    for (module, imported) in &graph {
        let later = imported.iter().filter(|other| rank(other) > rank(module));
        faults.extend(later.map(|other| format!("{module} imports {other}")));
        let is_dbus_error = |path: &String| path == "paneld_dbus::Error";
        if !module.starts_with("crate::dbus") && paths(&modules[module]).iter().any(is_dbus_error) {
            faults.push(format!("{module} uses the D-Bus error"));
        }
    }
    // What cannot be peeled off from the bottom is in a circle, or stands on one.
    while let Some(leaf) = graph.iter().find(|(_, to)| to.iter().all(|m| !graph.contains_key(m))) {
        graph.remove(&leaf.0.clone());
    }
    faults.extend((!graph.is_empty()).then(|| format!("a circle among {:?}", graph.keys())));
    faults
}

#[test]
fn no_import_runs_against_the_layers_or_in_a_circle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = fs::read_to_string(source.join("lib.rs")).unwrap();
    let layers: Vec<_> =
        root.lines().filter_map(|l| l.strip_prefix("mod ")?.strip_suffix(';')).collect();
    let order = "sys systemd ports backend handover engine features dbus helper app";
    assert_eq!(layers.join(" "), order);
    let mut modules = Modules::new();
    read(&source, "crate", &mut modules);
    assert!(imports("crate::engine::run", &modules).contains("crate::engine::policy"));
    assert_eq!(faults(&layers, &modules), [""; 0]);

    for (name, module) in &modules {
        let may_pick = name.starts_with("crate::app") || name.starts_with("crate::backend");
        let serves_simulator =
            ["crate::dbus::service", "crate::dbus::simulator"].contains(&&**name);
        assert!(
            may_pick || serves_simulator || !module.contains("backend::"),
            "{name} knows a back end"
        );
    }
}

#[test]
fn the_check_finds_each_kind_of_fault() {
    let check = |low: &str, child: &str| {
        let files = [("crate::low", low), ("crate::low::child", child), ("crate::high", "")];
        faults(&["low", "high"], &files.map(|(name, text)| (name.into(), text.into())).into())
    };
    assert_eq!(check("use child::A;", "// crate::high::B\n"), [""; 0]);
    assert_eq!(check("use crate::{low::child, high::B};", ""), ["crate::low imports crate::high"]);
    assert_eq!(
        check("", "use paneld_dbus::{Edge, Error};"),
        ["crate::low::child uses the D-Bus error"]
    );
    assert!(check("use child::A;", "use super::B;")[0].starts_with("a circle"));
}
