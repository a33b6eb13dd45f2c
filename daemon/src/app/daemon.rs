//! The daemon's life, from the start of its features through reloads to its exit.

use std::sync::Arc;
use std::time::Duration;

use paneld_sequencer::State;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tokio::time::timeout;

use super::arguments::Arguments;
use super::failure::Failure;
use super::open::{Base, Ports};
use super::start;
use crate::dbus::{Served, Service};
use crate::engine::{Command, Engine};
use crate::features::care::{Care, CareParts};
use crate::features::i2c::I2cWorker;
use crate::features::logind::Logind;
use crate::features::remote::Remote;
use crate::ports::Part;
use crate::sys::Priority;
use crate::systemd::{
    BoardInUse, OffSince, Requested, Starts, notify, privileges,
    stop::{self, Ending},
};

/// The UI can do without the bus for a while, but not without the panel.
const WAIT_FOR_BUS: Duration = Duration::from_secs(5);
/// Recovery may be set to take minutes, and the boot should not.
const WAIT_FOR_PANEL: Duration = Duration::from_secs(20);
const FINISH_STEP: Duration = Duration::from_secs(5);

pub async fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (opened, Ports { i2c, sampler, sensor, remote, helper, simulator }) =
        start::open(arguments).await?;
    let (base, is_simulated) = (opened.base.clone(), simulator.is_some());
    let mut terminations = signal(SignalKind::terminate())?;
    let mut interrupts = signal(SignalKind::interrupt())?;
    let mut hangups = signal(SignalKind::hangup())?;

    // Features start before the engine, so a hold that one sets now keeps VDD off.
    let Base { board, engine, stores, warnings, brightness } = base.clone();
    let stayed_powered = opened.start.parts.iter().any(Part::is_vdd_on)
        && stores.session.get::<OffSince>().is_none();
    let care = Care::start(CareParts {
        board: board.clone(),
        engine: engine.clone(),
        warnings: warnings.clone(),
        brightness: brightness.clone(),
        sampler,
        sensor,
        stores: stores.clone(),
        stayed_powered,
    })?;
    let i2c = I2cWorker::start(i2c, board.clone(), engine.clone(), stores, warnings.clone())?;
    let logind = helper.map(|helper| Logind {
        board: board.clone(),
        engine: engine.clone(),
        warnings: warnings.clone(),
        helper,
    });
    let remote = Remote {
        board: board.clone(),
        engine: engine.clone(),
        care: care.clone(),
        warnings: warnings.clone(),
        devices: remote,
    };
    let releases = opened.sharing.releases.clone();
    let service = Service::new(Served {
        board,
        engine,
        warnings,
        releases,
        brightness,
        care: care.clone(),
        i2c: i2c.clone(),
        logind,
        simulator,
    });
    // A simulator that nobody can reach is of no use. A real panel is.
    let first = match is_simulated {
        true => Some(service.connect().await.map_err(no_session_bus)?),
        false => None,
    };
    let running = opened.start_engine(true)?;
    Priority::Dbus.adopt();
    privileges::drop_all_in_this_thread();
    warn_of_risks(&base, is_simulated);
    remote.start();

    let on_bus = watch::Sender::new(false);
    let life = async {
        tokio::select! {
            _ = terminations.recv() => {}
            _ = interrupts.recv() => {}
            () = async {
                while hangups.recv().await.is_some() {
                    reload(arguments.clone(), &base).await;
                    warn_of_risks(&base, is_simulated);
                }
            } => {}
            () = notify_when_ready(&base.engine, &on_bus) => {}
        }
        notify::stopping();
        let ending = if is_simulated { Ending::Stop } else { stop::ending().await };
        let _ = timeout(FINISH_STEP, i2c.wind_down()).await;
        let result = match ending {
            Ending::Restart => leave_as_it_is(&base.engine).await,
            Ending::Stop | Ending::Unknown => {
                running.power_down("paneld is stopping", ending).await
            }
        };
        let _ = timeout(FINISH_STEP, care.save()).await;
        (ending, result)
    };
    let (ending, result) = tokio::select! {
        ended = life => ended,
        never = service.run(first, &on_bus) => match never {},
    };

    base.brightness.remember();
    running.quit();
    base.stores.session.remove::<Starts>();
    if ending == Ending::Stop {
        base.stores.session.remove::<Requested>();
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

/// Publishes what is allowed in the config and the wiring, but puts the panel at risk.
fn warn_of_risks(base: &Base, is_simulated: bool) {
    let board = base.board.get();
    let hazards = if is_simulated { Vec::new() } else { paneld_board::devices::hazards(&board) };
    base.warnings.set("risks", board.warnings().into_iter().chain(hazards).map(|(_, text)| text));
}

/// SIGHUP: applies what is safe of a changed config.
async fn reload(arguments: Arguments, base: &Base) {
    // Loading runs the solver, which must not hold up calls.
    let Ok(loaded) = tokio::task::spawn_blocking(move || arguments.load_board()).await else {
        return;
    };
    let warning = match loaded.map(|new| base.board.get().reloaded(new)) {
        Ok((board, kept)) => {
            if kept.is_empty() {
                BoardInUse::save(&base.stores.session, &board);
            }
            base.board.replace(Arc::new(board));
            base.engine.send(Command::Reload(base.board.get()));
            base.brightness.wake();
            tracing::info!("reloaded the config");
            (!kept.is_empty()).then(|| format!("a restart is needed to apply {}", kept.join(", ")))
        }
        Err(error) => Some(format!("{error}\n  the last good config stays in use")),
    };
    base.warnings.set("config", warning);
}

/// Never returns.
async fn notify_when_ready(engine: &Engine, on_bus: &watch::Sender<bool>) {
    let settled = engine.until(|status| {
        status.blocked
            || status.at_rest
                && (status.state != State::On || status.ui_has_display || status.showing)
    });
    let _ = timeout(WAIT_FOR_PANEL, settled).await;
    let _ = timeout(WAIT_FOR_BUS, on_bus.subscribe().wait_for(|connected| *connected)).await;
    notify::ready();
    std::future::pending().await
}

async fn leave_as_it_is(engine: &Engine) -> Result<(), Failure> {
    tracing::info!("restarting: the panel stays as it is");
    engine.send(Command::PrepareRestart);
    // If time runs out, the next process takes over as it would after a crash.
    let _ = timeout(FINISH_STEP, engine.until(|s| s.at_rest && !s.showing)).await;
    Ok(())
}
