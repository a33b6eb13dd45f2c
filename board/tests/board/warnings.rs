use paneld_board::Board;
use paneld_panels::Document;

use crate::{MINIMAL, load};

fn warnings(added: &str) -> Vec<(&'static str, String)> {
    load(&format!("{MINIMAL}{added}")).expect("it loads").warnings()
}

#[test]
fn each_value_that_is_looser_than_the_profile_loads_and_is_named() {
    let heat = "[care.heat]\nsensor = 'lm75'\n";
    let surface = format!("{heat}measures = 'surface'\n");
    for (table, key, at_the_limit, looser, words) in [
        ("[care]\n", "care.static_limit", "'5min'", "'365d'", "is 365d, but P500QVN04.0 allows"),
        ("[care]\n", "care.refresh", "'10s'", "'100ms'", "is 100ms, but P500QVN04.0 needs 10s"),
        ("[care]\n", "care.ageing", "'1h'", "'1min'", "needs 1h"),
        ("[care]\n", "care.inhibit_limit", "'4h'", "'25h'", "for 1d 1h"),
        ("[care]\n", "care.report_only", "false", "true", "only 5m"),
        (heat, "care.heat.off_c", "50", "122", "is 122 °C, but P500QVN04.0 is rated for 50 °C"),
        (heat, "care.heat.dim_c", "50", "50.5", "50 °C ambient"),
        (&surface, "care.heat.off_c", "65", "66", "65 °C at its surface"),
        ("[vcom]\n", "vcom.store_budget", "16", "17", "only 16 stores"),
    ] {
        let name = key.rsplit('.').next().unwrap();
        assert_eq!(warnings(&format!("{table}{name} = {at_the_limit}")), []);
        let [(found, text)] = &warnings(&format!("{table}{name} = {looser}"))[..] else {
            panic!("{key} = {looser} needs one warning");
        };
        assert!(*found == key && text.starts_with(key) && text.contains(words), "{text}");
    }
}

#[test]
fn the_defaults_and_the_example_have_no_warning() {
    assert_eq!(warnings(""), []);
    assert_eq!(load(include_str!("../../paneld.example.toml")).unwrap().warnings(), []);
}

#[test]
fn a_rest_that_ends_when_it_starts_gets_a_remark() {
    let remarks = |to: &str| {
        load(&format!("{MINIMAL}[[care.rest]]\nfrom = '05:00'\nto = '{to}'")).unwrap().remarks()
    };
    assert_eq!(remarks("04:59"), [""; 0]);
    assert!(remarks("05:00").concat().contains("from 05:00 to 05:00 lasts 24 hours"));
}

#[test]
fn a_grace_time_of_over_half_the_limit_gets_a_remark() {
    let remarks = |grace| load(&format!("{MINIMAL}[care]\ngrace = '{grace}'")).unwrap().remarks();
    assert_eq!(remarks("150s"), [""; 0]);
    assert!(remarks("10min").concat().contains("care.grace is cut to 2m 30s"));
}

#[test]
fn a_fall_that_is_slower_than_the_datasheet_allows_is_named() {
    let warnings = |model: &str, fall: &str| {
        let config = format!("{MINIMAL}[power]\nvdd_fall = '{fall}'");
        load(&config.replace("P500QVN04.0", model)).unwrap().warnings()
    };
    assert_eq!(warnings("T460HVN05.0", "300ms"), []);
    assert_eq!(warnings("P500QVN04.0", "301ms"), [], "its maximum is only assumed");
    let (key, text) = &warnings("T460HVN05.0", "301ms")[0];
    assert!(*key == "power.vdd_fall" && text.contains("at most 300ms"), "{text}");
}

#[test]
fn a_spread_that_the_profile_does_not_vouch_for_gets_a_remark() {
    let remarks = |model: &str, percent: f64| {
        let config = format!("{MINIMAL}[display]\nspread_percent = {percent}");
        load(&config.replace("P500QVN04.0", model)).unwrap().remarks().concat()
    };
    assert_eq!(remarks("P500QVN04.0", 0.5) + &remarks("T550QVD02.0", 0.0), "");
    assert!(remarks("T550QVD02.0", 5.0).starts_with("display.spread_percent: the profile of T550"));
}

#[test]
fn an_lvds_format_that_is_not_the_panels_mapping_gets_a_remark() {
    let profile = include_str!("../../../panels/profiles/P500QVN04.0.toml")
        .replace("kind = \"vbyone\"", "kind = 'lvds'\nmapping = 'jeida'")
        .replace("bit_period_ps", "#");
    let remarks = |format: &str| {
        let config = Document::new("config", format!("link.lvds_format = '{format}'"));
        Board::from_documents(config, Document::new("profile", &*profile)).unwrap().remarks()
    };
    assert_eq!(remarks("jeida"), [""; 0]);
    assert!(remarks("vesa").concat().contains("not the mapping"));
}
