//! One file for each subcommand. The doc comment of its arguments is its help.

mod brightness;
mod care;
mod dimming_demo;
mod doctor;
mod init;
mod metrics;
mod monitor;
mod pattern;
mod power;
mod rate;
mod simulate;
mod status;
mod trace;
mod vcom;

use crate::{Context, Outcome};

#[derive(clap::Subcommand)]
pub enum Command {
    Status(status::Args),
    On(power::On),
    Off(power::Off),
    Rate(rate::Args),
    Brightness(brightness::Args),
    Pattern(pattern::Args),
    Vcom(vcom::Args),
    DimmingDemo(dimming_demo::Args),
    Care(care::Args),
    Metrics(metrics::Args),
    Monitor(monitor::Args),
    Trace(trace::Args),
    Doctor(doctor::Args),
    Init(init::Args),
    Simulate(simulate::Args),
}

impl Command {
    pub async fn run(self, context: &Context) -> Outcome {
        match self {
            Self::Status(args) => args.run(context).await,
            Self::On(args) => args.run(context).await,
            Self::Off(args) => args.run(context).await,
            Self::Rate(args) => args.run(context).await,
            Self::Brightness(args) => args.run(context).await,
            Self::Pattern(args) => args.run(context).await,
            Self::Vcom(args) => args.run(context).await,
            Self::DimmingDemo(args) => args.run(context).await,
            Self::Care(args) => args.run(context).await,
            Self::Metrics(args) => args.run(context).await,
            Self::Monitor(args) => args.run(context).await,
            Self::Trace(args) => args.run(context).await,
            Self::Doctor(args) => args.run(context).await,
            Self::Init(args) => args.run(context),
            Self::Simulate(args) => args.run(context).await,
        }
    }
}
