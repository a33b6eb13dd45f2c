//! The daemon's life from start to exit.

mod leftovers;
mod reload;
mod start;

use std::time::Duration;

use paneld_sequencer::{Hold, State};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tokio::time::timeout;

pub use leftovers::power_off_leftovers;

use crate::arguments::Arguments;
use crate::bus::Service;
use crate::context::Context;
use crate::engine::Command;
use crate::failure::Failure;
use crate::features::Features;
use crate::priority::Priority;
use crate::service::helper::{self, Errand};
use crate::service::session::{Starts, Wishes};
use crate::service::stop::{self, Ending};
use crate::service::{notify, privileges};

/// The UI can do without the bus for a while, but not without the panel.
const WAIT_FOR_BUS: Duration = Duration::from_secs(5);
/// Recovery may be set to take minutes, and the boot should not.
const WAIT_FOR_PANEL: Duration = Duration::from_secs(20);
const FINISH_STEP: Duration = Duration::from_secs(5);
/// Both come on top of the UI's deadline. Together they stay inside the unit's stop timeout.
const KILL_UI_AFTER: Duration = Duration::from_secs(2);
const POWER_DOWN: Duration = Duration::from_secs(8);

pub async fn run(arguments: &Arguments) -> Result<(), Failure> {
    let opened = start::open(arguments).await?;
    let context = opened.context.clone();
    let mut terminations = signal(SignalKind::terminate())?;
    let mut interrupts = signal(SignalKind::interrupt())?;
    let mut hangups = signal(SignalKind::hangup())?;

    let features = Features::start(&context)?;
    let service = Service::new(&context, &features);
    // A simulator that nobody can reach is of no use. A real panel is.
    let first = match context.simulator {
        Some(_) => Some(service.connect().await.map_err(no_session_bus)?),
        None => None,
    };
    let engine = opened.start_engine()?;
    reload::warn_of_risks(&context);
    Priority::Bus.adopt();
    privileges::drop_all_in_this_thread();

    let on_bus = watch::channel(false).0;
    let life = async {
        tokio::select! {
            _ = terminations.recv() => {}
            _ = interrupts.recv() => {}
            () = async {
                while hangups.recv().await.is_some() {
                    reload::reload(arguments, &context).await;
                }
            } => {}
            () = tell_when_ready(&context, &on_bus) => {}
        }
        notify::stopping();
        let ending = if context.simulator.is_some() { Ending::Stop } else { stop::ending().await };
        let _ = timeout(FINISH_STEP, features.wind_down()).await;
        let result = match ending {
            Ending::Restart => leave_as_it_is(&context).await,
            Ending::Stop | Ending::Unknown => power_down(&context, "paneld is stopping").await,
        };
        let _ = timeout(FINISH_STEP, features.finish()).await;
        (ending, result)
    };
    let (ending, result) = tokio::select! {
        ended = life => ended,
        never = service.run(first, &on_bus) => match never {},
    };

    context.brightness.remember();
    context.engine.send(Command::Quit);
    let _ = engine.join();
    context.session.remove::<Starts>();
    if ending == Ending::Stop {
        context.session.remove::<Wishes>();
    }
    result
}

fn no_session_bus(error: zbus::Error) -> Failure {
    let remedy = match error {
        zbus::Error::NameTaken => "another simulator is running: stop it, or use dbus-run-session",
        _ => "start a session bus, for example with: dbus-run-session -- bash",
    };
    Failure::Other(format!("cannot serve on the session bus: {error}\n  {remedy}"))
}

/// Never returns.
async fn tell_when_ready(context: &Context, on_bus: &watch::Sender<bool>) {
    let settled = context.engine.until(|status| {
        status.blocked
            || status.at_rest
                && (status.state != State::On || status.ui_has_display || status.showing)
    });
    let _ = timeout(WAIT_FOR_PANEL, settled).await;
    let _ = timeout(WAIT_FOR_BUS, on_bus.subscribe().wait_for(|connected| *connected)).await;
    notify::ready();
    std::future::pending().await
}

async fn leave_as_it_is(context: &Context) -> Result<(), Failure> {
    tracing::info!("restarting: the panel stays as it is");
    context.engine.send(Command::PrepareRestart);
    // If time runs out, the next process takes over as it would after a crash.
    let _ = timeout(FINISH_STEP, context.engine.until(|s| s.at_rest && !s.showing)).await;
    Ok(())
}

async fn power_down(context: &Context, why: &str) -> Result<(), Failure> {
    context.engine.hold(Hold::Exit, Some(why.into()));
    let board = context.board();
    let down = || context.engine.until_held_down();
    if timeout(board.config.display.deadline() + KILL_UI_AFTER, down()).await.is_err()
        && board.config.display.unit.is_some()
        && context.engine.read(|status| status.blocked)
    {
        // Our exit releases VDD, which must not fall under the UI's signal.
        tracing::warn!("killing the UI, which does not let go of the display");
        tokio::task::spawn_blocking(move || {
            [Errand::StopUi, Errand::KillUi].map(|errand| helper::run(&board, errand))
        });
    }
    timeout(POWER_DOWN, down()).await.map_err(|_| {
        let reason = context.engine.read(|status| status.reason.clone());
        Failure::Other(format!("the panel could not be switched off: {reason}"))
    })
}
