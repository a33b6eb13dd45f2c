use paneld_dbus::{DisplayProxy, Error, PatternsProxy};

use crate::simulation::{Simulation, T320, eventually};

#[tokio::test]
async fn a_pattern_ends_by_time_by_request_or_with_the_power() {
    let simulation = Simulation::lit(T320, "").await;
    let (patterns, display): (PatternsProxy, DisplayProxy) =
        (simulation.proxy().await, simulation.proxy().await);
    let showing = async || patterns.showing().await.unwrap();
    let given_back = async || showing().await.is_empty() && display.owner().await.unwrap() == "ui";

    patterns.show("grid", 300).await.unwrap();
    patterns.show("Highlights", 3600).await.unwrap();
    assert_eq!((&*showing().await, &*display.owner().await.unwrap()), ("highlights", "paneld"));
    patterns.stop().await.unwrap();
    eventually("the stop", given_back).await;

    patterns.show("#102030", 1).await.unwrap();
    eventually("the time to run out", given_back).await;

    patterns.show("white", 300).await.unwrap();
    simulation.panel.power_off().await.unwrap();
    eventually("the pattern to end", async || showing().await.is_empty()).await;
    assert!(matches!(patterns.show("white", 1).await, Err(Error::NotPowered(_))));
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn no_pattern_is_shown_without_a_time_limit() {
    let simulation = Simulation::start(T320, "").await;
    let patterns: PatternsProxy = simulation.proxy().await;
    for (name, seconds) in [("white", 0), ("white", 301), ("highlights", u32::MAX)] {
        assert!(matches!(patterns.show(name, seconds).await, Err(Error::OutOfRange(_))));
    }
    assert!(matches!(patterns.show("plaid", 1).await, Err(Error::InvalidArgument(_))));
}
