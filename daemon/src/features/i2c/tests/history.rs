use std::fs;
use std::path::PathBuf;

use super::*;

fn copies(bench: &Bench) -> [PathBuf; 2] {
    ["vcom-history.json", "vcom-history-spare.json"]
        .map(|name| bench.folder.path().join("state").join(name))
}

#[test]
fn a_store_is_on_disk_before_it_is_sent() {
    let mut bench = Bench::auo();
    let (files, seen) = (copies(&bench), Arc::new(Mutex::new(Vec::new())));
    let sink = seen.clone();
    bench.far().spy = Box::new(move |transfer| {
        if transfer == "000a" {
            lock(&sink).extend(files.iter().map(|file| fs::read_to_string(file).unwrap()));
        }
    });
    bench.commit(&mut bench.vcom(), 70, false).unwrap();
    let recorded = |text: &String| text.contains("\"new\": 70") && text.contains("unconfirmed");
    assert_eq!(lock(&seen).iter().map(recorded).collect::<Vec<_>>(), [true, true]);
}

#[test]
fn no_record_means_no_store_even_by_force() {
    for copy in 0..2 {
        let mut bench = Bench::auo();
        let mut vcom = bench.vcom();
        let obstacle = copies(&bench)[copy].with_extension("new");
        fs::create_dir_all(&obstacle).unwrap();
        assert!(matches!(bench.commit(&mut vcom, 70, true), Err(Error::Io(_))));
        assert_eq!((bench.chip(), vcom.history().count), ((70, FACTORY, 0), 0));

        fs::remove_dir(obstacle).unwrap();
        vcom.commit(&mut bench.port, false).unwrap();
        assert_eq!((bench.chip(), bench.vcom().history().count), ((70, 70, 1), 1));
    }
}

#[test]
fn the_budget_holds_across_restarts_and_yields_only_to_force() {
    let mut bench = Bench::auo();
    for value in 1..=8 {
        bench.commit(&mut bench.vcom(), value, false).unwrap();
    }
    let mut vcom = bench.vcom();
    assert!(matches!(bench.commit(&mut vcom, 9, false), Err(Error::BudgetSpent(_))));
    assert_eq!(bench.chip(), (9, 8, 8), "a refusal keeps the preview");
    vcom.commit(&mut bench.port, true).unwrap();

    let history = bench.vcom().history();
    assert_eq!((history.original, history.count, history.budget), (FACTORY.into(), 9, 8));
    let last = &history.stores[8];
    assert_eq!((last.old, last.new, last.forced, &*last.outcome), (8, 9, true, "verified"));
}

#[test]
fn one_copy_that_is_lost_or_damaged_is_made_again_from_the_other() {
    let mut bench = Bench::auo();
    bench.commit(&mut bench.vcom(), 70, false).unwrap();
    let before = bench.vcom().history();
    for file in copies(&bench) {
        fs::remove_file(&file).unwrap();
        assert_eq!(bench.vcom().history(), before);
        fs::write(&file, "{").unwrap();
        assert_eq!(bench.vcom().history(), before);
    }
}

#[test]
fn with_both_copies_damaged_every_later_store_needs_force() {
    let mut bench = Bench::auo();
    bench.commit(&mut bench.vcom(), 70, false).unwrap();
    copies(&bench).iter().for_each(|file| fs::write(file, "").unwrap());
    assert!(!bench.vcom().history().complete);
    // As if the disk had been too full to note the damage.
    copies(&bench).iter().for_each(|file| fs::remove_file(file).unwrap());
    for value in [71, 72] {
        let mut vcom = bench.vcom();
        assert!(matches!(bench.commit(&mut vcom, value, false), Err(Error::BudgetSpent(_))));
        vcom.commit(&mut bench.port, true).unwrap();
    }
}

#[test]
fn each_model_has_a_history_of_its_own() {
    let mut bench = Bench::auo();
    bench.commit(&mut bench.vcom(), 70, false).unwrap();
    let first = std::mem::replace(&mut bench.profile.model, "another".into());
    assert_eq!(bench.vcom().history().count, 0);
    bench.commit(&mut bench.vcom(), 71, false).unwrap();
    bench.profile.model = first;
    assert_eq!(bench.vcom().history().stores.iter().map(|s| s.new).collect::<Vec<_>>(), [70]);
}

#[test]
fn a_history_in_format_1_still_loads() {
    let bench = Bench::auo();
    let text = r#"{"format": 1, "data": {"serial": 3, "incomplete": false, "panels": {"T460HVN05.0":
        {"original": 60, "stores": [{"unix_time": 1700000000, "old": 60, "new": 64, "count": 5,
        "forced": false, "outcome": "verified"}]}}}}"#;
    fs::create_dir(bench.folder.path().join("state")).unwrap();
    fs::write(&copies(&bench)[0], text).unwrap();
    let history = bench.vcom().history();
    assert_eq!((history.original, history.count, history.complete), (60, 5, true));
}
