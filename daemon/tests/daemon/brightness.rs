use paneld_dbus::{BacklightProxy, Error};

use crate::simulation::{Simulation, T320};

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
