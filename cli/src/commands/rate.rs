//! `panelctl rate`

use drm_modes::Rate;
use paneld_dbus::{Error, PanelProxy};

use crate::output::fields;
use crate::properties::{PANEL, Properties};
use crate::{Context, Failure, Outcome};

/// Show the refresh rate and the usable ones, or change it
///
/// The mode changes with the backlight off. On a panel that is off, it is kept for the next
/// power-on. A rate that the panel cannot show is refused, with the nearest that it can.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelctl rate 50
  panelctl rate 59.94             # means 60000/1001
  panelctl rate --content 23.976  # a whole multiple, for a film
  panelctl rate default")]
pub struct Args {
    /// The rate in Hz, or `default` for the configured one
    #[arg(value_name = "HZ")]
    rate: Option<String>,
    /// HZ is a video's frame rate: pick a whole multiple of it, or the next best rate
    #[arg(long, requires = "rate")]
    content: bool,
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        let proxy = PanelProxy::new(&bus).await?;
        // The daemon judges the text. This is only for advice.
        let typed = self.rate.as_ref().and_then(|rate| rate.parse::<Rate>().ok());
        match &self.rate {
            Some(rate) if self.content => proxy.set_content_rate(rate).await?,
            Some(rate) => proxy.set_refresh_rate(rate).await.map_err(|e| with_advice(e, typed))?,
            None => {}
        }
        let keys = ["modeline", "refresh_rate", "refresh_rates", "measured_refresh_rate"];
        let mut panel = Properties::read(&bus, PANEL).await?.only(&keys);
        let hertz = panel.number("refresh_rate")?;
        let note = typed.filter(|_| self.content).and_then(|content| content.judder(hertz));
        panel.0.extend(note.clone().map(|note| ("note".into(), note.into())));
        context.try_result(&panel, || {
            let mut rows = vec![("rate", describe(&panel)?), ("modeline", panel.text("modeline")?)];
            // A daemon from before an upgrade lists none.
            let usable = panel.list("refresh_rates").ok();
            rows.extend(usable.map(|rates| ("usable", format!("{} Hz", rates.join(", ")))));
            rows.extend(note.map(|note| ("note", note)));
            Ok(fields(rows))
        })
    }
}

fn with_advice(error: Error, typed: Option<Rate>) -> Error {
    match (error, typed.filter(|rate| rate.is_film_rate())) {
        (Error::OutOfRange(why), Some(rate)) => Error::OutOfRange(format!(
            "{why}\n  for a video at {rate} Hz, use `panelctl rate --content {rate}`"
        )),
        (error, _) => error,
    }
}

pub fn describe(panel: &Properties) -> Result<String, Failure> {
    let asked = format!("{:.3} Hz", panel.number("refresh_rate")?);
    Ok(match panel.number("measured_refresh_rate")? {
        0.0 => asked,
        measured => format!("{asked}, measured {measured:.3} Hz"),
    })
}
