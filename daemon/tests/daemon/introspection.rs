//! Holds the checked-in XML and the manual to what the daemon really serves.
//!
//! `PANELD_UPDATE_XML=1 cargo test -p paneld introspection` rewrites the XML.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::simulation::{P500, Simulation};

const DOCTYPE: &str = "<!DOCTYPE node PUBLIC \"-//freedesktop//DTD D-BUS Object Introspection 1.0//EN\"\n \
                       \"http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd\">";

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// Each of our interfaces as a document of its own, by name.
async fn live_interfaces() -> BTreeMap<String, String> {
    let simulation = Simulation::start(P500, "").await;
    let xml = simulation.panel.inner().introspect().await.expect("introspection");
    let interfaces = xml.split("<interface name=\"").filter(|part| part.starts_with("org.paneld."));
    interfaces
        .filter_map(|part| {
            let (name, body) = (part.split_once('"')?.0, part.split_once("</interface>")?.0);
            let document =
                format!("{DOCTYPE}\n<node>\n  <interface name=\"{body}</interface>\n</node>\n");
            Some((name.to_owned(), document))
        })
        .collect()
}

#[tokio::test]
async fn the_checked_in_xml_is_what_the_daemon_serves() {
    let (live, folder) = (live_interfaces().await, in_project("dbus/interfaces"));
    if std::env::var_os("PANELD_UPDATE_XML").is_some() {
        for (name, document) in &live {
            fs::write(folder.join(format!("{name}.xml")), document).unwrap();
        }
    }
    let checked_in = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).map(|path| {
        (
            path.file_stem().unwrap().to_string_lossy().into_owned(),
            fs::read_to_string(&path).unwrap(),
        )
    });
    assert_eq!(live, checked_in.collect());
}

#[tokio::test]
async fn the_manual_has_a_busctl_line_for_each_member() {
    let manual = fs::read_to_string(in_project("docs/dbus.md")).unwrap();
    let mut missing = Vec::new();
    for (interface, document) in live_interfaces().await {
        for (kind, verb) in
            [("method", "call"), ("property", "get-property"), ("signal", "monitor")]
        {
            for part in document.split(&format!("<{kind} name=\"")).skip(1) {
                let member = part.split('"').next().unwrap();
                let shows = |line: &str| {
                    let words: Vec<_> =
                        line.split(|c: char| !c.is_alphanumeric() && !".-".contains(c)).collect();
                    let names_it = kind == "signal" || words.contains(&&*interface);
                    names_it && ["busctl", verb, member].iter().all(|word| words.contains(word))
                };
                // An inhibit ends with its connection, so a line of busctl would do nothing.
                let holds = |line: &str| {
                    line.starts_with(&format!("| `{member}("))
                        && line.contains("panelctl care inhibit")
                };
                let is_shown = match member {
                    "Inhibit" | "Uninhibit" => manual.lines().any(holds),
                    _ => manual.lines().any(shows),
                };
                if !is_shown {
                    missing.push(format!("{interface}.{member}"));
                }
            }
        }
    }
    assert_eq!(missing, [""; 0]);
}
