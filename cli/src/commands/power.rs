//! `panelctl on` and `panelctl off`

use paneld_dbus::{Error, PanelProxy};
use zbus::Connection;

use super::care;
use crate::output::note;
use crate::properties::{CARE, PANEL, Properties};
use crate::{Context, Failure, Outcome};

/// Power the panel on, and wait for its backlight
///
/// This also clears a fault. It first waits out what remains of the panel's minimum off time.
#[derive(clap::Args)]
pub struct On {}

/// Power the panel off, and wait until VDD is down
#[derive(clap::Args)]
pub struct Off {}

impl On {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        let outcome = PanelProxy::new(&bus).await?.power_on().await;
        match (outcome, rest_advice(&bus).await) {
            (Err(Error::HeldOff(why)), Some(advice)) => {
                return Err(Failure::new(format!("{why}\n  {advice}")));
            }
            // A black or moving picture hides the UI, although the panel is on.
            (Ok(()), Some(advice)) => note(&advice),
            (outcome, _) => outcome?,
        }
        print_state(context, &bus).await
    }
}

impl Off {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        PanelProxy::new(&bus).await?.power_off().await?;
        print_state(context, &bus).await
    }
}

/// `None` outside a rest. It only adds to an outcome, so its own failure is not reported.
async fn rest_advice(bus: &Connection) -> Option<String> {
    let (rest, end) = care::rest(&Properties::read(bus, CARE).await.ok()?).ok()??;
    Some(format!("{rest} ends {end}; `panelctl care skip-rest` ends it now"))
}

async fn print_state(context: &Context, bus: &Connection) -> Outcome {
    let panel = Properties::read(bus, PANEL).await?.only(&["model", "state", "reason"]);
    context.try_result(&panel, || {
        Ok(format!("{} is {}\n", panel.text("model")?, panel.text("state")?))
    })
}
