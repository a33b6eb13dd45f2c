//! What root does for the daemon.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;

use paneld_board::config::Display;
use paneld_board::{Config, devices};

use super::{crc, input};
use crate::systemd::{Answer, CONSOLE_STOPPED, HelperRequest, logind};

pub fn perform(config: &Config, request: HelperRequest) -> io::Result<Answer> {
    let display = &config.display;
    let done = |()| Answer::default();
    let opened = |fd| Answer { text: String::new(), fds: vec![fd] };
    let connector =
        || devices::find_connector(display.connector.as_deref(), &devices::connectors());
    match request {
        HelperRequest::StartUi => {
            // Each handover is a start, and must not use up the unit's start limit.
            let _ = manage_ui(display, &["reset-failed"]);
            // The UI is ordered after paneld, so waiting for it could never end.
            manage_ui(display, &["--no-block", "start"]).map(done)
        }
        // A stop that is ordered after paneld's own would wait for it.
        HelperRequest::StopUi => {
            manage_ui(display, &["--no-block", "--job-mode=ignore-dependencies", "stop"]).map(done)
        }
        HelperRequest::KillUi => manage_ui(display, &["kill", "--signal=KILL"]).map(done),
        HelperRequest::EndUi => manage_ui(display, &["stop"]).map(done),
        HelperRequest::NameHolder => {
            let holder =
                connector().ok().and_then(|connector| devices::master_holder(&connector.card));
            Ok(Answer {
                text: holder.map(|holder| holder.to_string()).unwrap_or_default(),
                fds: Vec::new(),
            })
        }
        HelperRequest::StopConsole => stop_console().map(done),
        HelperRequest::FindCrc => {
            let fd = crc::find(
                &connector().map_err(|_| io::Error::other("the connector is not there"))?,
            );
            fd.map(opened)
                .map_err(|error| io::Error::other(format!("debugfs offers none ({error})")))
        }
        HelperRequest::Inhibit => on_system_bus(logind::inhibit).map(opened),
        HelperRequest::InhibitPowerKey if config.remote.power_key => {
            on_system_bus(logind::inhibit_power_key).map(opened)
        }
        HelperRequest::InhibitPowerKey => Err(io::Error::other("remote.power_key is not set")),
        HelperRequest::OpenInputs => input::open(&config.remote),
    }
}

fn on_system_bus<T>(call: impl AsyncFnOnce(&zbus::Connection) -> zbus::Result<T>) -> io::Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let called = async { call(&zbus::Connection::system().await?).await };
    runtime.block_on(called).map_err(io::Error::other)
}

fn manage_ui(display: &Display, arguments: &[&str]) -> io::Result<()> {
    let unit =
        display.unit.as_deref().ok_or(io::Error::other("the config names no display.unit"))?;
    let mut command = Command::new("systemctl");
    command.args(arguments).args(["--", unit]).env_remove("NOTIFY_SOCKET");
    let output =
        command.output().map_err(|e| io::Error::other(format!("cannot run systemctl: {e}")))?;
    match output.status.success() {
        true => Ok(()),
        false => Err(io::Error::other(String::from_utf8_lossy(&output.stderr).trim())),
    }
}

/// fbdev emulation sets a mode whenever it likes, even against a master. This ends that for the boot.
fn stop_console() -> io::Result<()> {
    for console in fs::read_dir("/sys/class/vtconsole").into_iter().flatten().flatten() {
        let name = fs::read_to_string(console.path().join("name")).unwrap_or_default();
        if name.contains("frame buffer") {
            fs::write(console.path().join("bind"), "0")?;
        }
    }
    // Later kernels have the parameter in another module.
    let switched = ["drm_kms_helper", "drm_client_lib"]
        .map(|module| fs::write(format!("/sys/module/{module}/parameters/fbdev_emulation"), "0"));
    if !switched.iter().any(Result::is_ok) {
        return Err(io::Error::new(
            ErrorKind::Unsupported,
            "fbdev_emulation cannot be switched off",
        ));
    }
    Path::new(CONSOLE_STOPPED).parent().map(fs::create_dir_all).transpose()?;
    fs::write(CONSOLE_STOPPED, "")
}
