use std::fs::File;
use std::io::{Read, Write};
use std::process::Stdio;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::sys::termios::tcgetattr;
use nix::unistd::Pid;
use serde_json::json;

use crate::harness::{Bench, Process, assert_has, wait_until};

const METER: &str = concat!("'", env!("CARGO_BIN_EXE_panelctl"), "' simulate flicker");

/// A panel whose VCOM chip needs hardly any waits.
fn quick(config: &str) -> Bench {
    let profile = include_str!("../../../panels/profiles/T320HVN01.2.toml")
        .replace("between_steps = { min = \"100ms\"", "between_steps = { min = \"1ms\"")
        .replace("after_store = { min = \"1s\"", "after_store = { min = \"10ms\"");
    let mut bench = Bench::empty();
    bench.write("quick.toml", &profile);
    bench.start("./quick.toml", config);
    bench.wait_for("state", "on");
    bench
}

#[track_caller]
fn assert_untouched(bench: &Bench) {
    assert_eq!(bench.json(&["vcom", "get"]), json!({ "value": 64, "previewing": false }));
    assert_eq!(bench.json(&["vcom", "history"])["count"], 0);
    bench.ok(&["simulate", "violations"]);
}

#[test]
fn a_value_is_previewed_stored_and_restored_within_the_budget() {
    let bench = quick("vcom.store_budget = 1");
    assert_has(&bench.fails(&["vcom", "set", "128"]), "from 0 to 127");
    assert_has(&bench.ok(&["vcom", "set", "0x46"]), "previewing VCOM 70 for 1m");
    assert_eq!(bench.ok(&["vcom", "get"]), "70\n");
    assert_has(&bench.ok(&["vcom", "commit"]), "stored VCOM 70 and read it back; 1 of 1");
    assert_has(&bench.ok(&["vcom", "commit", "70"]), "nothing was written");

    assert_has(&bench.fails(&["vcom", "commit", "original"]), "--force");
    assert_eq!(bench.ok(&["vcom", "get"]), "70\n");
    assert_has(&bench.ok(&["vcom", "commit", "original", "--force"]), "stored VCOM 64");
    assert_has(&bench.ok(&["vcom", "history"]), "70 64 verified, forced");
    bench.ok(&["simulate", "violations"]);
}

#[test]
fn a_signed_value_steps_from_the_value_in_effect() {
    let bench = quick("");
    assert_has(&bench.ok(&["vcom", "commit", "+1"]), "stored VCOM 65");
    assert_has(&bench.ok(&["vcom", "set", "-3"]), "previewing VCOM 62");
    assert_has(&bench.ok(&["vcom", "set", "+1"]), "previewing VCOM 63");
    assert_has(&bench.ok(&["vcom", "commit", "-2"]), "stored VCOM 61");

    assert_has(&bench.fails(&["vcom", "commit", "-62"]), "VCOM 61 -62 is out of range");
    assert_has(&bench.fails(&["vcom", "commit", "+67"]), "within 0 to 127");
    assert_eq!(bench.json(&["vcom", "history"])["count"], 2);
    assert_has(&bench.ok(&["vcom", "set", "+255"]), "previewing VCOM 127");
    assert_has(&bench.ok(&["vcom", "set", "-255"]), "previewing VCOM 0");

    bench.ok(&["simulate", "vcom-optimum", "66"]);
    let auto = ["vcom", "auto", "--meter", METER, "--settle=0s", "--from", "-10", "--to", "+20"];
    let found = bench.json(&auto);
    let tried = found["readings"].as_array().unwrap().iter().map(|r| r["value"].as_u64().unwrap());
    assert!(tried.into_iter().all(|code| (51..=81).contains(&code)), "{found}");
    assert!(found["value"].as_u64().unwrap().abs_diff(66) <= 1, "{found}");
}

#[test]
fn every_store_names_its_value() {
    let mut bench = Bench::with_policy(
        "<deny send_interface='org.paneld.Vcom1' send_member='Commit'/>\
         <deny send_interface='org.paneld.Vcom1' send_member='ForceCommit'/>",
    );
    bench.start("T320HVN01.2", "");
    bench.wait_for("state", "on");
    bench.ok(&["vcom", "set", "70"]);
    assert_has(&bench.ok(&["vcom", "commit", "--force"]), "stored VCOM 70");
    assert_has(&tune(&bench, &[("VCOM 70", "\x1b[C\r"), ("Store 71?", "y")]), "stored VCOM 71");
}

#[test]
fn auto_finds_the_simulated_panels_optimum_and_stores_only_when_asked() {
    let bench = quick("");
    for (optimum, extra) in [(5, "--from=0"), (71, "--pattern=flicker-2dot"), (119, "--commit")] {
        assert_eq!(bench.json(&["vcom", "history"])["count"], 0);
        bench.ok(&["simulate", "vcom-optimum", &optimum.to_string()]);
        let found = bench.json(&["vcom", "auto", "--meter", METER, "--settle=0s", extra]);
        assert!(found["value"].as_u64().unwrap().abs_diff(optimum) <= 1, "{found}");
        assert_eq!(found["readings"].as_array().unwrap().len(), 20);
        assert_eq!(found["stored"], extra == "--commit");
        assert_eq!(bench.json(&["vcom", "get"])["value"], found["value"]);
    }
    bench.ok(&["simulate", "violations"]);
}

#[test]
fn auto_reverts_when_the_meter_is_of_no_use() {
    let bench = quick("");
    let stops_the_pattern = METER.replace("simulate flicker", "--user pattern --stop; echo 1");
    for (meter, limit, complaint) in [
        ("echo 5", "1min", "hardly changes"),
        ("echo $PANELD_VCOM", "1min", "keep falling up to code 0"),
        ("echo overload", "1min", "printed no number"),
        ("echo 1; exit 3", "1min", "exit status: 3"),
        ("yes 1", "1min", "keeps printing"),
        ("sleep 600", "100ms", "did not finish within 100ms"),
        (&stops_the_pattern, "1min", "ended during a reading"),
    ] {
        let auto =
            ["vcom", "auto", "--commit", "--settle=0s", "--meter-timeout", limit, "--meter", meter];
        assert_has(&bench.fails(&auto), complaint);
        assert_untouched(&bench);
    }
}

#[test]
fn auto_holds_its_preview_through_a_slow_reading_and_reverts_when_interrupted() {
    let bench = quick("vcom.preview_timeout = '2s'");
    let meter = "test $PANELD_VCOM = 64 || { sleep 3; touch slow; sleep 600; }; echo 1";
    let mut auto = bench.panelctl();
    auto.args(["--user", "vcom", "auto", "--commit", "--meter", meter]).stderr(Stdio::null());
    let mut auto = Process(auto.spawn().unwrap());
    wait_until("the second reading", || bench.path("slow").exists());
    assert_eq!(bench.ok(&["vcom", "get"]), "13\n");
    assert_has(&bench.fails(&["vcom", "set", "1"]), "another client");

    kill(Pid::from_raw(auto.0.id() as i32), Signal::SIGINT).unwrap();
    assert_eq!(auto.0.wait().unwrap().code(), Some(1));
    assert_untouched(&bench);
}

/// In a group of keys, a gap long enough for panelctl to read the bytes before it on their own.
const PAUSE: char = '…';

/// Types each group of keys once the screen shows its cue, and returns the result.
fn tune(bench: &Bench, script: &[(&str, &str)]) -> String {
    let pty = nix::pty::openpty(None, None).expect("a terminal");
    let before = tcgetattr(&pty.slave).expect("a terminal");
    let side = || pty.slave.try_clone().expect("a descriptor");
    let mut tune = bench.panelctl();
    tune.args(["--user", "vcom", "tune"]).stdin(side()).stderr(side()).stdout(Stdio::piped());
    let mut tune = Process(tune.spawn().expect("panelctl starts"));

    let (mut terminal, mut shown) = (File::from(pty.master), Vec::new());
    let flags = nix::fcntl::FcntlArg::F_SETFL(nix::fcntl::OFlag::O_NONBLOCK);
    nix::fcntl::fcntl(&terminal, flags).expect("a descriptor");
    for (cue, keys) in script {
        wait_until(cue, || {
            let _ = terminal.read_to_end(&mut shown);
            String::from_utf8_lossy(&shown).contains(cue)
        });
        for (index, part) in keys.split(PAUSE).enumerate() {
            if index > 0 {
                std::thread::sleep(Duration::from_millis(100));
            }
            terminal.write_all(part.as_bytes()).expect("a terminal");
        }
    }
    let result = std::io::read_to_string(tune.0.stdout.take().expect("a pipe")).expect("text");
    assert_eq!(tcgetattr(&pty.slave), Ok(before), "the terminal is as it was");
    result
}

#[test]
fn tune_follows_the_arrow_keys_and_stores_only_on_enter_and_y() {
    let bench = quick("");
    assert_has(&bench.fails(&["vcom", "tune"]), "needs a terminal");
    let left = tune(&bench, &[("VCOM 64", "\x1b[D"), ("VCOM 63 (-1)", "\x03")]);
    assert_has(&left, "back at 64");
    assert_untouched(&bench);

    let stored = tune(&bench, &[("VCOM 64", "\x1b[A\x1b[C\r"), ("Store 73?", "y")]);
    assert_has(&stored, "stored VCOM 73");
}

#[test]
fn tune_reads_arrows_in_every_form_and_skips_other_sequences() {
    let bench = quick("");
    let keys = "\x1b[A\x1b[A\x1bOB\x1b[1;5C\x1b[15~\x1b[D\x1b[D";
    assert_has(&tune(&bench, &[("VCOM 64", keys), ("VCOM 71", "Q")]), "last value tried was 71");
}

#[test]
fn tune_takes_an_arrow_that_arrives_a_byte_at_a_time() {
    let bench = quick("");
    let script = [
        ("VCOM 64", "\x1b…[C"),
        ("VCOM 65", "\x1b…[…A"),
        ("VCOM 73", "\x1b[…C"),
        ("VCOM 74", "\x1b…O…C"),
        ("VCOM 75", "\x1b…[15~\x1b…[[A\x1b…[1;…5C"),
        ("VCOM 76", "\r"),
        ("Store 76?", "y"),
    ];
    assert_has(&tune(&bench, &script), "stored VCOM 76");
}

#[test]
fn tune_leaves_on_a_lone_escape_and_on_each_control_key() {
    let bench = quick("");
    for key in ["\x1b", "\x1b…y", "\x1by", "\x04", "\x1c"] {
        let left = tune(&bench, &[("VCOM 64", "+\r"), ("Store 65?", key)]);
        assert_has(&left, "back at 64");
    }
    assert_untouched(&bench);
}

#[test]
fn tune_reverts_when_its_terminal_goes_away() {
    let bench = quick("");
    let pty = nix::pty::openpty(None, None).unwrap();
    // Otherwise panelctl would inherit the master, and keep its own terminal open.
    let close_on_exec = nix::fcntl::FcntlArg::F_SETFD(nix::fcntl::FdFlag::FD_CLOEXEC);
    nix::fcntl::fcntl(&pty.master, close_on_exec).unwrap();
    let mut tune = bench.panelctl();
    tune.args(["--user", "vcom", "tune"]).stdout(Stdio::null());
    tune.stdin(pty.slave.try_clone().unwrap()).stderr(pty.slave);
    let mut tune = Process(tune.spawn().unwrap());
    let mut terminal = File::from(pty.master);
    terminal.read_exact(&mut [0]).unwrap();
    terminal.write_all(b"+").unwrap();
    wait_until("the preview", || bench.ok(&["vcom", "get"]) == "65\n");
    drop(terminal);
    wait_until("tune to end", || tune.0.try_wait().unwrap().is_some());
    assert_untouched(&bench);
}
