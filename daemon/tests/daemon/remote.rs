use std::process::Stdio;

use paneld_dbus::{CareProxy, DisplayProxy, Error};

use crate::simulation::{Process, Simulation, T320, eventually};

const NAMED: &str = "[remote]\ndevices = 'any'\n";

async fn press(simulation: &Simulation, key: &str) {
    simulation.faults.press_key(key).await.expect("a configured remote control");
}

/// Keys are handled in order, so every earlier one has been once this one has ended a refresh.
async fn interrupt_a_refresh(simulation: &Simulation, key: &str) {
    let care: CareProxy = simulation.proxy().await;
    let (outcome, ()) = tokio::join!(care.refresh_now(), async {
        eventually("a refresh", async || care.phase().await.is_ok_and(|p| p == "refreshing")).await;
        press(simulation, key).await;
    });
    assert!(matches!(outcome, Err(Error::Superseded(_))), "{outcome:?}");
}

#[tokio::test]
async fn it_is_off_until_configured_and_then_any_key_ends_a_refresh() {
    let simulation = Simulation::lit(T320, "").await;
    assert!(matches!(simulation.faults.press_key("other").await, Err(Error::NotSupported(_))));
    simulation.reload(&format!("care.refresh = '10min'\n{NAMED}"));
    let care: CareProxy = simulation.proxy().await;
    eventually("the reload", async || care.refresh_seconds().await.unwrap() == 600.0).await;
    interrupt_a_refresh(&simulation, "other").await;
    interrupt_a_refresh(&simulation, "power").await;
    assert_eq!(simulation.edges(0).await, "+vdd +signal +backlight");
}

#[tokio::test]
async fn a_key_wakes_a_panel_that_the_ui_blanked() {
    let simulation =
        Simulation::lit(T320, &format!("display.on_blank = 'power-off'\n{NAMED}")).await;
    let display: DisplayProxy = simulation.proxy().await;
    eventually("the UI", async || display.owner().await.unwrap() == "ui").await;
    simulation.faults.set_ui_mode("").await.unwrap();
    simulation.reaches("off").await;
    press(&simulation, "other").await;
    simulation.reaches("on").await;
    assert_eq!(simulation.reason().await, "the remote control was used");
}

#[tokio::test]
async fn a_blanked_panel_is_still_woken_after_a_crash() {
    let config = format!("display.on_blank = 'power-off'\n{NAMED}");
    let mut simulation = Simulation::start(T320, &config).await;
    let start = async |simulation: &mut Simulation| {
        let _ = (simulation.daemon.0.kill(), simulation.daemon.0.wait());
        eventually("the exit", async || simulation.panel.state().await.is_err()).await;
        let mut daemon = simulation.second_daemon();
        daemon.args(["--runtime-dir", "run"]).stderr(Stdio::null());
        simulation.daemon = Process(daemon.spawn().unwrap());
    };
    start(&mut simulation).await;
    simulation.reaches("on").await;
    let display: DisplayProxy = simulation.proxy().await;
    eventually("the UI", async || display.owner().await.unwrap() == "ui").await;
    simulation.faults.set_ui_mode("").await.unwrap();
    simulation.reaches("off").await;
    start(&mut simulation).await;
    simulation.reaches("off").await;
    press(&simulation, "other").await;
    simulation.reaches("on").await;
}

#[tokio::test]
async fn only_the_power_key_ends_standby() {
    let simulation = Simulation::lit(T320, &format!("{NAMED}power_key = true")).await;
    press(&simulation, "power").await;
    press(&simulation, "power").await;
    simulation.reaches("off").await;
    press(&simulation, "other").await;
    // Longer than the power key has to be quiet, and than the panel has to stay off.
    tokio::time::sleep(std::time::Duration::from_secs(2)).await;
    assert_eq!(simulation.panel.state().await.unwrap(), "off");
    press(&simulation, "power").await;
    simulation.reaches("on").await;
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_key_lifts_a_rest_for_its_time_and_the_power_key_then_asks_for_no_standby() {
    for (key, action) in [("other", "off"), ("power", "off"), ("power", "black")] {
        let rest = format!("care.rest = [{{ from = '00:00', to = '24:00', action = '{action}' }}]");
        let config = format!("{rest}\n{NAMED}power_key = true\nlift_rest = '3s'");
        let simulation = Simulation::start(T320, &config).await;
        let care: CareProxy = simulation.proxy().await;
        assert_eq!(care.phase().await.unwrap(), "resting");
        press(&simulation, key).await;
        eventually("the lift", async || care.phase().await.unwrap() == "watching").await;
        simulation.reaches("on").await;
        eventually("the rest", async || care.phase().await.unwrap() == "resting").await;
        simulation.reaches(if action == "off" { "off" } else { "on" }).await;
        simulation.assert_unharmed().await;
    }
}
