//! `panelctl rate`

use paneld_dbus::PanelProxy;

use crate::output::fields;
use crate::properties::{PANEL, Properties};
use crate::{Context, Failure, Outcome};

/// Show or change the refresh rate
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
    /// HZ is a video's frame rate: pick a whole multiple of it
    #[arg(long, requires = "rate")]
    content: bool,
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        let proxy = PanelProxy::new(&bus).await?;
        match &self.rate {
            Some(rate) if self.content => proxy.set_content_rate(rate).await?,
            Some(rate) => proxy.set_refresh_rate(rate).await?,
            None => {}
        }
        let keys = ["modeline", "refresh_rate", "measured_refresh_rate"];
        let panel = Properties::read(&bus, PANEL).await?.only(&keys);
        context.try_result(&panel, || {
            Ok(fields([("rate", describe(&panel)?), ("modeline", panel.text("modeline")?)]))
        })
    }
}

pub fn describe(panel: &Properties) -> Result<String, Failure> {
    let asked = format!("{:.3} Hz", panel.number("refresh_rate")?);
    Ok(match panel.number("measured_refresh_rate")? {
        0.0 => asked,
        measured => format!("{asked}, measured {measured:.3} Hz"),
    })
}
