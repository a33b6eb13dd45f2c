use paneld_dbus::{DisplayProxy, Error};

use crate::simulation::{Simulation, T320, eventually};

const LEGAL: &str = "148.5 1920 2008 2052 2200 1080 1084 1089 1350";
const TOO_FAST: &str = "297 1920 2008 2052 2200 1080 1084 1089 1125";

#[tokio::test]
async fn a_hung_ui_costs_the_backlight_at_once_and_vdd_when_it_lets_go() {
    let simulation = Simulation::lit(T320, "display.deadline = \"100ms\"").await;
    simulation.faults.set_ui_hung(true).await.unwrap();
    let Err(Error::DisplayHeld(why)) = simulation.panel.power_off().await else {
        panic!("it let go")
    };
    assert!(why.contains("the simulated UI"), "{why}");
    assert_eq!(simulation.edges(3).await, "-backlight");
    assert_eq!(simulation.panel.state().await.unwrap(), "stopping");
    simulation.faults.set_ui_hung(false).await.unwrap();
    simulation.reaches("off").await;
    assert_eq!(simulation.proxy::<DisplayProxy>().await.owner().await.unwrap(), "paneld");
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_hung_ui_makes_a_rate_change_fail_without_a_blink() {
    let simulation = Simulation::lit(T320, "display.deadline = \"100ms\"").await;
    simulation.faults.set_ui_hung(true).await.unwrap();
    assert!(matches!(simulation.panel.set_refresh_rate("50").await, Err(Error::DisplayHeld(_))));
    assert_eq!(
        (simulation.edges(3).await, simulation.panel.refresh_rate().await.unwrap()),
        ("".into(), 60.0)
    );
}

#[tokio::test]
async fn a_legal_mode_of_the_ui_stays_and_an_illegal_one_is_replaced() {
    let simulation = Simulation::lit(T320, "").await;
    let ours = simulation.panel.modeline().await.unwrap();
    for (set, expected) in [(LEGAL, LEGAL), (TOO_FAST, &ours), ("", &ours)] {
        let before = simulation.edges(0).await.split(' ').count();
        simulation.faults.set_ui_mode(set).await.unwrap();
        eventually("light", async || simulation.edges(before).await.ends_with("+backlight")).await;
        assert_eq!(simulation.panel.modeline().await.unwrap(), expected);
    }
    let log = simulation.log();
    assert!(log.contains("set an illegal mode: 297 ") && log.contains("blanked the output"));
    assert!(!simulation.edges(1).await.contains("vdd"));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_blank_can_switch_the_panel_off() {
    let simulation = Simulation::lit(T320, "display.on_blank = \"power-off\"").await;
    simulation.faults.set_ui_mode("").await.unwrap();
    simulation.reaches("off").await;
    assert!(simulation.reason().await.contains("blanked"));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_clock_that_is_not_what_was_asked_is_reported() {
    let simulation = Simulation::lit(T320, "").await;
    let measured = async || simulation.panel.measured_refresh_rate().await.unwrap();
    eventually("a measurement", async || (measured().await - 60.0).abs() < 0.001).await;
    assert_eq!(simulation.panel.warnings().await.unwrap(), [""; 0]);
    simulation.faults.set_clock_error(1000).await.unwrap();
    simulation.panel.set_refresh_rate("59.94").await.unwrap();
    simulation.warns_of("runs at 60.000 Hz, not the 59.940 Hz").await;
}

#[tokio::test]
async fn a_rate_outside_the_profile_gives_way_to_the_last_good_mode_or_a_fault() {
    let simulation = Simulation::lit(T320, "").await;
    let measured = async || simulation.panel.measured_refresh_rate().await.unwrap();
    simulation.panel.set_refresh_rate("50").await.unwrap();
    eventually("a measurement", async || (measured().await - 50.0).abs() < 0.001).await;

    // 50 Hz now comes out as 60, which is legal, and 60 Hz as 72.
    simulation.faults.set_clock_error(200_000).await.unwrap();
    let _ = simulation.panel.set_refresh_rate("60").await;
    simulation.warns_of("runs at 60.000 Hz, not the 50.000 Hz").await;
    simulation.reaches("on").await;

    simulation.faults.set_clock_error(400_000).await.unwrap();
    simulation.panel.power_off().await.unwrap();
    let _ = simulation.panel.power_on().await;
    simulation.reaches("fault").await;
    assert!(simulation.reason().await.contains("70.000 Hz"));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_config_that_is_looser_than_the_profile_is_named_until_it_is_mended() {
    let simulation = Simulation::lit(T320, "care.static_limit = \"2h\"").await;
    simulation.warns_of("care.static_limit").await;
    simulation.reload("");
    eventually("no warning", async || simulation.panel.warnings().await.unwrap().is_empty()).await;
}
