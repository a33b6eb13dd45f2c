//! `panelctl status`

use serde::Serialize;

use super::{brightness, rate};
use crate::output::fields;
use crate::properties::{BACKLIGHT, DISPLAY, PANEL, Properties, SIMULATOR};
use crate::{Context, Outcome};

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
        context.result(&status, || status.as_text())
    }
}

/// The state with its reason.
pub fn describe_state(panel: &Properties) -> String {
    match panel.text("reason") {
        reason if reason.is_empty() => panel.text("state"),
        reason => format!("{} ({reason})", panel.text("state")),
    }
}

impl Status {
    fn as_text(&self) -> String {
        let panel = &self.panel;
        let count = |key: &str| format!("{} {}", key.replace('_', " "), panel.text(key));
        let counters =
            ["lock_losses", "lock_glitches", "retrains", "recovery_cycles", "missed_limits"];
        let mut rows = vec![
            ("panel", panel.text("model")),
            ("state", describe_state(panel)),
            ("rate", rate::describe(panel)),
            ("modeline", panel.text("modeline")),
            ("link", panel.text("link")),
            ("counters", counters.map(count).join(", ")),
        ];
        rows.extend(self.backlight.iter().map(|light| ("brightness", brightness::describe(light))));
        rows.extend(self.display.iter().map(|display| {
            let (owner, handover) = (display.text("owner"), display.text("handover"));
            ("display", format!("with {owner}, handover by {handover}"))
        }));
        rows.extend(self.simulator.iter().map(|simulator| {
            ("simulator", format!("datasheet violations {}", simulator.text("violations")))
        }));
        let assumed = panel.list("assumed").len();
        if assumed > 0 {
            rows.push(("assumed", format!("{assumed} of the profile's values; --json lists them")));
        }
        rows.extend(panel.list("warnings").into_iter().map(|warning| ("warning", warning)));
        fields(rows)
    }
}
