use paneld_dbus::Error;

use crate::simulation::{P500, Simulation, T320, eventually};

const QUICK: &str = "[link]\nlock_timeout = \"100ms\"\nhtpdn_timeout = \"100ms\"\n\
                     retrains = 1\npower_cycles = 1\nbackoff = \"0s\"";

#[tokio::test]
async fn a_lock_that_comes_back_costs_only_the_backlight() {
    let simulation = Simulation::lit(P500, "link.lock_timeout = \"20s\"").await;
    simulation.faults.set_lock(false).await.unwrap();
    simulation.reaches("recovering").await;
    assert_eq!(simulation.panel.link().await.unwrap(), "unlocked");
    simulation.faults.set_lock(true).await.unwrap();
    simulation.reaches("on").await;
    assert_eq!(simulation.edges(3).await, "-backlight +backlight");
    assert_eq!(simulation.panel.lock_losses().await.unwrap(), 1);
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_lock_that_stays_away_is_retrained() {
    let simulation = Simulation::lit(P500, QUICK).await;
    simulation.faults.lose_lock().await.unwrap();
    let retrained = "-backlight -signal +signal +backlight";
    eventually(retrained, async || simulation.edges(3).await == retrained).await;
    assert_eq!(simulation.panel.retrains().await.unwrap(), 1);
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn no_lock_at_all_ends_in_a_fault_that_power_on_leaves() {
    let simulation = Simulation::lit(P500, QUICK).await;
    simulation.faults.set_lock(false).await.unwrap();
    simulation.reaches("fault").await;
    let ladder = "-backlight -signal +signal -signal -vdd +vdd +signal -signal -vdd";
    assert_eq!(simulation.edges(3).await, ladder);
    assert!(simulation.reason().await.contains("LOCKN"));
    simulation.faults.set_lock(true).await.unwrap();
    simulation.panel.power_on().await.unwrap();
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn no_htpdn_means_no_signal_and_an_error_that_says_so() {
    let simulation =
        Simulation::start("T550QVD02.0", &format!("power.on_at_start = false\n{QUICK}")).await;
    simulation.faults.set_present(false).await.unwrap();
    let Err(Error::Fault(why)) = simulation.panel.power_on().await else { panic!("it came on") };
    assert!(why.contains("HTPDN"), "{why}");
    assert_eq!(simulation.edges(0).await, "+vdd -vdd +vdd -vdd");
    assert_eq!(simulation.panel.link().await.unwrap(), "absent");
}

#[tokio::test]
async fn a_short_pulse_is_only_counted() {
    let simulation = Simulation::lit(P500, "link.glitch = \"500ms\"").await;
    simulation.faults.pulse_lock(20_000).await.unwrap();
    eventually("a glitch", async || simulation.panel.lock_glitches().await.unwrap() == 1).await;
    assert_eq!(
        (simulation.edges(3).await, simulation.panel.lock_losses().await.unwrap()),
        ("".into(), 0)
    );
}

#[tokio::test]
async fn an_lvds_panel_has_no_lock_to_lose() {
    let simulation = Simulation::lit(T320, "").await;
    assert!(matches!(simulation.faults.set_lock(false).await, Err(Error::NotSupported(_))));
    assert_eq!(simulation.panel.link().await.unwrap(), "unwatched");
}
