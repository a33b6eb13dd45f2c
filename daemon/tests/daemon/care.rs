use std::time::{Duration, Instant};

use futures_lite::StreamExt;
use paneld_dbus::{BacklightProxy, CareProxy, DisplayProxy, Error, PatternsProxy};

use crate::simulation::{Simulation, T320, eventually};

const BRISK: &str = "[care]\nstatic_limit = '1s'\nrefresh = '200ms'\n";

async fn lit(config: &str) -> (Simulation, CareProxy<'static>) {
    let simulation = Simulation::lit(T320, config).await;
    let care = simulation.proxy().await;
    (simulation, care)
}

async fn reaches(care: &CareProxy<'_>, phase: &str) {
    eventually(phase, async || care.phase().await.is_ok_and(|now| now == phase)).await;
}

/// Lets two limits of [`BRISK`] pass by care's own clock, and tells whether it refreshed.
async fn refreshes_soon(care: &CareProxy<'_>) -> bool {
    reaches(care, "watching").await;
    let (count, start) = (
        care.refresh_count().await.expect("a property"),
        care.powered_seconds().await.expect("a property"),
    );
    eventually("time to pass", async || {
        care.powered_seconds().await.expect("a property") > start + 2.5
    })
    .await;
    care.refresh_count().await.expect("a property") > count
}

#[tokio::test]
async fn a_still_picture_is_warned_of_then_refreshed() {
    let (simulation, care) = lit(BRISK).await;
    simulation.faults.set_picture("clock").await.unwrap();
    care.receive_refresh_due().await.unwrap().next().await.unwrap();
    let ended = care.receive_refresh_ended().await.unwrap().next().await.unwrap();
    assert_eq!(ended.args().unwrap().outcome, "done");
    assert!(care.refresh_count().await.unwrap() > 0);
    assert!(care.longest_still_seconds().await.unwrap() >= 0.8);
    assert_eq!(care.evidence().await.unwrap(), "pixels");
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_logo_on_video_is_reported_and_left_alone() {
    let (simulation, care) = lit(BRISK).await;
    simulation.faults.set_picture("logo").await.unwrap();
    eventually("the logo", async || care.logos().await.unwrap().len() == 1).await;
    assert!(!refreshes_soon(&care).await);
}

#[tokio::test]
async fn with_no_evidence_only_hints_or_a_configured_timer_bring_a_refresh() {
    let (simulation, care) = lit(&format!("{BRISK}evidence = 'hints'")).await;
    assert!(!refreshes_soon(&care).await);
    assert_eq!(care.evidence().await.unwrap(), "none");
    simulation.reload(&format!("{BRISK}evidence = 'hints'\nblind_timer = true"));
    eventually("a refresh", async || care.refresh_count().await.unwrap() > 0).await;
    assert_eq!(care.evidence().await.unwrap(), "timer");
    care.hint_moving(true).await.unwrap();
    assert_eq!(care.evidence().await.unwrap(), "hints");
    assert!(!refreshes_soon(&care).await);
}

#[tokio::test]
async fn refresh_now_replies_when_the_ui_has_the_display_again() {
    let (simulation, care) = lit("care.refresh = '300ms'").await;
    let start = Instant::now();
    let (first, second) = tokio::join!(care.refresh_now(), care.refresh_now());
    assert!(first.is_ok() && second.is_ok() && start.elapsed() >= Duration::from_millis(300));
    assert_eq!(simulation.proxy::<DisplayProxy>().await.owner().await.unwrap(), "ui");
    assert_eq!(care.refresh_count().await.unwrap(), 1);
    simulation.panel.power_off().await.unwrap();
    assert!(matches!(care.refresh_now().await, Err(Error::NotPowered(_))));
}

#[tokio::test]
async fn a_hung_ui_fails_a_refresh_by_name() {
    let (simulation, care) = lit("display = { handover = 'signal', deadline = '200ms' }").await;
    let display: DisplayProxy = simulation.proxy().await;
    eventually("the UI", async || display.owner().await.unwrap() == "ui").await;
    simulation.faults.set_ui_hung(true).await.unwrap();
    let outcome = care.refresh_now().await;
    assert!(
        matches!(&outcome, Err(Error::DisplayHeld(why)) if why.contains("simulated UI")),
        "{outcome:?}"
    );
}

#[tokio::test]
async fn activity_ends_a_refresh_and_a_restart_keeps_the_debt_and_the_record() {
    let (mut simulation, care) = lit("care.refresh = '10min'").await;
    let (outcome, ()) = tokio::join!(care.refresh_now(), async {
        reaches(&care, "refreshing").await;
        care.report_activity().await.unwrap();
    });
    assert!(matches!(outcome, Err(Error::Superseded(_))));
    let (owed, powered) =
        (care.owed_seconds().await.unwrap(), care.powered_seconds().await.unwrap());
    assert!(owed > 500.0);
    simulation.stop_daemon();
    simulation.start_daemon().await;
    eventually("a second cycle", async || care.cycle_count().await.unwrap() == 2).await;
    assert_eq!(
        (care.owed_seconds().await.unwrap(), care.refresh_count().await.unwrap()),
        (owed, 0)
    );
    assert!(care.powered_seconds().await.unwrap() >= powered);
}

#[tokio::test]
async fn an_inhibit_is_listed_and_ends_with_its_client() {
    let (simulation, care) = lit(BRISK).await;
    let client = simulation.another_client().await;
    let cookie =
        CareProxy::new(&client).await.unwrap().inhibit("slides", "a talk", 0).await.unwrap();
    assert!(matches!(care.uninhibit(cookie).await, Err(Error::InvalidArgument(_))));
    assert!(!refreshes_soon(&care).await);
    let listed = care.inhibitors().await.unwrap();
    assert_eq!((&*listed[0].who, &*listed[0].why), ("slides", "a talk"));
    let count = care.refresh_count().await.unwrap();
    client.close().await.unwrap();
    eventually("a refresh", async || care.refresh_count().await.unwrap() > count).await;
    assert_eq!(care.inhibitors().await.unwrap(), []);
}

#[tokio::test]
async fn a_rest_window_keeps_vdd_down_from_the_start_and_respects_the_user() {
    let always = "care.rest = [{ from = '00:00', to = '24:00' }]";
    let simulation = Simulation::start(T320, always).await;
    let care: CareProxy = simulation.proxy().await;
    assert!(matches!(simulation.panel.power_on().await, Err(Error::HeldOff(_))));
    assert_eq!(care.rest_reason().await.unwrap(), "window");
    simulation.panel.power_off().await.unwrap();
    care.skip_rest().await.unwrap();
    simulation.panel.power_off().await.unwrap();
    assert_eq!(simulation.edges(0).await, "");
    simulation.panel.power_on().await.unwrap();
}

#[tokio::test]
async fn the_longest_on_time_brings_a_rest_and_then_the_panel_back() {
    let config = "[care]\nlongest_on = '2s'\nlongest_on_rest = '200ms'";
    let simulation = Simulation::start(T320, config).await;
    let care: CareProxy = simulation.proxy().await;
    eventually("a second cycle", async || care.cycle_count().await.unwrap() >= 2).await;
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_black_rest_holds_the_display_around_a_refresh() {
    let always =
        "[care]\nrefresh = '200ms'\nrest = [{ from = '00:00', to = '00:00', action = 'black' }]";
    let (simulation, care) = lit(always).await;
    let display: DisplayProxy = simulation.proxy().await;
    care.refresh_now().await.unwrap();
    eventually("black", async || display.owner().await.unwrap() == "paneld").await;
    care.skip_rest().await.unwrap();
    eventually("the UI", async || display.owner().await.unwrap() == "ui").await;
}

#[tokio::test]
async fn heat_dims_then_powers_down_in_order() {
    let (simulation, care) = lit("care.static_limit = '10s'").await;
    let backlight: BacklightProxy = simulation.proxy().await;
    simulation.faults.set_temperature(46.0).await.unwrap();
    eventually("dimming", async || backlight.ceiling().await.unwrap() == 50).await;
    simulation.faults.set_temperature(50.0).await.unwrap();
    simulation.reaches("off").await;
    simulation.warns_of("too hot").await;
    simulation.faults.set_temperature(30.0).await.unwrap();
    simulation.reaches("on").await;
    assert_eq!(backlight.ceiling().await.unwrap(), 100);
    simulation.faults.set_temperature(-273.0).await.unwrap();
    simulation.warns_of("sensor has failed").await;
    assert_eq!(care.temperatures().await.unwrap(), [0.0; 0]);
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn cold_holds_the_panel_off_where_the_owner_chose_that() {
    let (simulation, _) = lit("care.heat = { sensor = 'any', on_cold = 'off' }").await;
    simulation.faults.set_temperature(-5.0).await.unwrap();
    simulation.reaches("off").await;
    simulation.warns_of("stays off until it has warmed").await;
    let refused = simulation.panel.power_on().await;
    assert!(matches!(refused, Err(Error::HeldOff(why)) if why.contains("too cold")));
    simulation.faults.set_temperature(5.0).await.unwrap();
    simulation.reaches("on").await;
    simulation.assert_unharmed().await;
}

#[tokio::test]
async fn a_dark_rest_runs_its_picture_unlit_and_lights_for_a_test_pattern_and_at_its_end() {
    let config = "[care]\ndark_rest = true\nrest = [{ days = 'mon-sun', action = 'pattern' }]";
    let (simulation, care) = lit(config).await;
    let display: DisplayProxy = simulation.proxy().await;
    let edges_reach = async |edges: &str| {
        eventually(edges, async || simulation.edges(2).await == edges).await;
    };
    eventually("the picture", async || display.owner().await.unwrap() == "paneld").await;
    assert_eq!(simulation.edges(0).await, "+vdd +signal");
    assert_eq!(care.lit_seconds().await.unwrap(), 0.0);

    let patterns: PatternsProxy = simulation.proxy().await;
    patterns.show("white", 300).await.unwrap();
    edges_reach("+backlight").await;
    patterns.stop().await.unwrap();
    edges_reach("+backlight -backlight").await;

    care.skip_rest().await.unwrap();
    edges_reach("+backlight -backlight +backlight").await;
    assert_eq!(display.owner().await.unwrap(), "ui");
    simulation.assert_unharmed().await;
}
