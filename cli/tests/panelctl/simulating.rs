//! `simulate`, and how each fault shows in the other subcommands.

use crate::harness::{Bench, assert_has, wait_until};

#[test]
fn a_lost_lock_is_regained_and_counted() {
    let bench = Bench::lit("P500QVN04.0");
    assert_eq!(bench.ok(&["simulate", "lose-lock"]), "");
    bench.wait_for("retrains", 1);
    bench.wait_for("state", "on");
    assert_has(&bench.ok(&["status"]), "lock losses 1");
    assert_eq!(bench.ok(&["simulate", "violations"]), "no violations\n");
}

#[test]
fn a_fault_is_reported_with_its_cause_and_left_by_on() {
    let bench = Bench::lit_with("P500QVN04.0", "[link]\nretrains = 0\npower_cycles = 0");
    bench.ok(&["simulate", "lock", "no"]);
    bench.wait_for("state", "fault");
    assert_has(&bench.fails(&["on"]), "LOCKN stays high");
    bench.ok(&["simulate", "lock", "yes"]);
    assert_eq!(bench.ok(&["on"]), "P500QVN04.0 is on\n");
}

#[test]
fn each_fault_reaches_the_daemon() {
    let no_retries = "[link]\nretrains = 0\npower_cycles = 0\nglitch = '200ms'";
    let bench = Bench::lit_with("P500QVN04.0", no_retries);
    bench.ok(&["simulate", "pulse", "1ms"]);
    bench.wait_for("lock_glitches", 1);
    bench.ok(&["simulate", "clock-error", "-20000"]);
    assert_has(&bench.fails(&["simulate", "fail", "everything"]), "signal-on");
    bench.ok(&["simulate", "fail", "prepare"]);
    assert_has(&bench.fails(&["rate", "50"]), "the driver refused the mode");
    bench.ok(&["rate", "50"]);
    wait_until("the slow clock", || bench.ok(&["rate"]).contains("50.000 Hz, measured 49.000 Hz"));
    bench.ok(&["simulate", "present", "no"]);
    bench.wait_for("state", "fault");
}

#[test]
fn a_hung_ui_keeps_the_display_until_it_wakes() {
    let bench = Bench::lit_with("T320HVN01.2", "[display]\nhandover = 'signal'\ndeadline = '50ms'");
    bench.ok(&["simulate", "ui-hung", "yes"]);
    assert_has(&bench.fails(&["off"]), "UI");
    bench.ok(&["simulate", "ui-hung", "no"]);
    bench.wait_for("state", "off");
}

/// The real daemon cannot be made to mistreat its panel, so this stands in for one that has.
struct Mistreated;

#[zbus::interface(name = "org.paneld.Simulator1")]
impl Mistreated {
    #[zbus(property)]
    fn violations(&self) -> u32 {
        1
    }

    #[zbus(property)]
    fn violation_log(&self) -> Vec<String> {
        vec!["a signal without VDD\x1b[2J".into()]
    }
}

#[tokio::test]
async fn violations_are_listed_as_plain_text_and_fail_the_command() {
    let bench = Bench::empty();
    let builder = zbus::connection::Builder::address(bench.address());
    let service =
        builder.serve_at(paneld_dbus::OBJECT_PATH, Mistreated).name(paneld_dbus::BUS_NAME);
    let _service = service.build().await.unwrap();
    let run = tokio::task::spawn_blocking(move || bench.run(&["simulate", "violations"]));
    let run = run.await.unwrap();
    assert_eq!((run.code, &*run.stdout), (Some(1), "a signal without VDD\\u001b[2J\n"));
}
