//! `panelctl vcom`

mod auto;
mod history;
mod meter;
mod screen;
mod search;
mod session;
mod terminal;
mod tune;
mod valley;

use std::time::Duration;

use paneld_dbus::VcomProxy;
use serde::Serialize;
use serde_json::json;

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
  sudo panelctl vcom commit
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
        /// A code, or `original` for the value first seen
        #[arg(value_parser = value, allow_negative_numbers = true)]
        value: Value,
    },
    /// Store a value in the panel
    Commit {
        /// A code, or `original` for the value first seen [default: the preview]
        #[arg(value_parser = value, allow_negative_numbers = true)]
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

#[derive(Clone, Copy)]
enum Value {
    Code(u8),
    Original,
}

fn value(text: &str) -> Result<Value, &'static str> {
    let code = match text.trim().to_ascii_lowercase() {
        word if word == "original" => return Ok(Value::Original),
        word => word.strip_prefix("0x").map_or(word.parse(), |hex| u8::from_str_radix(hex, 16)),
    };
    code.map(Value::Code)
        .map_err(|_| "write a code in the chip's range, usually 0 to 127, or `original`")
}

impl Value {
    async fn preview(self, vcom: &VcomProxy<'_>) -> Result<u8, Failure> {
        let code = match self {
            Self::Code(code) => code,
            Self::Original => {
                // On a panel that was never read, this is what first sees the value.
                vcom.read().await?;
                let original = u8::try_from(vcom.get_history().await?.original);
                original.map_err(|_| Failure::new("the original value is not known"))?
            }
        };
        vcom.preview(code).await?;
        Ok(code)
    }
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        let vcom = VcomProxy::new(&bus).await?;
        match self.action {
            Action::Get => {
                let value = vcom.read().await?;
                let previewing = Properties::read(&bus, VCOM).await?.flag("previewing");
                let result = json!({ "value": value, "previewing": previewing });
                context.result(&result, || format!("{value}\n"))
            }
            Action::Set { value } => {
                let value = value.preview(&vcom).await?;
                let timeout = preview_timeout(&Properties::read(&bus, VCOM).await?);
                let result = json!({ "value": value, "previewing": true });
                context.result(&result, || previewed(value, timeout))
            }
            Action::Commit { value, force } => {
                if let Some(value) = value {
                    value.preview(&vcom).await?;
                }
                let committed = commit(&vcom, force).await;
                if committed.is_err() && value.is_some() {
                    // The refusal is what matters, and a preview ends by itself anyway.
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

fn preview_timeout(properties: &Properties) -> Duration {
    Duration::from_millis(properties.number("preview_timeout_ms") as u64)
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

async fn commit(vcom: &VcomProxy<'_>, force: bool) -> Result<Committed, Failure> {
    let before = vcom.get_history().await?.count;
    if force { vcom.force_commit().await } else { vcom.commit().await }?;
    let history = vcom.get_history().await?;
    let store = history.stores.last().filter(|store| store.count > before);
    let value = match store {
        Some(store) => store.new,
        None => vcom.read().await?,
    };
    Ok(Committed { value, stored: store.is_some(), count: history.count, budget: history.budget })
}
