use futures_lite::StreamExt;
use paneld_dbus::{Error, PanelProxy, Verdict};
use paneld_panels::Catalog;

use crate::simulation::{P500, Simulation, T320, eventually, together};

#[tokio::test]
async fn every_panel_powers_on_and_off_within_its_datasheet() {
    let cycle = async |model: String| {
        let simulation = Simulation::lit(&model, "").await;
        assert_eq!(simulation.panel.model().await.unwrap(), model);
        simulation.panel.power_off().await.unwrap();
        assert_eq!(simulation.panel.state().await.unwrap(), "off");
        simulation.panel.power_on().await.unwrap();
        let on = "+vdd +signal +backlight";
        assert_eq!(simulation.edges(0).await, format!("{on} -backlight -signal -vdd {on}"));
        let intervals: Vec<_> =
            simulation.trace().await.into_iter().flat_map(|e| e.intervals).collect();
        assert!(intervals.iter().any(|interval| interval.name == "off_time"));
        assert!(intervals.iter().all(|interval| interval.measured_us >= interval.min_us));
        simulation.assert_unharmed().await;
    };
    together(Catalog::shipped().models().into_iter().map(cycle)).await;
}

#[tokio::test]
async fn the_option_pin_is_driven_only_for_the_format_that_needs_it() {
    for (format, expected) in [
        ("vesa", "+vdd +pins +signal +backlight -backlight -signal -pins -vdd"),
        ("jeida", "+vdd +signal +backlight -backlight -signal -vdd"),
    ] {
        let config = format!("gpio.lvds_format = \"SEL\"\nlink.lvds_format = \"{format}\"");
        let simulation = Simulation::lit(T320, &config).await;
        simulation.panel.power_off().await.unwrap();
        assert_eq!(simulation.edges(0).await, expected);
        simulation.assert_unharmed().await;
    }
}

#[tokio::test]
async fn further_rails_and_lines_are_simulated_and_can_be_made_to_fail() {
    let profile = tempfile::NamedTempFile::new().unwrap();
    let wires = "[power.rails.avdd]\n[power.lines.reset]\nafter = 'avdd'\nup.min = '5ms'";
    std::fs::write(&profile, Catalog::shipped().find(T320).unwrap().text().to_owned() + wires)
        .unwrap();
    let simulation = Simulation::lit(profile.path().to_str().unwrap(), "").await;
    simulation.panel.power_off().await.unwrap();
    let cycle = "+vdd +avdd +reset +signal +backlight -backlight -signal -reset -avdd -vdd";
    assert_eq!(simulation.edges(0).await, cycle);
    simulation.faults.fail_next("reset", 1).await.unwrap();
    simulation.panel.power_on().await.unwrap();
    assert!(simulation.reason().await.starts_with("recovered from: cannot switch reset"));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_vdd_that_paneld_does_not_switch_is_warned_of_and_not_traced() {
    for (source, is_harmed) in [("always-on", false), ("kernel", true)] {
        let simulation = Simulation::lit(P500, &format!("rails.vdd = '{source}'")).await;
        simulation.panel.power_off().await.unwrap();
        assert_eq!(simulation.edges(0).await, "+signal +backlight -backlight -signal");
        simulation.warns_of("neither keep nor measure").await;
        assert!(simulation.panel.unkept().await.unwrap().contains(&"off_time".into()));
        // A panel driver raises VDD with the signal, and the judge holds that against it.
        assert_eq!(simulation.faults.violations().await.unwrap() > 0, is_harmed);
    }
}

#[tokio::test]
async fn a_rate_changes_in_the_dark_and_a_wrong_one_changes_nothing() {
    let simulation = Simulation::lit(P500, "").await;
    let panel = &simulation.panel;
    let typical = panel.modeline().await.unwrap();
    assert!(matches!(panel.set_refresh_rate("24").await, Err(Error::OutOfRange(_))));
    for nonsense in ["", "fast", "60/0", &"6".repeat(100_000)] {
        assert!(matches!(panel.set_refresh_rate(nonsense).await, Err(Error::InvalidArgument(_))));
    }
    panel.set_refresh_rate("default").await.unwrap();
    assert_eq!(simulation.edges(3).await, "");

    panel.set_content_rate("25").await.unwrap();
    assert_eq!(simulation.edges(3).await, "-backlight -signal +signal +backlight");
    assert!((panel.refresh_rate().await.unwrap() - 50.0).abs() < 0.001);

    panel.power_off().await.unwrap();
    panel.set_refresh_rate("default").await.unwrap();
    assert_eq!(
        (panel.state().await.unwrap(), panel.modeline().await.unwrap()),
        ("off".into(), typical)
    );
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_mode_that_the_driver_refuses_leaves_the_picture_alone() {
    let simulation = Simulation::lit(T320, "").await;
    simulation.faults.fail_next("prepare", 1).await.unwrap();
    assert!(matches!(simulation.panel.set_refresh_rate("50").await, Err(Error::ModeRefused(_))));
    assert_eq!(simulation.panel.refresh_rate().await.unwrap(), 60.0);
    assert_eq!(simulation.edges(3).await, "");
}

#[tokio::test]
async fn a_power_off_in_mid_start_supersedes_the_power_on() {
    let simulation = Simulation::start("T460HVN05.0", "power.on_at_start = false").await;
    simulation.faults.set_modeset_delay(300).await.unwrap();
    let off = async {
        eventually("VDD", async || !simulation.edges(0).await.is_empty()).await;
        simulation.panel.power_off().await
    };
    let (on, off) = tokio::join!(simulation.panel.power_on(), off);
    assert!(matches!((on, off), (Err(Error::Superseded(_)), Ok(()))));
    assert!(!simulation.edges(0).await.contains("backlight"));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_slow_modeset_is_reported_or_retried_as_the_config_says() {
    for (policy, state) in [("report", "on"), ("retry", "fault")] {
        let config = format!(
            "link.power_cycles = 1\n[power]\non_at_start = false\non_missed_maximum = \"{policy}\""
        );
        let simulation = Simulation::start(T320, &config).await;
        simulation.faults.set_modeset_delay(80).await.unwrap();
        assert_eq!(simulation.panel.power_on().await.is_ok(), state == "on");
        assert_eq!(simulation.panel.state().await.unwrap(), state);
        let missed = simulation.trace().await.into_iter().flat_map(|edge| edge.intervals);
        let missed: Vec<_> = missed.filter(|i| !i.within_limits).map(|i| i.name).collect();
        assert_eq!(missed, vec!["vdd_to_signal"; if state == "on" { 1 } else { 2 }]);
        assert_eq!(simulation.panel.missed_limits().await.unwrap() as usize, missed.len());
        simulation.assert_unharmed().await;
    }
}

#[tokio::test]
async fn one_failure_of_any_output_is_recovered_from() {
    let survive = async |target: &'static str| {
        let simulation =
            Simulation::start(T320, "power.on_at_start = false\nlink.backoff = \"0s\"").await;
        simulation.faults.fail_next(target, 1).await.unwrap();
        simulation.panel.power_on().await.unwrap();
        simulation.faults.fail_next(target, 1).await.unwrap();
        simulation.panel.power_off().await.unwrap();
        assert!(simulation.log().contains("Input/output error"), "{target}");
        simulation.assert_unharmed().await;
    };
    let targets = ["vdd", "backlight", "prepare", "signal-on", "signal-off"];
    together(targets.map(survive)).await;
}

#[tokio::test]
async fn vdd_stays_up_under_a_signal_that_will_not_stop() {
    let simulation = Simulation::lit(T320, "").await;
    simulation.faults.fail_next("signal-off", u32::MAX).await.unwrap();
    assert!(matches!(simulation.panel.power_off().await, Err(Error::Fault(_))));
    assert_eq!(simulation.edges(3).await, "-backlight");
    simulation.faults.fail_next("signal-off", 0).await.unwrap();
    simulation.reaches("off").await;
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn changes_are_signalled_before_the_reply() {
    let simulation = Simulation::lit(T320, "").await;
    let cached = PanelProxy::new(&simulation.bus).await.unwrap();
    let mut edges = cached.receive_traced().await.unwrap();
    let mut states = cached.receive_state_changed().await;
    assert_eq!(cached.state().await.unwrap(), "on");
    cached.power_off().await.unwrap();
    while states.next().await.unwrap().get().await.unwrap() != "off" {}
    for wire in ["backlight", "signal", "vdd"] {
        assert_eq!(edges.next().await.unwrap().args().unwrap().edge.wire, wire);
    }
}

#[tokio::test]
async fn callers_beyond_the_limit_are_turned_away() {
    let simulation = Simulation::start(T320, "power.on_at_start = false").await;
    simulation.faults.set_modeset_delay(2000).await.unwrap();
    let call = |panel: PanelProxy<'static>| async move { panel.power_on().await };
    let outcomes = together(vec![simulation.panel.clone(); 100].into_iter().map(call)).await;
    assert_eq!(outcomes.iter().filter(|outcome| outcome.is_ok()).count(), 64);
    assert_eq!(
        outcomes.iter().filter(|outcome| matches!(outcome, Err(Error::Busy(_)))).count(),
        36
    );
}

#[tokio::test]
async fn the_off_time_starts_when_vdd_has_decayed() {
    let cycle = async |(config, fall_us, assumed): (&'static str, i64, bool)| {
        let simulation = Simulation::lit(T320, config).await;
        simulation.panel.power_off().await.unwrap();
        simulation.panel.power_on().await.unwrap();
        let supply = simulation.panel.supply().await.unwrap();
        assert_eq!((supply.fall_us, supply.fall_assumed), (fall_us, assumed));

        let trace = simulation.trace().await;
        let vdd: Vec<_> = trace.iter().filter(|edge| edge.wire == "vdd").collect();
        let (gap_us, off_time) = ((vdd[2].time_us - vdd[1].time_us) as i64, &vdd[2].intervals[0]);
        assert!(gap_us >= fall_us + 500_000, "{gap_us}");
        assert!((gap_us - fall_us).abs_diff(off_time.measured_us) <= 1, "{off_time:?}");
        let verdict = if assumed { Verdict::Conditional } else { Verdict::Pass };
        assert_eq!((off_time.verdict(&supply), off_time.assumed), (verdict, assumed));
        simulation.assert_unharmed().await;
    };
    together([("", 300_000, true), ("power.vdd_fall = \"700ms\"", 700_000, false)].map(cycle))
        .await;
}

#[tokio::test]
async fn a_signal_that_is_late_for_a_fast_rise_is_no_pass() {
    let simulation = Simulation::start(T320, "power.on_at_start = false").await;
    // It comes 55 ms after VDD's edge, or later on a busy host.
    simulation.faults.set_modeset_delay(25).await.unwrap();
    simulation.panel.power_on().await.unwrap();
    let supply = simulation.panel.supply().await.unwrap();
    assert_eq!((supply.rise_min_us, supply.rise_max_us), (400, 30_000));
    let mut intervals = simulation.trace().await.into_iter().flat_map(|edge| edge.intervals);
    let late = intervals.find(|interval| interval.name == "vdd_to_signal").unwrap();
    assert!(!late.within_limits && late.measured_us > 50_000, "{late:?}");
    let is_sure = late.verdict(&supply) == Verdict::Fail;
    assert_eq!(simulation.panel.missed_limits().await.unwrap(), u32::from(is_sure));
}

#[tokio::test]
async fn a_panel_that_needs_a_signal_under_power_changes_rate_through_a_power_cycle() {
    let simulation = Simulation::lit("V500HJ2-PE1", "").await;
    simulation.panel.set_refresh_rate("50").await.unwrap();
    assert_eq!(simulation.edges(3).await, "-backlight -signal -vdd +vdd +signal +backlight");
    assert!((simulation.panel.refresh_rate().await.unwrap() - 50.0).abs() < 0.001);
    simulation.assert_unharmed().await;
}
