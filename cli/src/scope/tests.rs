use paneld_dbus::{Edge, Measured, Supply, Verdict};
use serde_json::json;

use super::*;

fn edge(ms: u64, wire: &str, active: bool, intervals: &[Measured]) -> Edge {
    Edge { time_us: ms * 1000, wire: wire.into(), active, intervals: intervals.to_vec() }
}

fn interval(name: &str, measured_ms: i64, min_ms: i64, max_ms: Option<i64>) -> Measured {
    Measured {
        name: name.into(),
        measured_us: measured_ms * 1000,
        min_us: min_ms * 1000,
        max_us: max_ms.map_or(-1, |ms| ms * 1000),
        within_limits: (min_ms..=max_ms.unwrap_or(i64::MAX)).contains(&measured_ms),
        assumed: name == "off_time",
    }
}

/// The end of one sequence, then a power-on whose signal is late.
fn trace() -> Vec<Edge> {
    vec![
        edge(100, "write_protect", false, &[]),
        edge(200, "vdd", false, &[]),
        edge(1200, "vdd", true, &[interval("off_time", 1000, 500, None)]),
        edge(1290, "signal", true, &[interval("vdd_to_signal", 60, 10, Some(50))]),
        edge(1300, "lockn", true, &[]),
        edge(1800, "backlight", true, &[interval("signal_to_backlight", 500, 450, None)]),
    ]
}

#[test]
fn the_terminal_shows_the_last_sequence_with_each_verdict() {
    let expected = "\
P1, not to scale

                -1.000 s  30.0 ms   100.0 ms
                     0.0 ms    90.0 ms   600.0 ms
                     ┌────────────────────────
VDD         ─────────┘
                               ┌──────────────
signal      ───────────────────┘
            ────────────────────────┐
LOCKN                               └─────────
                                         ┌────
backlight   ─────────────────────────────┘
                ├─1──┤    ├─2!─┤    ├─3──┤

#  INTERVAL                 MEASURED  LIMIT               RESULT
1  off_time              1000.000 ms  ≥ 500 ms (assumed)  pass
2  vdd_to_signal           60.000 ms  10–50 ms            FAIL
3  signal_to_backlight    500.000 ms  ≥ 450 ms            pass

1 of 3 intervals OUTSIDE their limits
";
    assert_eq!(terminal(&Capture::new("P1", &trace(), false), 80), expected);
}

#[test]
fn a_long_trace_wraps_to_the_terminal_and_loses_no_edge() {
    let trace: Vec<_> = (0..256).map(|n| edge(n * 77_777, "backlight", n % 2 == 0, &[])).collect();
    let text = terminal(&Capture::new("P1", &trace, true), 60);
    assert!(text.lines().all(|line| line.chars().count() <= 60), "{text}");
    assert_eq!(text.matches(['┌', '┐']).count(), 256);
}

#[test]
fn the_vcd_has_pin_levels_in_real_time() {
    let expected = "$comment P1__end $end\n$timescale 1 us $end\n$scope module panel $end\n\
        $var wire 1 a VDD $end\n$var wire 1 b signal $end\n$var wire 1 c LOCKN $end\n\
        $var wire 1 d backlight $end\n$upscope $end\n$enddefinitions $end\n\
        #0\n$dumpvars\n0a\n0b\n1c\n0d\n$end\n\
        #10000\n1a\n#100000\n1b\n#110000\n0c\n#610000\n1d\n#620000\n";
    assert_eq!(vcd(&Capture::new("P1 $end", &trace(), false)), expected);
}

#[test]
fn the_svg_marks_a_miss_and_keeps_names_as_text() {
    let drawing = svg(&Capture::new("<script>&\u{1b}", &trace(), false));
    assert!(drawing.contains(">&lt;script&gt;&amp; power sequence<"), "{drawing}");
    assert_eq!(drawing.matches("<path class=\"pass\"").count(), 2);
    // From the column where VDD has risen to the signal's.
    assert!(drawing.contains("<path class=\"FAIL\" d=\"M300 289H340"), "{drawing}");
}

#[test]
fn a_wire_that_stays_active_is_drawn_and_one_that_stays_idle_is_not() {
    let mut trace = trace();
    trace.insert(0, edge(50, "htpdn", true, &[]));
    let labels = |all| {
        let waveforms = Capture::new("P1", &trace, all).waveforms();
        waveforms.into_iter().map(|waveform| waveform.wire.label).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(labels(false), "VDD HTPDN signal LOCKN backlight");
    assert_eq!(labels(true), "VDD HTPDN signal LOCKN backlight WP");
}

#[test]
fn absurd_traces_are_drawn_without_a_panic() {
    let odd = |measured_us| Measured { measured_us, ..interval("vdd_to_pins", 0, 0, None) };
    let intervals = [i64::MIN, -5000, 0, 1, i64::MAX].map(odd);
    let at = |time_us| Edge { time_us, ..edge(0, "new wire\n", true, &intervals) };
    let trace = [u64::MAX, 0, 0, 1 << 63, 7].map(at);
    let capture = Capture::new("P1", &trace, false);
    assert_eq!(capture.spans().len(), 25);
    for drawing in [terminal(&capture, 0), svg(&capture), vcd(&capture)] {
        assert!(drawing.contains("new_wire_"), "{drawing}");
    }
}

/// VDD rises in 0.4 to 30 ms, and is assumed to decay in 300.
fn unmeasured() -> Supply {
    let mut supply = Supply::default();
    (supply.rise_min_us, supply.rise_max_us) = (400, 30_000);
    (supply.fall_us, supply.fall_assumed) = (300_000, true);
    supply
}

#[test]
fn a_verdict_is_sure_only_if_it_holds_for_every_rise() {
    use Verdict::{Fail, Pass, Unsure};
    for (measured_ms, verdict) in [(9, Fail), (11, Unsure), (40, Pass), (109, Unsure), (110, Fail)]
    {
        let interval = interval("vdd_to_signal", measured_ms, 40, Some(80));
        assert_eq!(interval.verdict(&unmeasured()), verdict, "{measured_ms}");
    }
    let not_from_vdd = interval("signal_off_to_vdd_off", 51, 0, Some(50));
    assert_eq!(not_from_vdd.verdict(&unmeasured()), Fail);
}

#[test]
fn no_form_shows_a_plain_pass_for_what_depends_on_vdd() {
    let trace = trace();
    let capture = Capture::new("P1", &trace, false).with_supply(unmeasured());
    let expected = "\
                ├─1*─┤    ├─2?─┤    ├─3──┤

#  INTERVAL                 MEASURED  LIMIT               RESULT
1  off_time              1000.000 ms  ≥ 500 ms (assumed)  pass*
2  vdd_to_signal           60.000 ms  10–50 ms            UNSURE
3  signal_to_backlight    500.000 ms  ≥ 450 ms            pass

off_time pass*: only if VDD decays within an assumed 300 ms; measure it and set power.vdd_fall
vdd_to_signal UNSURE: 30.4 ms to 60.0 ms, depending on VDD's rise time; measure it and set power.vdd_rise
1 of 3 intervals MAY BE OUTSIDE their limits
";
    assert!(terminal(&capture, 80).ends_with(expected), "{}", terminal(&capture, 80));

    let drawing = svg(&capture);
    let count = |class| drawing.matches(&format!("<path class=\"{class}\"")).count();
    assert_eq!([count("pass"), count("doubt"), count("FAIL")], [1, 2, 0]);
    assert!(drawing.contains("set power.vdd_fall<") && drawing.contains("set power.vdd_rise<"));

    let late = &json!(JsonEdge(trace[3].clone(), unmeasured()))["intervals"][0];
    assert_eq!((&late["verdict"], &late["range_us"]), (&json!("unsure"), &json!([30_400, 60_000])));
    assert!(describe_edge(&trace[2], &unmeasured()).contains("pass* (only if VDD decays"));

    let only_off_time = Capture::new("P1", &trace[..3], false).with_supply(unmeasured());
    assert!(terminal(&only_off_time, 80).ends_with("within their limits, 1 on an assumption\n"));
}

#[test]
fn a_board_that_does_not_switch_vdd_shows_its_last_sequence_and_no_pass() {
    let rises = |at: u64| {
        let reset_to_signal = [interval("reset_to_signal", 20, 10, None)];
        [("vgh", 0, &[][..]), ("reset", 10, &[]), ("signal", 30, &reset_to_signal)]
            .map(|(wire, ms, intervals)| edge(at + ms, wire, true, intervals))
    };
    let falls = ["signal", "reset", "vgh"].map(|wire| edge(500, wire, false, &[]));
    let (trace, unkept) = ([rises(0), falls, rises(1000)].concat(), ["off_time".to_owned()]);
    let capture = Capture::new("P1", &trace, false).with_unkept(&unkept);
    assert_eq!((capture.edges, capture.verdict()), (&trace[6..], Verdict::Unsure));
    for drawing in [terminal(&capture, 80), svg(&capture), vcd(&capture)] {
        let places = ["vgh", "reset", "signal"].map(|wire| drawing.find(wire).unwrap());
        assert!(places.is_sorted() && drawing.contains("off_time NOT KEPT"), "{drawing}");
    }
    assert!(terminal(&capture, 80).ends_with("within their limits; 1 more NOT KEPT\n"));
}
