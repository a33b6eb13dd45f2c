//! `panelctl trace`

use std::fs;
use std::path::{Path, PathBuf};

use paneld_dbus::{PanelProxy, Verdict};
use serde_json::json;
use terminal_size::terminal_size_of;

use crate::properties::{PANEL, Properties};
use crate::scope::{self, Capture, JsonEdge};
use crate::{Context, Failure, Outcome, output};

/// Draw the last power sequence, with each interval beside its datasheet limits
///
/// The sequence runs from the last time that VDD rose. The times are the daemon's own, taken as it
/// switched or saw each wire. It cannot see VDD's slopes, so a result that depends on them reads
/// "pass*" or "UNSURE" until power.vdd_fall and power.vdd_rise are set. An interval from a wire that
/// it does not switch reads "NOT KEPT". The exit status is 0 whatever the results:
/// a script should test "verdict" in the output of --json.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelctl trace
  panelctl trace --svg power.svg
  panelctl trace --all --vcd power.vcd && pulseview -I vcd -i power.vcd")]
pub struct Args {
    /// Take every edge that the daemon remembers
    #[arg(long)]
    all: bool,
    /// Write a drawing to this file instead, or with - to stdout
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Write a value change dump for PulseView or GTKWave instead, or with - to stdout
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
}

const STDOUT: &str = "-";

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let files: Vec<&Path> =
            [&self.svg, &self.vcd].into_iter().flatten().map(|p| &**p).collect();
        let stdout = context.json.then_some(Path::new(STDOUT));
        let places: Vec<_> = files.iter().copied().chain(stdout).collect();
        if (1..places.len()).any(|index| places[..index].contains(&places[index])) {
            return Err(Failure::new(
                "two outputs would go to one place\n  give each its own file",
            ));
        }
        let bus = context.connect().await?;
        let properties = Properties::read(&bus, PANEL).await?;
        // An older daemon switches every wire, and has no such property.
        let (model, unkept) =
            (properties.text("model")?, properties.list("unkept").unwrap_or_default());
        let panel = PanelProxy::new(&bus).await?;
        let (edges, supply) = (panel.get_trace().await?, panel.supply().await?);
        let capture =
            Capture::new(&model, &edges, self.all).with_supply(supply).with_unkept(&unkept);
        if capture.edges.is_empty() && !(context.json && files.is_empty()) {
            return Err(Failure::new(
                "no wire has changed since paneld started\n  `panelctl off` and `panelctl on` run a sequence",
            ));
        }
        if let Some(path) = &self.svg {
            save(path, &scope::svg(&capture))?;
        }
        if let Some(path) = &self.vcd {
            save(path, &scope::vcd(&capture))?;
        }
        let edges: Vec<_> =
            capture.edges.iter().map(|edge| JsonEdge(edge.clone(), supply)).collect();
        let trace = json!({
            "model": model,
            "within_limits": capture.verdict() <= Verdict::Conditional,
            "verdict": capture.verdict(),
            "vdd": supply,
            "unkept": unkept,
            "edges": edges,
        });
        context.result(&trace, || {
            let width = terminal_size_of(std::io::stdout()).map_or(120, |(width, _)| width.0);
            if files.is_empty() { scope::terminal(&capture, width.into()) } else { String::new() }
        })
    }
}

fn save(path: &Path, text: &str) -> Outcome {
    if path == Path::new(STDOUT) {
        return output::print(text);
    }
    fs::write(path, text)
        .map_err(|error| Failure::new(format!("cannot write {}: {error}", path.display())))
}
