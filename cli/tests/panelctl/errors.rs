//! Failures that need no daemon.

use crate::harness::{Bench, Run, assert_has};

#[test]
fn an_absent_daemon_is_named_with_how_to_start_it() {
    let bench = Bench::empty();
    for args in
        [&["status"][..], &["on"], &["off"], &["rate", "50"], &["brightness", "+5"], &["trace"]]
    {
        assert_has(
            &bench.fails(args),
            "error: paneld is not running on the session bus\n  start a",
        );
    }
    assert_has(&bench.fails(&["simulate", "lose-lock"]), "no simulator is running");
    let system = Run::from(bench.panelctl().arg("status").output().unwrap());
    assert_has(&system.stderr, "on the system bus\n  start it with `systemctl start paneld`");
}

#[test]
fn an_absent_bus_is_named() {
    let bench = Bench::empty();
    let nowhere = format!("unix:path={}", bench.path("nowhere").display());
    let mut command = bench.panelctl();
    command.env("DBUS_SESSION_BUS_ADDRESS", nowhere).args(["status", "--user"]);
    let run = Run::from(command.output().unwrap());
    assert_eq!(run.code, Some(1));
    assert_has(&run.stderr, "cannot reach the session bus");
}

#[test]
fn bad_arguments_are_refused_before_any_call() {
    let bench = Bench::empty();
    for (args, cause) in [
        (&["brightness", "101"][..], "a whole number from 0 to 100"),
        (&["brightness", "50", "--fade", "2"], "time unit needed"),
        (&["rate", "--content"], "<HZ>"),
        (&["simulate", "lock", "maybe"], "invalid value 'maybe'"),
        (&["simulate", "pulse", "2h"], "too long"),
        (&["trace", "--svg", "-", "--json"], "two outputs would go to one place"),
        (&["trace", "--svg", "a", "--vcd", "a"], "two outputs would go to one place"),
        (&[], "a subcommand is required"),
    ] {
        assert_has(&bench.fails(args), cause);
    }
}

#[test]
fn the_man_page_covers_nested_subcommands() {
    let run = Run::from(Bench::empty().panelctl().args(["--generate", "man"]).output().unwrap());
    assert_has(&run.stdout, ".SS \"panelctl simulate lose-lock\"");
}
