//! The judge has to catch wrong sequences, or its silence means nothing.

use std::time::Duration;

use paneld_panels::{Catalog, Document, Profile};

use super::Change::{Auxiliary, Backlight, I2cPin as Pin, I2cTransfer, Lock, Signal, Vdd};
use super::{Change, Finding, I2cPin, Judge};

fn signal(modeline: &str) -> Change {
    Signal(Some(modeline.parse().unwrap()))
}

/// On a board whose VDD rises in 1 to 30 ms, and decays in 300.
fn judge_for(profile: &Profile) -> Judge {
    let ms = Duration::from_millis;
    Judge::new(ms(1)..=ms(30), ms(300), profile.link.bit_period_fs.is_some(), ms(5))
        .with_auxiliaries(["pins".into()])
}

fn findings(model: &str, steps: &[(i64, Change)]) -> Vec<Finding> {
    let profile = Catalog::shipped().load(model).unwrap();
    let mut judge = judge_for(&profile);
    steps.iter().flat_map(|(ms, change)| judge.see(&profile, ms * 1_000_000, *change)).collect()
}

/// T460HVN05.0 with every gap at its minimum.
fn tightest_cycle() -> Vec<(i64, Change)> {
    vec![
        (0, Vdd(true)),
        (40, Auxiliary(0, true)),
        (40, signal("148.5 1920 2008 2052 2200 1080 1084 1089 1125")),
        (180, Pin(I2cPin::WriteProtect, true)),
        (180, I2cTransfer),
        (200, Pin(I2cPin::WriteProtect, false)),
        (1300, Backlight(true)),
        (2000, Backlight(false)),
        (2100, Signal(None)),
        (2100, Auxiliary(0, false)),
        (2145, Vdd(false)),
        (2945, Vdd(true)),
    ]
}

#[test]
fn the_tightest_legal_cycle_passes() {
    assert_eq!(findings("T460HVN05.0", &tightest_cycle()), []);
}

#[test]
fn each_gap_cut_by_a_millisecond_is_caught() {
    for step in [1, 2, 3, 4, 6, 8, 10, 11] {
        let mut steps = tightest_cycle();
        steps[step].0 -= 1;
        let found = findings("T460HVN05.0", &steps);
        assert!(matches!(found[..], [Finding::Violation(_)]), "step {step}: {found:?}");
    }
}

#[test]
fn each_step_left_out_is_caught() {
    for step in [0, 2, 5, 7, 8, 9] {
        let mut steps = tightest_cycle();
        steps.remove(step);
        assert_ne!(findings("T460HVN05.0", &steps), [], "step {step}");
    }
}

#[test]
fn a_late_signal_is_told_apart_from_a_violation() {
    let steps = [(0, Vdd(true)), (131, tightest_cycle()[2].1)];
    assert!(matches!(findings("T460HVN05.0", &steps)[..], [Finding::Late(_)]));
}

#[test]
fn the_backlight_has_to_wait_for_lock() {
    let mode = signal("594 3840 4016 4104 4400 2160 2168 2178 2250");
    let count = |lock: bool, lit_at| {
        let steps = [(0, Vdd(true)), (70, mode), (100, Lock(lock)), (lit_at, Backlight(true))];
        findings("P500QVN04.0", &steps).len()
    };
    assert_eq!([count(true, 740), count(true, 739), count(false, 740)], [0, 1, 1]);
}

#[test]
fn only_a_glitch_in_the_lock_is_overlooked() {
    let mode = signal("594 3840 4016 4104 4400 2160 2168 2178 2250");
    let count = |back_at| {
        let lock = [(100, Lock(true)), (200, Lock(false)), (back_at, Lock(true))];
        let steps = [&[(0, Vdd(true)), (70, mode)], &lock[..], &[(740, Backlight(true))]].concat();
        findings("P500QVN04.0", &steps).len()
    };
    assert_eq!([count(204), count(205)], [0, 1]);
}

#[test]
fn an_illegal_mode_is_caught_with_its_rows() {
    let steps = [(0, Vdd(true)), (70, signal("495 3840 4016 4104 4400 2160 2168 2178 2250"))];
    let expected = Finding::Violation("illegal mode: clock, line rate, bit period".into());
    assert_eq!(findings("P500QVN04.0", &steps), [expected]);
}

#[test]
fn a_maximum_counts_from_the_fastest_rise() {
    let count = |at| findings("T460HVN05.0", &[(0, Vdd(true)), (at, tightest_cycle()[2].1)]).len();
    assert_eq!([count(101), count(102)], [0, 1]);
}

#[test]
fn a_restart_of_the_signal_under_power_is_caught_where_the_sheet_forbids_it() {
    let mode = tightest_cycle()[2].1;
    let steps = [(0, Vdd(true)), (40, mode), (500, Signal(None)), (520, mode)];
    assert_eq!(findings("T320HVN01.2", &steps), []);
    let expected = Finding::Violation("the signal was restarted with VDD up".into());
    assert_eq!(findings("V500HJ2-PE1", &steps), [expected]);
}

#[test]
fn a_signal_that_another_program_stopped_may_be_restarted() {
    let (profile, mode) = (Catalog::shipped().load("V500HJ2-PE1").unwrap(), tightest_cycle()[2].1);
    let mut judge = judge_for(&profile);
    for (ms, change) in [(0, Vdd(true)), (40, mode), (500, Signal(None))] {
        judge.see_foreign(&profile, ms * 1_000_000, change);
    }
    assert_eq!(judge.see(&profile, 520_000_000, mode), []);
    assert_eq!(judge.see(&profile, 600_000_000, Signal(None)), []);
    assert_ne!(judge.see(&profile, 620_000_000, mode), []);
}

/// T460HVN05.0 with a second rail, a reset line, and an enable line that follows the signal.
fn findings_with_rails(steps: &[(i64, Change)]) -> Vec<Finding> {
    let text = Catalog::shipped().find("T460HVN05.0").unwrap().text().to_owned()
        + "[power.rails.avdd]\nup.min = '5ms'\ndown.min = '30ms'\n\
           [power.lines.reset]\nafter = 'avdd'\nup = { min = '10ms', max = '12ms' }\n\
           to_signal.min = '20ms'\nfrom_signal_off.min = '10ms'\ndown.min = '10ms'\n\
           [power.lines.enable]\nafter = 'signal'\nup.min = '35ms'\nto_backlight.min = '1300ms'\n\
           from_backlight_off.min = '90ms'\ndown.min = '20ms'";
    let profile = Profile::parse(&Document::new("rails", text)).unwrap();
    let mut judge =
        judge_for(&profile).with_auxiliaries(["avdd", "reset", "enable"].map(String::from));
    steps.iter().flat_map(|(ms, change)| judge.see(&profile, ms * 1_000_000, *change)).collect()
}

fn tightest_cycle_with_rails() -> Vec<(i64, Change)> {
    vec![
        (0, Vdd(true)),
        (35, Auxiliary(0, true)),
        (45, Auxiliary(1, true)),
        (65, tightest_cycle()[2].1),
        (100, Auxiliary(2, true)),
        (1400, Backlight(true)),
        (2000, Backlight(false)),
        (2090, Auxiliary(2, false)),
        (2110, Signal(None)),
        (2120, Auxiliary(1, false)),
        (2130, Auxiliary(0, false)),
        (2160, Vdd(false)),
    ]
}

#[test]
fn each_gap_and_each_step_of_a_rail_or_line_is_checked() {
    let cycle = tightest_cycle_with_rails();
    assert_eq!(findings_with_rails(&cycle), []);
    for step in (1..cycle.len()).filter(|step| *step != 6) {
        let (mut hasty, mut skipping) = (cycle.clone(), cycle.clone());
        hasty[step].0 -= 1;
        let found = findings_with_rails(&hasty);
        assert!(matches!(found[..], [Finding::Violation(_)]), "step {step}: {found:?}");
        skipping.remove(step);
        assert!([5, 11].contains(&step) || !findings_with_rails(&skipping).is_empty(), "{step}");
    }
    let late = [cycle[0], cycle[1], (48, cycle[2].1)];
    assert!(matches!(findings_with_rails(&late)[..], [Finding::Late(_)]));
}
