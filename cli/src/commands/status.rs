//! `panelctl status`

use serde::Serialize;

use super::{brightness, rate};
use crate::output::fields;
use crate::properties::{BACKLIGHT, DISPLAY, PANEL, Properties, SIMULATOR};
use crate::{Context, Failure, Outcome};

/// Show the panel's state and why, its mode, its link and any warnings
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelctl status
  panelctl status --json | jq -r .state")]
pub struct Args {}

#[derive(Serialize)]
struct Status {
    #[serde(flatten)]
    panel: Properties,
    backlight: Option<Properties>,
    display: Option<Properties>,
    simulator: Option<Properties>,
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        let status = Status {
            panel: Properties::read(&bus, PANEL).await?,
            backlight: Properties::read_optional(&bus, BACKLIGHT).await?,
            display: Properties::read_optional(&bus, DISPLAY).await?,
            simulator: Properties::read_optional(&bus, SIMULATOR).await?,
        };
        context.try_result(&status, || status.as_text())
    }
}

/// The state with its reason.
fn describe_state(panel: &Properties) -> Result<String, Failure> {
    let (state, reason) = (panel.text("state")?, panel.text("reason")?);
    Ok(if reason.is_empty() { state } else { format!("{state} ({reason})") })
}

impl Status {
    fn as_text(&self) -> Result<String, Failure> {
        let panel = &self.panel;
        let mut counters = Vec::new();
        for key in ["lock_losses", "lock_glitches", "retrains", "recovery_cycles", "missed_limits"]
        {
            counters.push(format!("{} {}", key.replace('_', " "), panel.text(key)?));
        }
        let mut rows = vec![
            ("panel", panel.text("model")?),
            ("state", describe_state(panel)?),
            ("rate", rate::describe(panel)?),
            ("modeline", panel.text("modeline")?),
            ("link", panel.text("link")?),
            ("counters", counters.join(", ")),
        ];
        // An older daemon gives none.
        if let Some(remedy) = panel.text("remedy").ok().filter(|remedy| !remedy.is_empty()) {
            rows.insert(2, ("remedy", remedy));
        }
        if let Some(backlight) = &self.backlight {
            rows.push(("brightness", brightness::describe(backlight)?));
        }
        if let Some(display) = &self.display {
            let (owner, handover) = (display.text("owner")?, display.text("handover")?);
            rows.push(("display", format!("with {owner}, handover by {handover}")));
        }
        if let Some(simulator) = &self.simulator {
            let violations = simulator.text("violations")?;
            rows.push(("simulator", format!("datasheet violations {violations}")));
        }
        let assumed = panel.list("assumed")?.len();
        if assumed > 0 {
            rows.push(("assumed", format!("{assumed} of the profile's values; --json lists them")));
        }
        rows.extend(panel.list("warnings")?.into_iter().map(|warning| ("warning", warning)));
        Ok(fields(rows))
    }
}
