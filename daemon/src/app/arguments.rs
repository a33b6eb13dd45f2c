//! The command line.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Parser;
use paneld_board::Board;
use paneld_care::HeatSettings;

use crate::sys::Store;

const EXAMPLES: &str = "\
Examples:
  paneld --simulate P500QVN04.0       try it on the session bus, with no hardware
  paneld --check                      validate /etc/paneld/paneld.toml
  systemctl start paneld              drive the real panel

Control it with panelctl or busctl. SIGHUP reloads the config, and SIGTERM switches the panel off.
The exit status is 78 for a wrong config or profile, and 1 for any other failure.";

/// Drives a bare TV panel from a Linux SoC, strictly inside its datasheet.
#[derive(Clone, Parser)]
#[command(name = "paneld", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// The board config [default: /etc/paneld/paneld.toml]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,

    /// Drive a simulated panel, on the session bus: a model name or the path of a profile
    #[arg(long, value_name = "PANEL")]
    pub simulate: Option<String>,

    /// Validate the config and the profile, drive nothing, and exit
    #[arg(long)]
    pub check: bool,

    /// Where brightness, hours and VCOM history are kept [default: /var/lib/paneld; none when simulating]
    #[arg(long, value_name = "DIR")]
    state_dir: Option<PathBuf>,

    /// Where a restart finds what it needs; best on a tmpfs [default: /run/paneld; none when simulating]
    #[arg(long, value_name = "DIR")]
    runtime_dir: Option<PathBuf>,

    /// Log every edge
    #[arg(short, long)]
    pub verbose: bool,

    /// Switch off, in order, a panel that an earlier paneld left powered, and exit
    #[arg(long, conflicts_with_all = ["simulate", "check", "config"])]
    pub power_off: bool,

    /// Serve one request of the daemon as root, for paneld-helper@.service
    #[arg(long, hide = true, conflicts_with_all = ["simulate", "check", "power_off"])]
    pub helper: bool,

    #[command(flatten)]
    pub generate: paneld_manual::Generate,
}

impl Arguments {
    pub fn config_path(&self) -> PathBuf {
        self.config.clone().unwrap_or(paneld_board::DEFAULT_CONFIG.into())
    }

    pub fn load_board(&self) -> Result<Board, paneld_panels::Diagnostic> {
        let Some(panel) = &self.simulate else { return Board::load(&self.config_path()) };
        let mut board = Board::simulated(panel, self.config.as_deref())?;
        // The simulated board always has a sensor.
        board.config.care.heat.get_or_insert_with(|| HeatSettings::for_sensor("simulated"));
        Ok(board)
    }

    pub fn folders(&self) -> Folders {
        let choose = |given: &Option<PathBuf>, usual: &str| {
            given.clone().or_else(|| self.simulate.is_none().then(|| usual.into()))
        };
        Folders {
            state: choose(&self.state_dir, "/var/lib/paneld"),
            session: choose(&self.runtime_dir, "/run/paneld"),
        }
    }
}

/// Where files are kept. With no folder, nothing is.
#[derive(Clone)]
pub struct Folders {
    pub state: Option<PathBuf>,
    pub session: Option<PathBuf>,
}

impl Folders {
    /// For use before there is anywhere to report to.
    pub fn session(&self) -> Store {
        Store::volatile(self.session.clone(), Arc::new(|_, _| {}))
    }
}
