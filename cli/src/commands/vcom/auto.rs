//! `panelctl vcom auto`

use std::io::Write;
use std::time::Duration;

use serde_json::json;
use zbus::Connection;

use super::search::{READINGS, Reading, least_flicker};
use super::session::Session;
use super::value::Value;
use super::{meter, previewed};
use crate::interrupt::Interrupts;
use crate::{Context, Failure, Outcome};

/// The narrowest range in which flicker can be seen to rise on both sides of its minimum.
const MIN_RANGE: u8 = 8;

/// Find the least flicker with a meter
///
/// It shows the flicker pattern and takes 20 readings. The result is left as a preview, and stored
/// only with --commit. After a failure or Ctrl-C, the stored value is back.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelctl vcom auto --meter './read-flicker /dev/ttyUSB0'
  panelctl --user vcom auto --meter 'panelctl simulate flicker' --commit")]
pub struct Args {
    /// A shell command that prints one reading, lower for less flicker
    ///
    /// Its last line must hold one number; a label or a unit may stand beside it. Negative readings
    /// are taken as decibels. PANELD_VCOM holds the code being tried.
    #[arg(long, value_name = "CMD")]
    meter: String,
    /// Store the result in the panel
    #[arg(long)]
    commit: bool,
    /// Store even if the budget of stores is spent
    #[arg(long, requires = "commit")]
    force: bool,
    /// The pattern to measure [default: the profile's]
    #[arg(long, value_name = "NAME")]
    pattern: Option<String>,
    /// The lowest code to try, or with + or - a step from the stored value
    #[arg(long, value_name = "CODE", default_value = "0", allow_negative_numbers = true)]
    from: Value,
    /// The highest code to try, or a step [default: the chip's highest]
    #[arg(long, value_name = "CODE", allow_negative_numbers = true)]
    to: Option<Value>,
    /// The wait between setting a code and reading the meter
    #[arg(long, value_name = "TIME", default_value = "200ms", value_parser = paneld_panels::typed::duration)]
    settle: Duration,
    /// How long one reading may take
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = paneld_panels::typed::duration)]
    meter_timeout: Duration,
}

impl Args {
    pub async fn run(self, context: &Context, bus: &Connection) -> Outcome {
        let mut interrupts = Interrupts::catch()?;
        let mut session = Session::begin(bus, self.pattern.clone()).await?;
        let mut readings = Vec::new();
        let found = interrupts.unless(self.search(&mut session, &mut readings)).await;
        let best =
            match found.unwrap_or_else(|| Err(Failure::new("interrupted; nothing was stored"))) {
                Ok(best) => best,
                Err(failure) => {
                    session.revert_and_end().await;
                    return Err(failure);
                }
            };
        let committed = match self.commit {
            true => Some(session.finish_by_storing(context, self.force).await?),
            false => {
                session.preview(best.code).await?;
                session.end().await;
                None
            }
        };
        let readings: Vec<_> =
            readings.iter().map(|r| json!({ "value": r.code, "flicker": r.flicker })).collect();
        let result = json!({
            "value": best.code,
            "flicker": best.flicker,
            "previous": session.stored,
            "stored": committed.as_ref().is_some_and(|committed| committed.stored),
            "readings": readings,
        });
        context.result(&result, || {
            let Reading { code, flicker } = best;
            format!(
                "the least flicker is {flicker} at VCOM {code}; the panel had {}\n",
                session.stored
            ) + &committed.map_or_else(|| previewed(code, session.timeout), |done| done.text())
        })
    }

    async fn search(
        &self,
        session: &mut Session<'_>,
        readings: &mut Vec<Reading>,
    ) -> Result<Reading, Failure> {
        let (from, max_code) = (session.code(self.from).await?, session.max_code);
        let to = session.code(self.to.unwrap_or(Value::Code(max_code))).await?;
        if to > max_code || to.saturating_sub(from) < MIN_RANGE {
            return Err(Failure::new(format!(
                "cannot search from {from} to {to}\n  \
                 give --from and --to within 0 to {max_code}, and at least {MIN_RANGE} apart"
            )));
        }
        let measure = async |code| {
            session.preview(code).await?;
            let reading = async {
                tokio::time::sleep(self.settle).await;
                meter::read(&self.meter, code, self.meter_timeout).await
            };
            let flicker = session.keep_alive(reading).await??;
            session.confirm().await?;
            readings.push(Reading { code, flicker });
            let number = readings.len();
            let _ = writeln!(std::io::stderr(), "{number:2}/{READINGS}  VCOM {code:3}  {flicker}");
            Ok::<_, Failure>(flicker)
        };
        least_flicker(from..=to, measure).await?.map_err(|why| Failure::new(why.to_string()))
    }
}
