use paneld_dbus::{BacklightProxy, Error};

use crate::simulation::{Simulation, T320, eventually, together};

#[tokio::test]
async fn brightness_is_bounded_and_remembered() {
    let mut simulation = Simulation::lit(T320, "backlight.brightness = 70").await;
    let backlight: BacklightProxy = simulation.proxy().await;
    assert_eq!(backlight.brightness().await.unwrap(), 70);
    assert!(matches!(backlight.set_brightness(101).await, Err(Error::OutOfRange(_))));
    assert!(matches!(backlight.fade_brightness(5, 10_001).await, Err(Error::OutOfRange(_))));
    backlight.set_brightness(35).await.unwrap();
    simulation.stop_daemon();
    simulation.start_daemon().await;
    assert_eq!(backlight.brightness().await.unwrap(), 35);
}

#[tokio::test]
async fn a_corrupt_file_is_set_aside_and_the_panel_lights() {
    let mut simulation = Simulation::start(T320, "").await;
    simulation.stop_daemon();
    std::fs::create_dir_all(simulation.path("state")).unwrap();
    std::fs::write(simulation.path("state/brightness.json"), "{\"form").unwrap();
    simulation.start_daemon().await;
    simulation.reaches("on").await;
    simulation.warns_of("set aside").await;
    let aside = std::fs::read_to_string(simulation.path("state/brightness.json.corrupt-1"));
    assert_eq!(aside.unwrap(), "{\"form");
}

#[tokio::test]
async fn steps_that_come_at_once_all_count() {
    let simulation = Simulation::lit(T320, "backlight.brightness = 0").await;
    let backlight: BacklightProxy = simulation.proxy().await;
    let step =
        async |backlight: BacklightProxy<'static>| backlight.step_brightness(5).await.unwrap();
    together((0..10).map(|_| step(backlight.clone()))).await;
    assert_eq!(backlight.brightness().await.unwrap(), 50);
    for (step, result) in [(i32::MAX, 100), (i32::MIN, 0)] {
        backlight.fade_brightness_by(step, 0).await.unwrap();
        assert_eq!(backlight.brightness().await.unwrap(), result);
    }
}

#[tokio::test]
async fn a_dim_window_comes_and_goes_with_a_reload() {
    let always = "backlight.dim = [{ days = 'mon-sun', brightness = 25 }]";
    let simulation = Simulation::lit(T320, always).await;
    let backlight: BacklightProxy = simulation.proxy().await;
    assert_eq!(backlight.ceiling().await.unwrap(), 25);
    assert_eq!(backlight.ceiling_reason().await.unwrap(), "schedule");
    simulation.reload("");
    eventually("no ceiling", async || backlight.ceiling().await.unwrap() == 100).await;
    assert_eq!(backlight.ceiling_reason().await.unwrap(), "");
}
