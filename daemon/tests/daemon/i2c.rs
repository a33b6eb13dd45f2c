use paneld_dbus::{Error, LocalDimmingProxy, VcomProxy};

use crate::simulation::{P500, Simulation, T320, eventually};

const V500: &str = "V500HJ2-PE1";

/// The simulated chip's value, its stored value and its number of stores.
async fn chip(simulation: &Simulation) -> (u8, u8, u32) {
    let (value, stored, stores, _) = simulation.faults.inspect_chips().await.expect("the chips");
    (value, stored, stores)
}

#[tokio::test]
async fn a_power_off_waits_for_a_store() {
    let simulation = Simulation::lit(T320, "").await;
    let vcom: VcomProxy = simulation.proxy().await;
    vcom.preview(70).await.unwrap();
    let power_off = async {
        eventually("the store", async || chip(&simulation).await.2 == 1).await;
        simulation.panel.power_off().await
    };
    tokio::try_join!(vcom.commit(), power_off).unwrap();
    assert_eq!(chip(&simulation).await, (70, 70, 1));
    assert_eq!(vcom.get_history().await.unwrap().stores[0].outcome, "verified");
    assert!(matches!(vcom.read().await, Err(Error::NotPowered(_))));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_preview_is_its_owners_until_that_client_leaves() {
    let simulation = Simulation::lit(T320, "").await;
    let (vcom, other): (VcomProxy, _) =
        (simulation.proxy().await, simulation.another_client().await);
    VcomProxy::new(&other).await.unwrap().preview(70).await.unwrap();
    for refused in [vcom.preview(1).await, vcom.commit().await, vcom.revert().await] {
        assert!(matches!(refused, Err(Error::Busy(_))), "{refused:?}");
    }
    assert_eq!(vcom.read().await.unwrap(), 70);
    other.close().await.unwrap();
    eventually("the commit", async || vcom.commit().await.is_ok()).await;
    assert_eq!(chip(&simulation).await, (70, 70, 1));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_commit_that_names_its_value_stores_no_other() {
    let simulation = Simulation::lit(T320, "").await;
    let (vcom, other): (VcomProxy, _) =
        (simulation.proxy().await, simulation.another_client().await);
    assert!(matches!(vcom.commit_value(70, true).await, Err(Error::NoPreview(_))));
    vcom.commit_value(64, false).await.unwrap();

    VcomProxy::new(&other).await.unwrap().preview(3).await.unwrap();
    other.close().await.unwrap();
    let refused = async || matches!(vcom.commit_value(70, true).await, Err(Error::NoPreview(_)));
    eventually("the refusal", refused).await;
    assert_eq!(chip(&simulation).await, (3, 64, 0));

    vcom.preview(70).await.unwrap();
    vcom.commit_value(70, false).await.unwrap();
    assert_eq!(chip(&simulation).await, (70, 70, 1));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_preview_times_out_and_warns_while_it_cannot_be_reverted() {
    let simulation = Simulation::lit(T320, "vcom.preview_timeout = '2s'").await;
    let vcom: VcomProxy = simulation.proxy().await;
    simulation.faults.fail_i2c("no-ack", 4, u32::MAX).await.unwrap();
    vcom.preview(70).await.unwrap();
    simulation.warns_of("VCOM may not be at its stored value").await;
    simulation.faults.fail_i2c("no-ack", 0, 0).await.unwrap();
    eventually("the revert", async || simulation.panel.warnings().await.unwrap().is_empty()).await;
    assert_eq!(chip(&simulation).await, (64, 64, 0));
    assert!(matches!(vcom.commit().await, Err(Error::NoPreview(_))));
    assert!(matches!(vcom.commit_value(64, false).await, Err(Error::NoPreview(_))));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_wp_line_that_cannot_be_raised_fails_the_call() {
    let simulation = Simulation::lit(T320, "").await;
    let vcom: VcomProxy = simulation.proxy().await;
    simulation.faults.fail_next("write_protect", 1).await.unwrap();
    assert!(vcom.preview(70).await.is_err());
    assert_eq!(chip(&simulation).await, (64, 64, 0));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_stuck_bus_holds_up_neither_the_link_watch_nor_a_power_off() {
    let simulation = Simulation::lit(P500, "").await;
    let vcom: VcomProxy = simulation.proxy().await;
    simulation.faults.fail_i2c("stuck", 0, 1).await.unwrap();
    let meanwhile = async {
        eventually("WP", async || simulation.edges(0).await.ends_with("+write_protect")).await;
        simulation.faults.set_lock(false).await.unwrap();
        eventually("the dark", async || {
            simulation.edges(0).await.contains("+write_protect -backlight")
        })
        .await;
        let (powered_off, second) = tokio::join!(simulation.panel.power_off(), vcom.read());
        assert!(powered_off.is_ok() && matches!(second, Err(Error::Busy(_))), "{second:?}");
        assert!(simulation.edges(0).await.ends_with("-write_protect -signal -vdd"));
        simulation.faults.fail_i2c("stuck", 0, 0).await.unwrap();
    };
    let (first, ()) = tokio::join!(vcom.read(), meanwhile);
    assert!(matches!(first, Err(Error::Io(_))), "{first:?}");
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn the_demo_is_switched_on_again_after_a_power_cycle() {
    let simulation = Simulation::lit(V500, "").await;
    let (dimming, vcom): (LocalDimmingProxy, VcomProxy) =
        (simulation.proxy().await, simulation.proxy().await);
    let runs = async || simulation.faults.inspect_chips().await.unwrap().3;
    assert!(matches!(vcom.read().await, Err(Error::NotSupported(_))));
    dimming.set_demo(true).await.unwrap();
    simulation.panel.power_off().await.unwrap();
    assert!(matches!(dimming.set_demo(false).await, Err(Error::NotPowered(_))));
    assert!(dimming.demo().await.unwrap() && !runs().await);
    simulation.panel.power_on().await.unwrap();
    eventually("the demo", runs).await;
    simulation.assert_unharmed().await;
}
