//! What root does for the daemon.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Mutex;

use paneld_board::Config;
use paneld_board::config::Display;
use paneld_board::devices::{self, Connector};

use super::cgroup::Cgroup;
use super::loan::{self, Loan};
use super::unit::{Processes, systemctl};
use super::{crc, input};
use crate::sys::threads::lock;
use crate::systemd::{Answer, CONSOLE_STOPPED, HelperRequest, UiState, logind};

/// It keeps what is slow to look up, since the backlight waits for a handover.
#[derive(Default)]
pub struct Root {
    connector: Mutex<Option<Connector>>,
    processes: Mutex<Processes>,
}

impl Root {
    pub fn perform(&self, config: &Config, request: HelperRequest) -> io::Result<Answer> {
        let display = &config.display;
        let done = |()| Answer::default();
        let said = |text| Answer { text, fds: Vec::new() };
        let opened = |fd| Answer { text: String::new(), fds: vec![fd] };
        match request {
            HelperRequest::StartUi => start_ui(display, "start").map(done),
            HelperRequest::RestartUi => start_ui(display, "restart").map(done),
            // A stop that is ordered after paneld's own would wait for it.
            HelperRequest::StopUi => {
                manage_ui(display, &["--no-block", "--job-mode=ignore-dependencies", "stop"])
                    .map(done)
            }
            HelperRequest::KillUi => manage_ui(display, &["kill", "--signal=KILL"]).map(done),
            HelperRequest::EndUi => manage_ui(display, &["stop"]).map(done),
            HelperRequest::FreezeUi => {
                Loan::take(&self.ui_cgroups(display)?, &self.connector(display)?.card).map(done)
            }
            HelperRequest::ThawUi => Loan::load().map_or(Ok(()), |loan| loan.thaw()).map(done),
            HelperRequest::ResumeUi => self.resume_ui(display).map(|state| said(state.to_string())),
            HelperRequest::NameHolder => {
                let card = self.connector(display).ok().map(|connector| connector.card);
                let holder = card.and_then(|card| devices::master_holder(&card));
                Ok(said(holder.map(|holder| holder.to_string()).unwrap_or_default()))
            }
            HelperRequest::StopConsole => stop_console().map(done),
            HelperRequest::FindCrc => crc::find(&self.connector(display)?)
                .map(opened)
                .map_err(|error| io::Error::other(format!("debugfs offers none ({error})"))),
            HelperRequest::Inhibit => on_system_bus(logind::inhibit).map(opened),
            HelperRequest::InhibitPowerKey if config.remote.power_key => {
                on_system_bus(logind::inhibit_power_key).map(opened)
            }
            HelperRequest::InhibitPowerKey => Err(io::Error::other("remote.power_key is not set")),
            HelperRequest::OpenInputs => input::open(&config.remote),
        }
    }

    fn connector(&self, display: &Display) -> io::Result<Connector> {
        let mut known = lock(&self.connector);
        if known.as_ref().is_none_or(|connector| !connector.sys_path.exists()) {
            let name = display.connector.as_deref();
            *known = devices::find_connector(name, &devices::connectors()).ok();
        }
        known.clone().ok_or_else(|| io::Error::other("the connector is not there"))
    }

    fn ui_cgroups(&self, display: &Display) -> io::Result<Vec<Cgroup>> {
        lock(&self.processes).cgroups(display.unit.as_deref())
    }

    fn resume_ui(&self, display: &Display) -> io::Result<UiState> {
        // A loan is repaid even if the config has since stopped naming the unit.
        if Loan::load().map_or(Ok(false), Loan::repay)? || display.unit.is_none() {
            return Ok(UiState::Running);
        }
        loan::ui_state(&self.ui_cgroups(display)?, &self.connector(display)?.card)
    }
}

fn on_system_bus<T>(call: impl AsyncFnOnce(&zbus::Connection) -> zbus::Result<T>) -> io::Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let called = async { call(&zbus::Connection::system().await?).await };
    runtime.block_on(called).map_err(io::Error::other)
}

fn manage_ui(display: &Display, arguments: &[&str]) -> io::Result<()> {
    systemctl(display.unit.as_deref(), arguments).map(drop)
}

fn start_ui(display: &Display, verb: &str) -> io::Result<()> {
    // Each handover is a start, and must not use up the unit's start limit.
    let _ = manage_ui(display, &["reset-failed"]);
    // The UI is ordered after paneld, so waiting for it could never end.
    manage_ui(display, &["--no-block", verb])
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
