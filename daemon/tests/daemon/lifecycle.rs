use std::process::Command;

use crate::simulation::{Simulation, T320, eventually};

#[tokio::test]
async fn sigterm_switches_the_panel_off_in_order() {
    let mut simulation = Simulation::lit(T320, "").await;
    simulation.stop_daemon();
    let log = simulation.log();
    let off = |wire: &str| log.find(&format!("wire=\"{wire}\" active=false")).unwrap();
    assert!(off("backlight") < off("signal") && off("signal") < off("vdd"));
    assert!(!log.contains("mistreated"));
}

#[tokio::test]
async fn losing_the_bus_does_not_disturb_the_picture() {
    let mut simulation = Simulation::lit(T320, "").await;
    simulation.restart_bus().await;
    assert_eq!(simulation.edges(3).await, "");
    simulation.panel.power_off().await.unwrap();
}

#[tokio::test]
async fn a_second_daemon_cannot_take_the_name() {
    let simulation = Simulation::lit(T320, "").await;
    let second = simulation.second_daemon().output().unwrap();
    assert!(!second.status.success());
    assert!(String::from_utf8_lossy(&second.stderr).contains("another simulator is running"));
    assert_eq!(simulation.panel.state().await.unwrap(), "on");
}

#[tokio::test]
async fn a_reload_applies_what_is_safe_and_survives_a_bad_config() {
    let simulation = Simulation::lit(T320, "").await;
    simulation.reload("display.rate = 50\ndisplay.handover = \"vt\"");
    simulation.warns_of("a restart is needed to apply display.handover").await;
    let rate = async || simulation.panel.refresh_rate().await.unwrap().round();
    eventually("50 Hz", async || rate().await == 50.0).await;
    simulation.reaches("on").await;
    simulation.reload("display.rate = 60\ndisplay.raet = 1");
    simulation.warns_of("paneld.toml:2: unknown key `display.raet`").await;
    assert_eq!(rate().await, 50.0);
    simulation.assert_unharmed().await;
}

#[test]
fn check_says_what_is_assumed_or_what_is_wrong() {
    let folder = tempfile::tempdir().unwrap();
    let check = |config: &str| {
        std::fs::write(folder.path().join("board.toml"), config).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_paneld"));
        command.args(["--check", "--simulate", "v500hj2-pe1", "--config", "board.toml"]);
        let output = command.current_dir(folder.path()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code(), text(output.stdout), text(output.stderr))
    };
    let (code, report, _) = check("");
    assert!(code == Some(0) && report.contains("assumed: power.off_time: "), "{report}");
    let (code, report, error) = check("\n[link]\nglich = \"5ms\"");
    assert_eq!((code, report.as_str()), (Some(78), ""));
    assert!(
        error
            .starts_with("error: board.toml:3: unknown key `link.glich`\n  did you mean `glitch`?")
    );
}
