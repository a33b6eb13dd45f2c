use std::time::Duration;

use paneld_panels::{Bounds, Catalog, Document, Illuminant, Profile};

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

#[test]
fn only_one_datasheet_bounds_the_decay_and_the_others_assume_its_figure() {
    let catalog = Catalog::shipped();
    for model in catalog.models() {
        let profile = catalog.load(&model).unwrap();
        assert_eq!(profile.is_assumed("power.vdd_fall"), model != "T460HVN05.0", "{model}");
        assert_eq!(profile.power.unwrap().vdd_fall.max, Some(Duration::from_millis(300)));
    }
}

#[test]
fn a_profile_without_a_decay_time_gets_one_that_is_marked_as_assumed() {
    let shipped = Catalog::shipped().find("T460HVN05.0").unwrap();
    let lines = shipped.text().lines().filter(|line| !line.starts_with("vdd_fall"));
    let older = Document::new("older.toml", lines.collect::<Vec<_>>().join("\n"));
    let profile = Profile::parse(&older).unwrap();
    assert!(profile.is_assumed("power.vdd_fall"));
    assert_eq!(profile.power.unwrap().vdd_fall.max, Some(Duration::from_millis(300)));
}

#[test]
fn what_rests_on_a_lost_figure_is_marked_as_assumed() {
    let load = |model| Catalog::shipped().load(model).unwrap();
    for key in ["power.vdd_to_signal", "power.signal_off_to_vdd_off", "power.off_time"] {
        assert!(load("T460HVN05.0").is_assumed(key), "{key}");
    }
    for model in ["P500QVN04.0", "T550QVD02.0", "T460HVN05.0", "T320HVN01.2"] {
        let profile = load(model);
        let mut assumptions = profile.assumptions();
        assert!(assumptions.any(|(key, why)| key == "vcom" && why.contains("writable_during")));
    }
}

#[test]
fn the_notes_of_each_datasheet_are_in_its_profile() {
    for (model, i2c_hz, needs_power_cycle, gives_spread) in [
        ("P500QVN04.0", Some(350_000), false, true),
        ("T550QVD02.0", Some(400_000), false, false),
        ("T460HVN05.0", None, false, true),
        ("T320HVN01.2", None, false, true),
        ("V500HJ2-PE1", None, true, true),
    ] {
        let profile = Catalog::shipped().load(model).unwrap();
        assert_eq!(profile.max_i2c_clock_hz(), i2c_hz, "{model}");
        assert_eq!(profile.link.spread_spectrum_percent.is_some(), gives_spread, "{model}");
        assert_eq!(profile.colour.unwrap().bare_cell_under, Some(Illuminant::C), "{model}");
        assert_eq!(profile.power.unwrap().signal_restart.needs_power_cycle, needs_power_cycle);
    }
}
