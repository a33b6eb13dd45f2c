//! `panelctl metrics`

use std::collections::BTreeSet;

use paneld_care::{Doing, HeatState, LightSensorState, Source};
use serde_json::json;
use strum::VariantNames;

use crate::properties::{BACKLIGHT, CARE, PANEL, Properties};
use crate::{Context, Outcome};

/// Print the panel's state and record in Prometheus text format
#[derive(clap::Args)]
#[command(after_help = "\
Example, for node_exporter's textfile collector:
  cd /var/lib/prometheus/node-exporter
  panelctl metrics > paneld.new && mv paneld.new paneld.prom

/usr/share/doc/paneld/examples/monitoring has a timer that does this, and alert rules.")]
pub struct Args {}

/// Each metric's name, its property of Care1, and its help.
const FIGURES: [(&str, &str, &str); 12] = [
    ("powered_seconds_total", "powered_seconds", "Time with VDD up."),
    ("lit_seconds_total", "lit_seconds", "Time with the backlight on."),
    ("power_cycles_total", "cycle_count", "Times that VDD was raised."),
    ("lock_losses_total", "lock_loss_count", "Times that the link lost its lock."),
    ("refreshes_total", "refresh_count", "Burn-in refreshes that ran to their end."),
    ("overruns_total", "overrun_count", "Still pictures that outlasted the limit."),
    ("longest_still_seconds", "longest_still_seconds", "The longest that a picture has stood."),
    ("still_seconds", "still_seconds", "How long the present picture has stood."),
    ("static_limit_seconds", "static_limit_seconds", "How long a picture may stand."),
    ("refresh_owed_seconds", "owed_seconds", "Burn-in refresh time that is still due."),
    ("continuous_on_seconds", "on_seconds", "Use since the last full rest."),
    ("powered_today_seconds", "today_seconds", "Powered time in the budget's day."),
];

/// The same for Panel1. Its counts start again with the daemon.
const PANEL_FIGURES: [(&str, &str, &str); 5] = [
    ("refresh_rate_hertz", "refresh_rate", "The refresh rate of the mode."),
    ("missed_limits_total", "missed_limits", "Intervals that missed a limit of the datasheet."),
    ("retrains_total", "retrains", "Times that the signal was cycled to recover."),
    ("recovery_cycles_total", "recovery_cycles", "Times that the power was cycled to recover."),
    (
        "lock_glitches_total",
        "lock_glitches",
        "Pulses on the link's lines that were too short to act on.",
    ),
];

const STATES: &[&str] = &["off", "starting", "on", "stopping", "recovering", "fault"];

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        let (panel, care) =
            (Properties::read(&bus, PANEL).await?, Properties::read(&bus, CARE).await?);
        let backlight = Properties::read_optional(&bus, BACKLIGHT).await?.unwrap_or_default();
        let all = json!({ "panel": panel, "care": care, "backlight": backlight });
        context.result(&all, || exposition(&panel, &care, &backlight))
    }
}

/// A metric whose property the daemon did not send is left out, as Prometheus expects.
fn exposition(panel: &Properties, care: &Properties, backlight: &Properties) -> String {
    let single =
        |name, help, value: Option<f64>| Some(family(name, help, [(String::new(), value?)]));
    let count = |source: &Properties, key| source.array(key).ok().map(|items| items.len() as f64);
    let info = |model: String| family("info", "The panel.", [(label("model", &model), 1.0)]);
    let reading = |key| care.array(key).ok().and_then(|all| all.first()?.as_f64());
    let measured = panel.number("measured_refresh_rate").ok().filter(|hertz| *hertz > 0.0);
    let level =
        |key| backlight.number(key).ok().filter(|_| backlight.flag("dimmable").is_ok_and(|is| is));
    let allowed = level("brightness").zip(level("ceiling")).map(|(set, most)| set.min(most));
    let mut families = vec![
        panel.text("model").ok().map(info),
        one_of("state", "The panel's power state.", STATES, panel),
        single("warnings", "Entries in the Warnings property.", count(panel, "warnings")),
        warning_texts(panel),
        single("measured_refresh_rate_hertz", "The refresh rate, timed by its vblanks.", measured),
        single("brightness_set_percent", "The brightness that the user set.", level("brightness")),
        single("brightness_percent", "The brightness after schedule, sensor and heat.", allowed),
    ];
    families
        .extend(PANEL_FIGURES.map(|(name, key, help)| single(name, help, panel.number(key).ok())));
    families.extend(FIGURES.map(|(name, key, help)| single(name, help, care.number(key).ok())));
    families.extend([
        one_of("care_phase", "What care is doing.", Doing::VARIANTS, care),
        one_of("evidence", "How a still picture is detected.", Source::VARIANTS, care),
        single("logos", "Bright still areas in a moving picture.", count(care, "logos")),
        single("inhibitors", "Inhibits that are held.", count(care, "inhibitors")),
        one_of("heat", "The state of the heat protection.", HeatState::VARIANTS, care),
        single("temperature_celsius", "The sensor's last reading.", reading("temperatures")),
        one_of("light_sensor", "The state of the light sensor.", LightSensorState::VARIANTS, care),
        single("illuminance_lux", "The light sensor's last reading.", reading("illuminances")),
    ]);
    families.into_iter().flatten().collect()
}

fn warning_texts(panel: &Properties) -> Option<String> {
    // Two samples with the same labels would have the collector refuse the whole file.
    let labels: BTreeSet<_> =
        panel.list("warnings").ok()?.iter().map(|w| label("text", w)).collect();
    let samples = labels.iter().map(|labels| (labels.clone(), 1.0));
    (!labels.is_empty())
        .then(|| family("warning_info", "An entry in the Warnings property.", samples))
}

/// Both the label and the property are `name`, without a leading `care_`.
fn one_of(name: &str, help: &str, choices: &[&str], source: &Properties) -> Option<String> {
    let key = name.strip_prefix("care_").unwrap_or(name);
    let present = source.text(key).ok()?;
    let samples = choices.iter().map(|choice| (label(key, choice), (*choice == present).into()));
    Some(family(name, help, samples))
}

fn family(name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) -> String {
    let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
    let mut text = format!("# HELP paneld_{name} {help}\n# TYPE paneld_{name} {kind}\n");
    text.extend(
        samples.into_iter().map(|(labels, value)| format!("paneld_{name}{labels} {value}\n")),
    );
    text
}

/// The format has no escape for a control character other than the line feed.
fn label(key: &str, value: &str) -> String {
    let escaped = value.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
    format!("{{{key}=\"{}\"}}", escaped.replace(char::is_control, "\u{fffd}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_models_name_cannot_break_out_of_its_label() {
        let label = super::label("model", "a\"} 1\nb\\\t");
        assert_eq!(label, "{model=\"a\\\"} 1\\nb\\\\\u{fffd}\"}");
    }
}
