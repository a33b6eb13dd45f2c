//! Each handover's own logic, against the simulated UI.

use futures_lite::StreamExt;
use paneld_dbus::{DisplayProxy, Error};

use crate::simulation::{Simulation, T320};

/// What was done to the simulated UI's unit and console, in order.
fn steps(simulation: &Simulation) -> String {
    let log = simulation.log();
    let lines = log.lines().filter(|line| line.contains("the simulated"));
    lines.filter_map(|line| Some(line.rsplit_once('=')?.1)).collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn a_client_is_asked_for_the_display_and_is_waited_for() {
    let simulation =
        Simulation::lit(T320, "[display]\nhandover = \"signal\"\ndeadline = \"20s\"").await;
    let display = simulation.proxy::<DisplayProxy>().await;
    let mut requests = display.receive_release_requested().await.unwrap();
    let mut returns = display.receive_returned().await.unwrap();
    for expected in [1, 2] {
        let ui = async {
            let request = requests.next().await.unwrap();
            let request = request.args().unwrap();
            assert_eq!((request.serial, request.deadline_ms), (expected, 20_000));
            assert_eq!(simulation.panel.state().await.unwrap(), "stopping");
            assert!(simulation.edges(0).await.ends_with("-backlight"));
            display.released(request.serial).await.unwrap();
        };
        tokio::join!(simulation.panel.power_off(), ui).0.unwrap();
        simulation.panel.power_on().await.unwrap();
        let returned = returns.next().await.unwrap();
        assert_eq!(returned.args().unwrap().modeline, simulation.panel.modeline().await.unwrap());
    }
    assert!(matches!(display.released(3).await, Err(Error::InvalidArgument(_))));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn with_no_client_the_simulated_ui_answers_by_itself() {
    let simulation = Simulation::lit(T320, "display.handover = \"signal\"").await;
    simulation.panel.power_off().await.unwrap();
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_compositor_is_switched_away_and_restarted_only_for_a_new_rate() {
    let config = "[display]\nhandover = \"vt\"\nunit = \"weston.service\"\nvt = 9";
    let simulation = Simulation::lit(T320, config).await;
    simulation.panel.power_off().await.unwrap();
    simulation.panel.power_on().await.unwrap();
    simulation.panel.set_refresh_rate("50").await.unwrap();
    assert_eq!(steps(&simulation), "start-ui 9 1 start-ui 9 end-ui 1 start-ui");
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_unit_is_stopped_and_started_and_killed_if_it_outlasts_a_stop() {
    let config = "[display]\nhandover = \"unit\"\nunit = \"kodi.service\"\ndeadline = \"200ms\"";
    let mut simulation = Simulation::lit(T320, config).await;
    simulation.panel.power_off().await.unwrap();
    simulation.panel.power_on().await.unwrap();
    assert_eq!(steps(&simulation), "start-ui stop-ui start-ui");
    simulation.faults.set_ui_hung(true).await.unwrap();
    simulation.stop_daemon();
    assert!(steps(&simulation).contains("kill-ui"));
    let log = simulation.log();
    assert!(
        log.rfind("wire=\"vdd\" active=false") > log.find("kill-ui") && !log.contains("mistreated")
    );
}

const FREEZE: &str = "[display]\nhandover = \"freeze\"\nunit = \"kodi.service\"\n";

#[tokio::test]
async fn a_stock_ui_is_frozen_and_resumed_even_when_it_hangs_or_paneld_stops() {
    let mut simulation = Simulation::lit(T320, FREEZE).await;
    simulation.panel.set_refresh_rate("50").await.unwrap();
    simulation.faults.set_ui_hung(true).await.unwrap();
    simulation.panel.power_off().await.unwrap();
    assert_eq!(steps(&simulation), "resume-ui freeze-ui resume-ui freeze-ui");
    simulation.assert_unharmed().await;
    simulation.stop_daemon();
    assert!(steps(&simulation).ends_with("freeze-ui resume-ui"));
}

#[tokio::test]
async fn a_ui_that_keeps_running_is_thawed_as_soon_as_the_display_is_taken() {
    let simulation = Simulation::lit(T320, &format!("{FREEZE}keep_running = true")).await;
    simulation.panel.power_off().await.unwrap();
    assert_eq!(steps(&simulation), "resume-ui freeze-ui thaw-ui");
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_hung_ui_with_a_unit_is_frozen_after_the_deadline_and_only_then() {
    for handover in ["vt", "signal"] {
        let config = FREEZE.replace("freeze", handover) + "deadline = \"1s\"";
        let simulation = Simulation::lit(T320, &config).await;
        for hung in [false, true] {
            assert!(!steps(&simulation).contains("freeze-ui"), "{handover}");
            simulation.faults.set_ui_hung(hung).await.unwrap();
            simulation.panel.power_off().await.unwrap();
            simulation.panel.power_on().await.unwrap();
        }
        assert!(steps(&simulation).contains("freeze-ui resume-ui"), "{handover}");
        simulation.assert_unharmed().await;
    }
}

#[tokio::test]
async fn a_rate_at_which_the_ui_stops_drawing_is_refused_and_undone() {
    let simulation = Simulation::lit(T320, &format!("{FREEZE}deadline = \"1s\"")).await;
    simulation.faults.set_picture("moving").await.unwrap();
    simulation.panel.set_refresh_rate("48").await.unwrap();
    // The UI hangs while paneld has the display.
    simulation.faults.set_modeset_delay(300).await.unwrap();
    let hang = async {
        simulation.reaches("starting").await;
        simulation.faults.set_ui_hung(true).await.unwrap();
    };
    let refused = tokio::join!(simulation.panel.set_refresh_rate("50"), hang).0;
    let why = "at 50.000 Hz the UI drew nothing for 1s, so the rate is now 48.000 Hz";
    assert!(matches!(&refused, Err(Error::ModeRefused(text)) if text == why), "{refused:?}");
    simulation.panel.set_refresh_rate("48").await.unwrap();
    simulation.assert_unharmed().await;
}
