use std::time::Duration;

use paneld_board::config::Role;

use crate::{MINIMAL, load};

#[test]
fn the_example_config_loads_with_the_typical_mode_and_the_slowest_rise() {
    let board = load(include_str!("../../paneld.example.toml")).unwrap();
    assert_eq!((board.mode.clock_khz, board.vdd_rise()), (594_000, Duration::from_millis(30)));
}

#[test]
fn each_mistake_names_its_line_cause_and_remedy() {
    for (added, line, cause, remedy) in [
        ("lokn = \"L\"", 6, "unknown key `gpio.lokn`", "did you mean `lockn`?"),
        ("lockn = \"BL\"", 6, "used twice: it is also gpio.backlight", "of its own"),
        ("lockn = 7", 6, "gpio.lockn: invalid type", "{ chip = \"label\", line = 7 }"),
        ("lockn = { line = 7 }", 6, "names no one line", "chip"),
        ("lockn = { name = \"L\", activ_low = true }", 6, "unknown key", "`active_low`"),
        ("lvds_format = \"SEL\"", 6, "no format to select", "jeida"),
        ("[power]\nvdd_rise = \"80ms\"", 7, "outside the 400µs–30ms", "soft start"),
        ("[link]\nglitch = 5", 7, "link.glitch: invalid type", "its unit"),
        ("[link]\nretrains = 99", 7, "99 is out of range", "0 to 10"),
        ("[display]\nrate = 24", 7, "cannot run at 24 Hz", "47"),
        ("[display]\nrate = \"fast\"", 7, "display.rate", "59.94"),
        ("[display]\nhandover = \"unit\"", 7, "no unit is named", "kodi.service"),
        ("[display]\nhandover = \"unit\"\nunit = \"*.service\"", 8, "not the name", "full name"),
        ("[display]\nhandover = \"unit\"\nunit = \"-x.service\"", 8, "not the name", "full name"),
        ("[display]\nhandover = 'freeze'", 7, "no unit is named", "kodi.service"),
        ("[display]\nkeep_running = true", 7, "not used with handover", "freeze"),
        ("[display]\nclocks_khz = [74250]", 7, "display.clocks_khz: P500", "over all lanes"),
        ("[display]\nclocks_khz = [594]", 7, "594 is out of range", "1000"),
        ("[display]\nclocks_khz = [594000]\nfixed_clock = true", 7, "sets the clock too", "one of"),
        ("[display]\nspread_percent = 9", 7, "display.spread_percent: P500", "spread"),
        ("[remote]\npower_key = true", 6, "remote.devices: is missing", "devices = ["),
        ("[remote]\ndevices = 3", 7, "remote.devices: invalid type", "text in quotes"),
        ("[remote]\ndevices = ['']", 7, "an empty name", "/proc/bus/input/devices"),
        ("[remote]\ndevices = 'ir'\nlift_rest = '0s'", 8, "out of range", "from 1s"),
        ("[[backlight.dim]]\nbrightness = '35%'", 7, "invalid type", "no quotes or unit"),
        ("[backlight]\nfloor_percent = nan", 7, "NaN is out of range", "0.0 to 99.0"),
    ] {
        let error = load(&format!("{MINIMAL}{added}\n")).unwrap_err();
        assert_eq!(error.line, Some(line), "{error}");
        assert!(error.cause.contains(cause) && error.remedy.contains(remedy), "{error}");
    }
}

#[test]
fn what_is_required_is_named_when_missing() {
    for (from, to, line, cause) in [
        ("panel = \"P500QVN04.0\"", "", 1, "panel: is missing"),
        ("P500QVN04.0", "P500", 1, "P500: unknown panel"),
        ("P500QVN04.0", "nowhere/x.toml", 1, "cannot read the file"),
        ("vdd = \"VDD\"", "", 3, "gpio.vdd: is missing"),
        ("backlight = \"BL\"", "", 3, "nothing switches the backlight"),
        ("\n\n", "\nformat = 2\nnovelty = 1\n", 2, "format 2 is not known"),
    ] {
        let error = load(&MINIMAL.replace(from, to)).unwrap_err();
        assert!(error.line == Some(line) && error.cause.contains(cause), "{error}");
    }
}

#[test]
fn a_rate_may_be_a_number_or_a_fraction() {
    let mode = |rate: &str| load(&format!("{MINIMAL}[display]\nrate = {rate}")).unwrap().mode;
    assert_eq!(mode("59.94"), mode("\"60000/1001\""));
    assert!((mode("50").refresh_hz() - 50.0).abs() < 0.001);
}

#[test]
fn the_mode_keeps_to_the_listed_clocks() {
    let board = load(&format!("{MINIMAL}[display]\nclocks_khz = [297000, 576000]")).unwrap();
    assert_eq!((board.mode.clock_khz, board.mode.refresh_hz().round()), (576_000, 60.0));
}

#[test]
fn lockn_is_active_low_unless_the_config_says_otherwise() {
    let is_low = |line: &str| {
        let board = load(&format!("{MINIMAL}lockn = {line}")).unwrap();
        board.config.gpio.line(Role::Lockn).unwrap().is_active_low(Role::Lockn)
    };
    assert!(is_low("\"L\"") && is_low("{ name = \"L\", active_low = true }"));
    assert!(!is_low("{ name = \"L\", active_low = false }"));
}

#[test]
fn a_line_for_a_pin_that_the_panel_lacks_is_left_alone() {
    let board = load(&format!("{}lockn = \"L\"", MINIMAL.replace("P500QVN04.0", "T320HVN01.2")));
    let board = board.unwrap();
    assert!(!board.is_wired(Role::Lockn));
    assert_eq!(board.remarks(), ["gpio.lockn is left alone: T320HVN01.2 has no such pin"]);
}

#[test]
fn a_status_file_is_matched_by_whole_words() {
    let text = format!("{MINIMAL}[link]\nlockn_file = {{ path = \"/x\", active = \"lockn: 0\" }}");
    let board = load(&text).unwrap();
    let (_, file) = board.status_file(Role::Lockn).unwrap();
    assert!(file.shows_active("htpdn=1 lockn = 0\n"));
    assert!(!file.shows_active("htpdn: 0, lockn: 1") && !file.shows_active("unlockn: 0"));
}

#[test]
fn a_register_in_a_dump_is_matched_by_its_masked_bits() {
    let table = "[link.lockn_file]\npath = '/x'\nselect = 'regs'\nregister = 'VX1'\nmask = 0xbf\n";
    let board = load(&format!("{MINIMAL}{table}active = '0x20'")).unwrap();
    let (_, file) = board.status_file(Role::Lockn).unwrap();
    let dumps = ["VX1 [0x19] = 0x00000160", "VX1 [0x20] = 0x000000a0", "VX1_B [0x1] = 0x20", ""];
    assert_eq!(dumps.map(|dump| file.shows_active(dump)), [true, false, false, false]);
    assert_eq!(dumps.map(|dump| file.selector(dump)), [None, None, Some("regs"), Some("regs")]);
    for (from, to, cause) in [
        ("0x20", "locked", "active: is no number"),
        ("0x20", "0x40", "mask: leaves out"),
        ("register = 'VX1'", "", "register: is missing"),
    ] {
        let error = load(&format!("{MINIMAL}{table}active = '0x20'").replace(from, to));
        assert!(error.as_ref().is_err_and(|error| error.cause.contains(cause)), "{error:?}");
    }
}

#[test]
fn a_reload_takes_the_safe_changes_and_names_the_rest() {
    let old = load(MINIMAL).unwrap();
    let edited = format!("{}[link]\nretrains = 5\n", MINIMAL.replace("\"BL\"", "\"LED\""));
    let new = load(&edited).unwrap();
    assert!(!old.has_same_wiring(&new));
    let (merged, kept) = old.reloaded(new);
    assert_eq!((merged.config.link.retrains, kept), (5, vec!["gpio"]));
    assert!(old.has_same_wiring(&merged));

    let other_panel = load(&edited.replace("P500QVN04.0", "T320HVN01.2")).unwrap();
    assert_eq!(old.reloaded(other_panel), (old.clone(), vec!["panel"]));
}

#[test]
fn each_roles_key_is_the_one_that_sets_its_line() {
    assert_eq!(Role::ALL.len(), 7);
    for role in Role::ALL {
        let text = format!("link.lvds_format = 'vesa'\n{} = 'L'", role.key());
        let config = paneld_board::Config::parse(&paneld_panels::Document::new("t", text)).unwrap();
        assert_eq!(config.gpio.lines().map(|(role, _)| role).collect::<Vec<_>>(), [*role]);
    }
}
