//! Holds the daemon to the D-Bus members, flags and state files of version 0.1.0.

use std::collections::BTreeSet;
use std::fs;

use paneld_dbus::{BacklightProxy, CareProxy, Error, LocalDimmingProxy, VcomProxy};
use paneld_released::{assert_flags_kept, lost_value, path, stored};

use crate::simulation::{P500, Process, Simulation, eventually};

/// One line for each member: its interface, kind and name, then the type and direction of each
/// argument, or a property's type, access and whether it signals its changes.
fn members(xml: &str) -> BTreeSet<String> {
    let (mut interface, mut members) = ("", Vec::<String>::new());
    for tag in xml.split('<') {
        let attribute = |name: &str| {
            let value = tag.split_once(&format!(" {name}=\"")).and_then(|(_, r)| r.split_once('"'));
            value.map_or("", |(value, _)| value)
        };
        let details = ["type", "direction", "access", "value"].map(attribute).join(" ");
        match (tag.split(' ').next().unwrap_or_default(), members.last_mut()) {
            ("interface", _) => interface = attribute("name"),
            (kind @ ("method" | "signal" | "property"), _) => {
                members.push(format!("{interface} {kind} {} {details}", attribute("name")));
            }
            ("arg" | "annotation", Some(member)) => *member += &details,
            _ => {}
        }
    }
    members.into_iter().collect()
}

#[tokio::test]
async fn every_released_member_is_served_with_the_same_signature() {
    let simulation = Simulation::start(P500, "").await;
    let served = members(&simulation.panel.inner().introspect().await.unwrap());
    let files = fs::read_dir(path("interfaces")).unwrap().map(|entry| entry.unwrap().path());
    let released =
        members(&files.map(|file| fs::read_to_string(file).unwrap()).collect::<String>());
    assert_eq!(released.len(), 106);
    assert_eq!(released.difference(&served).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_released_flag_is_taken() {
    assert_flags_kept("paneld", env!("CARGO_BIN_EXE_paneld"));
}

/// A daemon that starts with these recorded files in its `state` and `run` folders.
async fn started_on(files: &[&str]) -> Simulation {
    let profile = path("profiles/every-key.toml");
    let mut simulation = Simulation::start(profile.to_str().expect("UTF-8"), "").await;
    simulation.stop_daemon();
    for folder in ["state", "run"].map(|name| simulation.path(name)) {
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir(folder).expect("a scratch folder");
    }
    for file in files {
        fs::copy(path(file), simulation.path(file)).expect("a recorded file");
    }
    let mut command = simulation.second_daemon();
    command.args(["--runtime-dir", "run"]);
    command.stderr(fs::File::create(simulation.path("log")).expect("a scratch file"));
    simulation.daemon = Process(command.spawn().expect("paneld is built"));
    eventually("the daemon", async || simulation.panel.state().await.is_ok()).await;
    simulation
}

fn assert_nothing_set_aside(simulation: &Simulation) {
    for folder in ["state", "run"] {
        for entry in fs::read_dir(simulation.path(folder)).expect("a folder").flatten() {
            assert!(!entry.file_name().to_string_lossy().contains("corrupt"), "{entry:?}");
        }
    }
}

fn assert_file_keeps_its_values(simulation: &Simulation, file: &str) {
    let text = fs::read_to_string(simulation.path(file)).expect("the file is still there");
    let now: serde_json::Value = serde_json::from_str(&text).expect("JSON");
    assert_eq!(lost_value(&stored(file), &now["data"]), None, "{file}");
}

/// The panel must not have been powered yet, or the times would have run on.
async fn assert_care_carries_on(simulation: &Simulation) -> zbus::Result<()> {
    let care: CareProxy = simulation.proxy().await;
    eventually("the record", async || care.aged().await.is_ok_and(|aged| aged)).await;
    let counts = (care.cycle_count().await?, care.lock_loss_count().await?);
    assert_eq!((counts, care.refresh_count().await?, care.overrun_count().await?), ((2, 1), 4, 1));
    for (seconds, recorded) in [
        (care.powered_seconds().await?, 30.538),
        (care.lit_seconds().await?, 27.017),
        (care.longest_still_seconds().await?, 8.568),
        (care.ageing_left_seconds().await?, 4792.985),
    ] {
        assert!((seconds - recorded).abs() < 0.001, "{seconds} is not {recorded}");
    }
    Ok(())
}

#[tokio::test]
async fn what_was_stored_for_a_reboot_is_taken_up() {
    let files = ["state/brightness.json", "state/care.json", "state/local-dimming.json"];
    let simulation = started_on(&[&files[..], &["run/wishes.json"]].concat()).await;
    assert_care_carries_on(&simulation).await.unwrap();
    assert_eq!(simulation.proxy::<BacklightProxy>().await.brightness().await.unwrap(), 35);
    let dimming: LocalDimmingProxy = simulation.proxy().await;
    eventually("the demo", async || dimming.demo().await.unwrap()).await;
    assert_nothing_set_aside(&simulation);
}

#[tokio::test]
async fn either_copy_of_the_vcom_history_is_taken_up() {
    for file in ["state/vcom-history.json", "state/vcom-history-spare.json"] {
        let simulation = started_on(&[file]).await;
        let history = simulation.proxy::<VcomProxy>().await.get_history().await.unwrap();
        assert_eq!((history.original, history.count, history.complete), (64, 2, true));
        let recorded = &stored(file)["panels"]["EVERY-KEY"]["stores"];
        assert_eq!(lost_value(recorded, &serde_json::json!(history.stores)), None);
        assert_nothing_set_aside(&simulation);
    }
}

#[tokio::test]
async fn what_was_left_for_a_restart_is_taken_up() {
    let files = ["run/brightness.json", "run/care.json", "run/wishes.json", "run/off-since.json"];
    let simulation = started_on(&[&files[..], &["state/brightness.json"]].concat()).await;
    assert_care_carries_on(&simulation).await.unwrap();
    assert_eq!(simulation.proxy::<BacklightProxy>().await.brightness().await.unwrap(), 45);
    assert_eq!(simulation.panel.state().await.unwrap(), "off");
    let modeline = simulation.panel.modeline().await.unwrap();
    assert_eq!(modeline, "594 3840 4320 4416 4800 2160 2393 2403 2475");
    assert_file_keeps_its_values(&simulation, "run/wishes.json");
    assert_nothing_set_aside(&simulation);
}

#[tokio::test]
async fn a_preview_that_a_restart_cut_short_is_known() {
    let simulation = started_on(&["run/vcom-preview.json"]).await;
    simulation.reaches("on").await;
    let refused = simulation.proxy::<VcomProxy>().await.commit().await;
    assert!(
        matches!(&refused, Err(Error::NoPreview(why)) if why.contains("restart")),
        "{refused:?}"
    );
    assert_nothing_set_aside(&simulation);
}
