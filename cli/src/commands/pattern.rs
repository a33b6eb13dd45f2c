//! `panelctl pattern`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use paneld_dbus::PatternsProxy;
use paneld_panels::{Catalog, Profile};
use paneld_patterns::{Geometry, Pattern, catalogue, write_png};
use serde_json::json;
use zbus::Connection;

use crate::interrupt::Interrupts;
use crate::properties::{PANEL, PATTERNS, Properties};
use crate::{Context, Failure, Outcome, output};

/// Show a test pattern for a while, or write it as a PNG
///
/// With no name it lists the patterns. Ctrl-C ends a pattern early.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelctl pattern lanes
  panelctl pattern '#404040' --for 2min --no-wait
  panelctl pattern ramps --png ramps.png --panel P500QVN04.0")]
pub struct Args {
    /// A pattern from the list, or a colour as #rrggbb or #rgb
    name: Option<String>,
    /// How long to show it: up to 5min if it is still, and 1h if it moves
    #[arg(long = "for", value_name = "TIME", default_value = "10s", requires = "name")]
    #[arg(value_parser = paneld_panels::typed::duration)]
    time: Duration,
    /// Return as soon as the pattern is up
    #[arg(long, requires = "name")]
    no_wait: bool,
    /// End the pattern that is on the panel
    #[arg(long, conflicts_with = "name")]
    stop: bool,
    /// Write it to this file instead of showing it
    #[arg(long, value_name = "FILE", requires = "name", conflicts_with_all = ["time", "no_wait"])]
    png: Option<PathBuf>,
    /// The model or profile to draw the PNG for [default: the one that paneld drives]
    #[arg(long, requires = "png")]
    panel: Option<String>,
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        match (&self.name, &self.png) {
            (Some(name), Some(file)) => self.save(context, name, file).await,
            (Some(name), None) => self.show(context, &name.to_ascii_lowercase()).await,
            (None, _) if self.stop => {
                PatternsProxy::new(&context.connect().await?).await?.stop().await?;
                context.result(&json!({ "showing": "" }), String::new)
            }
            (None, _) => {
                let list =
                    catalogue().map(|(name, purpose)| json!({ "name": name, "purpose": purpose }));
                let rows = catalogue().map(|(name, purpose)| (name, purpose.to_owned()));
                context.result(&list.collect::<Vec<_>>(), || output::fields(rows))
            }
        }
    }

    async fn show(&self, context: &Context, name: &str) -> Outcome {
        let bus = context.connect().await?;
        let patterns = PatternsProxy::new(&bus).await?;
        let seconds = self.time.as_secs_f64().ceil() as u32;
        let mut interrupts = Interrupts::catch()?;
        let due = Instant::now() + Duration::from_secs(seconds.into());
        patterns.show(name, seconds).await?;
        let shown = json!({ "showing": name, "seconds": seconds });
        context.result(&shown, || format!("showing {name} for {seconds} s\n"))?;
        if self.no_wait {
            return Ok(());
        }
        match interrupts.unless(until_gone(&bus, name)).await {
            None => Ok(patterns.stop().await?),
            Some(Ok(())) if Instant::now() < due => Err(Failure::new(
                "the pattern ended early\n  it was stopped or replaced, or the panel went dark",
            )),
            Some(outcome) => outcome,
        }
    }

    async fn save(&self, context: &Context, name: &str, file: &Path) -> Outcome {
        let PngTarget { model, width, height, lanes, sections, bits } = match &self.panel {
            Some(panel) => PngTarget::of_profile(Catalog::system().load(panel)?),
            None => PngTarget::of_daemon(context).await.map_err(|failure| {
                let cause = failure.explain(context);
                let cause = cause.lines().next().unwrap_or_default();
                Failure::new(format!("{cause}\n  name the panel to draw for with --panel"))
            })?,
        };
        let pattern = Pattern::new(name, Geometry::new(lanes, sections, bits))
            .map_err(|unknown| Failure::new(unknown.to_string()))?;
        let mut png = Vec::new();
        write_png(&pattern, width, height, bits, &mut png)
            .and_then(|()| std::fs::write(file, png))
            .map_err(|error| Failure::new(format!("cannot write {}: {error}", file.display())))?;
        let file = file.display().to_string();
        let written = json!({ "file": file, "width": width, "height": height, "bits": bits });
        context.result(&written, || format!("wrote {file}, {width}×{height} for {model}\n"))
    }
}

/// The panel that a PNG is drawn for.
struct PngTarget {
    model: String,
    width: u32,
    height: u32,
    lanes: u32,
    sections: u32,
    bits: u8,
}

impl PngTarget {
    fn of_profile(Profile { model, link, timing, .. }: Profile) -> Self {
        let (width, height) = (timing.h_active.saturating_mul(link.lanes), timing.v_active);
        Self { model, width, height, lanes: link.lanes, sections: link.sections, bits: link.bits }
    }

    /// The model's name is not enough: the daemon may run an edited copy of a shipped profile.
    async fn of_daemon(context: &Context) -> Result<Self, Failure> {
        let bus = context.connect().await?;
        let model = Properties::read(&bus, PANEL).await?.text("model")?;
        let (width, height, lanes, sections, bits) =
            PatternsProxy::new(&bus).await?.geometry().await?;
        Ok(Self { model, width, height, lanes, sections, bits })
    }
}

/// Polls rather than waiting for a signal, so that it also notices a daemon that has died.
async fn until_gone(bus: &Connection, name: &str) -> Outcome {
    while Properties::read(bus, PATTERNS).await?.text("showing")? == name {
        tokio::time::sleep(Duration::from_millis(200)).await;
    }
    Ok(())
}
