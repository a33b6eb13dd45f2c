//! `panelctl vcom`

mod auto;
mod history;
mod keys;
mod meter;
mod screen;
mod search;
mod session;
mod terminal;
mod tune;
mod valley;
mod value;

use std::time::Duration;

use paneld_dbus::{VcomHistory, VcomProxy};
use serde::Serialize;
use serde_json::json;

use self::value::{Overflow, Value};
use crate::properties::{Properties, VCOM};
use crate::{Context, Failure, Outcome};

/// Read and trim VCOM, the voltage that sets the panel's flicker
///
/// A value is first previewed, which is harmless and ends by itself. Only a commit writes the
/// panel's memory, which survives few writes. That needs root.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sudo panelctl vcom tune
  panelctl vcom auto --meter ./read-flicker
  panelctl vcom set 70
  panelctl vcom set +1
  sudo panelctl vcom commit 71
  sudo panelctl vcom commit original")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print the value in effect
    Get,
    /// Preview a value, without storing it
    Set {
        /// A code, a step such as +1 or -1, or `original` for the value first seen
        #[arg(allow_negative_numbers = true)]
        value: Value,
    },
    /// Store a value in the panel
    Commit {
        /// A code, a step such as +1 or -1, or `original` [default: the preview, whoever made it]
        #[arg(allow_negative_numbers = true)]
        value: Option<Value>,
        /// Store even if the budget of stores is spent
        #[arg(long)]
        force: bool,
    },
    /// End a preview, and go back to the stored value
    Revert,
    /// List the stores made so far
    History,
    Tune(tune::Args),
    Auto(auto::Args),
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        let vcom = VcomProxy::new(&bus).await?;
        match self.action {
            Action::Get => {
                let value = vcom.read().await?;
                let previewing = Properties::read(&bus, VCOM).await?.flag("previewing")?;
                let result = json!({ "value": value, "previewing": previewing });
                context.result(&result, || format!("{value}\n"))
            }
            Action::Set { value } => {
                let value = value.code(&vcom, Overflow::ClampAndSay).await?;
                vcom.preview(value).await?;
                let timeout = preview_timeout(&Properties::read(&bus, VCOM).await?)?;
                let result = json!({ "value": value, "previewing": true });
                context.result(&result, || previewed(value, timeout))
            }
            Action::Commit { value, force } => {
                let code = value.unwrap_or(Value::Step(0)).code(&vcom, Overflow::Refuse).await?;
                if value.is_some() {
                    vcom.preview(code).await?;
                }
                let committed = commit(&vcom, code, force).await;
                if committed.is_err() && value.is_some() {
                    // Report the commit's error, not the revert's. The preview times out anyway.
                    let _ = vcom.revert().await;
                }
                let committed = committed?;
                context.result(&committed, || committed.text())
            }
            Action::Revert => {
                vcom.revert().await?;
                let value = vcom.read().await?;
                let result = json!({ "value": value, "previewing": false });
                context.result(&result, || format!("VCOM is at its stored value, {value}\n"))
            }
            Action::History => history::print(context, &vcom.get_history().await?),
            Action::Tune(args) => args.run(context, &bus).await,
            Action::Auto(args) => args.run(context, &bus).await,
        }
    }
}

fn preview_timeout(properties: &Properties) -> Result<Duration, Failure> {
    Ok(Duration::from_millis(properties.number("preview_timeout_ms")? as u64))
}

fn previewed(value: u8, timeout: Duration) -> String {
    let timeout = humantime::format_duration(timeout);
    format!("previewing VCOM {value} for {timeout}; `panelctl vcom commit {value}` stores it\n")
}

#[derive(Serialize)]
struct Committed {
    value: u8,
    /// False if the chip held that value already.
    stored: bool,
    count: u32,
    budget: u32,
}

impl Committed {
    fn text(&self) -> String {
        let Self { value, count, budget, .. } = self;
        match self.stored {
            true => {
                format!("stored VCOM {value} and read it back; {count} of {budget} stores used\n")
            }
            false => format!("VCOM {value} is stored already, so nothing was written\n"),
        }
    }
}

/// Stores `value`, which must be the preview.
async fn commit(vcom: &VcomProxy<'_>, value: u8, force: bool) -> Result<Committed, Failure> {
    let before = vcom.get_history().await?.count;
    vcom.commit_value(value, force).await?;
    let VcomHistory { count, budget, .. } = vcom.get_history().await?;
    Ok(Committed { value, stored: count > before, count, budget })
}
