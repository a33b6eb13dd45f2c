//! `panelctl dimming-demo`

use clap::builder::BoolishValueParser;
use paneld_dbus::LocalDimmingProxy;

use crate::properties::{LOCAL_DIMMING, Properties};
use crate::{Context, Outcome};

/// Show or switch the panel's local-dimming demo
///
/// It stays on through power cycles and reboots. `panelctl pattern highlights` shows it well.
#[derive(clap::Args)]
pub struct Args {
    #[arg(value_name = "on|off", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    on: Option<bool>,
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        if let Some(on) = self.on {
            LocalDimmingProxy::new(&bus).await?.set_demo(on).await?;
        }
        let dimming = Properties::read(&bus, LOCAL_DIMMING).await?;
        let state = match (dimming.flag("supported")?, dimming.flag("demo")?) {
            (false, _) => "not supported by this panel",
            (true, true) => "on",
            (true, false) => "off",
        };
        context.result(&dimming, || format!("the local-dimming demo is {state}\n"))
    }
}
