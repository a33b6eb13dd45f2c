//! `panelctl on` and `panelctl off`

use paneld_dbus::PanelProxy;
use zbus::Connection;

use crate::properties::{PANEL, Properties};
use crate::{Context, Outcome};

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
        PanelProxy::new(&bus).await?.power_on().await?;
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

async fn print_state(context: &Context, bus: &Connection) -> Outcome {
    let panel = Properties::read(bus, PANEL).await?.only(&["model", "state", "reason"]);
    context.try_result(&panel, || {
        Ok(format!("{} is {}\n", panel.text("model")?, panel.text("state")?))
    })
}
