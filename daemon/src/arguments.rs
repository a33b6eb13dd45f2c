//! The command line.

use std::path::PathBuf;

use clap::Parser;

use crate::context::Folders;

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

    pub fn load_board(&self) -> Result<paneld_board::Board, paneld_panels::Diagnostic> {
        match &self.simulate {
            Some(panel) => paneld_board::Board::simulated(panel, self.config.as_deref()),
            None => paneld_board::Board::load(&self.config_path()),
        }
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
