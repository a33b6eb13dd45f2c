use paneld_board::Board;
use paneld_panels::{Catalog, Diagnostic};

const TABLES: &str =
    "[power.rails.avdd]\n[power.lines.reset]\nafter = 'avdd'\nto_signal.min = '5ms'";
const WIRED: &str = "gpio.vdd = 'VDD'\nrails.avdd = 'AVDD'\nlines.reset = 'RESET'\n";

/// T320HVN01.2, with a second rail and a reset line.
fn load(wiring: &str) -> Result<Board, Diagnostic> {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let (profile, config) = (folder.path().join("p.toml"), folder.path().join("paneld.toml"));
    let text = format!("{}\n{TABLES}", Catalog::shipped().find("T320HVN01.2")?.text());
    std::fs::write(&profile, text).expect("a scratch file");
    std::fs::write(&config, format!("panel = {profile:?}\ngpio.backlight = 'BL'\n{wiring}"))
        .expect("a scratch file");
    Board::load(&config)
}

#[test]
fn rails_and_lines_are_lines_like_any_other() {
    let board = load(&format!("{WIRED}lines.enable = 'EN'")).unwrap();
    let keys: Vec<_> = board.lines().map(|(role, _)| role.key()).collect();
    assert_eq!(keys, ["gpio.vdd", "gpio.backlight", "rails.avdd", "lines.enable", "lines.reset"]);
    assert!(board.warnings().is_empty() && board.unkept_intervals().is_empty());
    assert!(board.remarks()[0].starts_with("lines.enable is not in the profile"));
    assert_eq!(board.auxiliaries()[2].waits.up, board.power.vdd_to_pins);
    assert!(board.is_assumed("enable_to_backlight") && !board.is_assumed("vdd_to_enable"));
}

#[test]
fn wiring_that_does_not_fit_the_profile_is_refused() {
    for (from, to, cause, remedy) in [
        ("lines.reset", "lines.rest", "lines.reset: is missing", "\"always-on\""),
        ("rails.avdd = 'AVDD'", "", "rails.avdd: is missing", "under [rails]"),
        ("rails.avdd", "rails.vgh", "has no such rail", "[power.rails.vgh]"),
        ("rails.avdd", "lines.avdd", "is a rail", "[rails]"),
        ("lines.reset", "rails.reset", "has no such rail", "[lines]"),
        ("lines.reset", "lines.signal", "another wire", "another name"),
        ("'RESET'", "'VDD'", "used twice: it is also gpio.vdd", "of its own"),
        ("'RESET'", "{ line = 3 }", "names no one line", "chip"),
        ("'RESET'", "{ regulator = 'r' }", "only a rail", "GPIO"),
        ("'RESET'", "true", "lines.reset: invalid type", "\"kernel\""),
        ("'AVDD'", "{ regulator = 'r', line = 1 }", "no other key", "{ regulator"),
        ("'AVDD'", "{ regulater = 'r' }", "unknown key", "`regulator`"),
        ("gpio.vdd", "rails.vdd", "is a GPIO line", "gpio.vdd"),
        ("'VDD'", "'VDD'\nrails.vdd = 'kernel'", "gpio.vdd is set too", "one"),
        ("gpio.vdd = 'VDD'", "", "gpio.vdd: is missing", "rails.vdd"),
        ("'VDD'", "'VDD'\npower.retry_after_fault = '1s'", "1s is out of range", "10s"),
    ] {
        let error = load(&WIRED.replace(from, to)).unwrap_err();
        assert!(error.cause.contains(cause) && error.remedy.contains(remedy), "{error}");
    }
}

#[test]
fn a_wire_that_paneld_does_not_switch_is_warned_of_with_its_intervals() {
    let vdd = "vdd_to_signal, signal_off_to_vdd_off, off_time, vdd_to_avdd, avdd_off_to_vdd_off";
    let reset = "avdd_to_reset, reset_to_signal, reset_off_to_avdd_off";
    for (from, to, unkept, need_signal) in [
        ("gpio.vdd = 'VDD'", "rails.vdd = 'always-on'", vdd.to_owned(), [false; 2]),
        ("gpio.vdd = 'VDD'", "rails.vdd = 'kernel'", format!("{vdd}, reset_to_signal"), [true; 2]),
        ("'RESET'", "'Always on'", reset.to_owned(), [false; 2]),
        ("'RESET'", "'kernel'", reset.to_owned(), [false, true]),
    ] {
        let board = load(&WIRED.replace(from, to)).unwrap();
        assert_eq!(board.unkept_intervals().join(", "), unkept);
        assert!(board.warnings()[0].1.contains(&format!("neither keep nor measure {unkept}")));
        assert_eq!(Vec::from_iter(board.auxiliaries().iter().map(|a| a.needs_signal)), need_signal);
    }
}

#[test]
fn other_rails_or_lines_need_a_restart() {
    let old = load(WIRED).unwrap();
    for (from, to, key) in [("'AVDD'", "{ regulator = 'r' }", "rails"), ("RESET", "RST", "lines")] {
        let new = load(&WIRED.replace(from, to)).unwrap();
        assert!(!old.has_same_wiring(&new));
        assert_eq!(old.reloaded(new).1, [key]);
    }
}
