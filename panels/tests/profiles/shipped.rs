use std::time::Duration;

use paneld_panels::{Bounds, Catalog};

use crate::MINIMAL;

#[test]
fn every_shipped_value_names_its_source_or_is_assumed() {
    let catalog = Catalog::shipped();
    assert_eq!(catalog.models().len(), 5);
    for model in catalog.models() {
        let profile = catalog.load(&model.to_lowercase()).unwrap();
        assert_eq!(profile.model, model);
        assert!(profile.provenance.len() > 12);
        for note in &profile.provenance {
            assert!(note.source.is_some() || note.assumed.is_some(), "{model}: {}", note.key);
        }
    }
}

#[test]
fn a_tables_assumption_covers_the_tables_inside_it() {
    let profile = Catalog::shipped().load("V500HJ2-PE1").unwrap();
    assert!(profile.is_assumed("power.off_time"));
    assert!(!profile.is_assumed("timing"));
}

#[test]
fn decimals_are_read_exactly() {
    let profile = Catalog::shipped().load("P500QVN04.0").unwrap();
    assert_eq!(profile.timing.clock_hz.typ, 74_250_000);
    assert_eq!(profile.timing.line_hz, Some(Bounds { min: 120_000, max: 139_200 }));
    assert_eq!(profile.link.bits_per_clock(), 40);
    assert_eq!(profile.power.unwrap().vdd_rise.min, Duration::from_micros(400));
}

#[test]
fn the_stricter_of_the_total_and_blanking_rows_binds() {
    let timing = Catalog::shipped().load("V500HJ2-PE1").unwrap().timing;
    assert_eq!(timing.h_total_allowed(), Bounds { min: 1045, max: 1325 });
}

#[test]
fn a_file_beside_the_config_replaces_a_shipped_profile() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("panels")).unwrap();
    std::fs::write(folder.path().join("panels/p500qvn04.0.toml"), MINIMAL).unwrap();
    let catalog = Catalog::beside_config(folder.path());
    assert_eq!(catalog.load("P500QVN04.0").unwrap().model, "X1");
    assert_eq!(catalog.models().len(), 5);
}

#[test]
fn an_unknown_model_gets_a_suggestion() {
    let error = Catalog::shipped().load("P500QVN04").unwrap_err();
    assert!(error.remedy.starts_with("did you mean P500QVN04.0?"), "{error}");
}
