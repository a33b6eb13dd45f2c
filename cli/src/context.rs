//! The flags that every subcommand takes, and the bus and output that they select.

use serde::Serialize;
use zbus::Connection;

use crate::{Failure, Outcome, output};

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Context {
    /// Print the result as JSON
    #[arg(long, global = true, display_order = 100)]
    pub json: bool,
    /// Use the session bus, where `paneld --simulate` runs
    #[arg(long, global = true, display_order = 100)]
    pub user: bool,
}

impl Context {
    pub fn bus_name(&self) -> &'static str {
        if self.user { "session bus" } else { "system bus" }
    }

    /// Connects to D-Bus. It succeeds with no daemon, whose absence shows at the first call.
    pub async fn connect(&self) -> Result<Connection, Failure> {
        let (connected, remedy) = if self.user {
            let remedy =
                "set DBUS_SESSION_BUS_ADDRESS, or start a bus with `dbus-run-session bash`";
            (Connection::session().await, remedy)
        } else {
            (Connection::system().await, "check that D-Bus is running; for a simulator, add --user")
        };
        connected.map_err(|error| {
            Failure::new(format!("cannot reach the {}: {error}\n  {remedy}", self.bus_name()))
        })
    }

    /// Prints `value` under `--json`, and otherwise `text`, which ends in a newline.
    pub fn result(&self, value: &impl Serialize, text: impl FnOnce() -> String) -> Outcome {
        self.try_result(value, || Ok(text()))
    }

    /// The same, where the text needs properties that may be missing.
    pub fn try_result(
        &self,
        value: &impl Serialize,
        text: impl FnOnce() -> Result<String, Failure>,
    ) -> Outcome {
        output::print(&if self.json {
            serde_json::to_string_pretty(value)? + "\n"
        } else {
            text()?
        })
    }
}
