//! Opens a back end, and starts and stops the engine on it.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use paneld_board::Board;
use paneld_board::config::Handover;
use paneld_sequencer::{Hold, Instant};
use tokio::time::timeout;

use super::arguments::Folders;
use super::failure::Failure;
use crate::backend::linux::{Evdev, Host, Hotplug, I2cDev, KmsSampler, SysfsSensor};
use crate::backend::sim::{self, Simulator};
use crate::engine::{Command, Engine, Start, Unstarted};
use crate::features::brightness::Brightness;
use crate::handover::Sharing;
use crate::helper::Root;
use crate::ports::{Error, I2cBus, RemoteControl, Sampler, Sensor, Ui};
use crate::sys::{LiveBoard, Reporter, Store, Stores, Warnings, logging::LogQueue};
use crate::systemd::{
    BoardInUse, Helper, HelperRequest, Inherited, has_loan, notify, stop::Ending,
};

/// These come on top of the UI's deadline, the second at most twice. Together they stay inside the unit's stop timeout.
const KILL_UI_AFTER: Duration = Duration::from_secs(2);
const POWER_DOWN: Duration = Duration::from_secs(8);
/// A loaded SoC may take long to start the helper and to end the UI, so the timeout is extended.
const AFTER_KILL: Duration = Duration::from_secs(45);

/// The handles that every back end comes with.
#[derive(Clone)]
pub struct Base {
    pub board: LiveBoard,
    pub engine: Engine,
    pub stores: Stores,
    pub warnings: Warnings,
    pub brightness: Brightness,
}

/// Every device is open, and the panel is not being driven yet.
pub struct Opened {
    pub base: Base,
    pub sharing: Sharing,
    pub start: Start,
    unstarted: Unstarted,
    hotplug: Option<Hotplug>,
}

/// The devices that features use, and what only one of the back ends has.
pub struct Ports {
    pub i2c: Box<dyn I2cBus>,
    pub sampler: Box<dyn Sampler>,
    pub sensor: Box<dyn Sensor>,
    pub remote: Box<dyn RemoteControl>,
    pub helper: Option<Helper>,
    pub simulator: Option<Simulator>,
}

fn base(board: Board, folders: Folders, is_dimmable: bool) -> Result<(Base, Unstarted), Failure> {
    let (board, warnings) = (LiveBoard::new(board), Warnings::new(LogQueue::start()?));
    let unstarted = Unstarted::new(&board, warnings.clone())?;
    let (engine, reported) = (unstarted.engine.clone(), warnings.clone());
    let report: Reporter = Arc::new(move |topic, text| reported.set(topic, text));
    let state = Store::durable(folders.state, report.clone());
    let stores = Stores { state, session: Store::volatile(folders.session, report) };
    let brightness = Brightness::start(
        board.clone(),
        is_dimmable,
        stores.clone(),
        engine.clone(),
        warnings.clone(),
    )?;
    Ok((Base { board, engine, stores, warnings, brightness }, unstarted))
}

/// Root does the helper's work by itself.
pub fn helper(board: LiveBoard) -> Helper {
    if !nix::unistd::geteuid().is_root() {
        let freezes = board.get().config.display.handover == Handover::Freeze;
        return Helper::on_socket(freezes || has_loan());
    }
    let root = Root::default();
    Helper(Arc::new(move |request| root.perform(&board.get().config, request)))
}

impl Opened {
    pub fn simulated(board: Board, folders: Folders) -> Result<(Self, Ports), Failure> {
        let ((base, unstarted), releases) = (base(board, folders, true)?, Arc::default());
        let (simulator, parts) = sim::parts(&base.board, Arc::clone(&releases), &base.brightness)?;
        let (board, session) = (base.board.clone(), base.stores.session.clone());
        let (ui, warnings) = (Arc::new(simulator.clone()), base.warnings.clone());
        let sharing = Sharing { board, ui, releases, session, warnings };
        let start = Start { parts, off_since: Some(Instant::LONG_AGO), ..Start::default() };
        let ports = Ports {
            i2c: Box::new(simulator.i2c_bus()),
            sampler: Box::new(simulator.clone()),
            sensor: Box::new(simulator.clone()),
            remote: simulator.remote_control()?,
            helper: None,
            simulator: Some(simulator),
        };
        Ok((Self { base, sharing, start, unstarted, hotplug: None }, ports))
    }

    /// With no `patience` it goes on with the devices that there are.
    pub fn on_board(
        board: Board,
        folders: Folders,
        inherited: Inherited,
        patience: Option<Duration>,
    ) -> Result<(Self, Ports), Failure> {
        board.remarks().iter().for_each(|remark| tracing::warn!("{remark}"));
        let is_dimmable = board.config.backlight.is_dimmable();
        let (base, unstarted) = base(board, folders, is_dimmable)?;
        let helper = helper(base.board.clone());
        let (board, session, warnings) =
            (base.board.get(), base.stores.session.clone(), base.warnings.clone());
        let host = Host {
            board: base.board.clone(),
            warnings,
            helper: helper.clone(),
            scanout: Default::default(),
        };
        let is_first_this_boot = matches!(session.load::<BoardInUse>(), Ok(None));
        let fader = Box::new(base.brightness.clone());
        let mut hotplug =
            Hotplug::new(host.clone(), session.clone(), fader, inherited, is_first_this_boot)?;
        if let Some(patience) = patience {
            let waited = hotplug.wait_for_all(patience, |failure| {
                let lack = board.locate(failure.mistake.clone());
                let text = format!("waiting up to {patience:?} for a device: {lack}");
                tracing::warn!("{text}");
                notify::status(&text);
            });
            waited.map_err(|failure| Failure::device(&board, failure))?;
        }
        let (parts, missing) = hotplug.open_available();
        let has_record = BoardInUse::save(&session, &board);
        let off_since = (board.config.power.off_since_boot && is_first_this_boot && has_record)
            .then_some(Instant(0));
        let start = Start { parts, missing, off_since, crash_loop: false };
        let sharing = Sharing {
            board: base.board.clone(),
            ui: Arc::new(helper.clone()),
            releases: Arc::default(),
            session,
            warnings: base.warnings.clone(),
        };
        let ports = Ports {
            i2c: Box::new(I2cDev::new(base.board.clone())),
            sampler: Box::new(KmsSampler::new(host)),
            sensor: Box::new(SysfsSensor),
            remote: Box::new(Evdev::new(helper.clone())),
            helper: Some(helper),
            simulator: None,
        };
        Ok((Self { base, sharing, start, unstarted, hotplug: Some(hotplug) }, ports))
    }

    /// From here the panel is being driven.
    pub fn start_engine(self, follow_hotplug: bool) -> Result<Running, Failure> {
        let Self { base, sharing, start, unstarted, hotplug } = self;
        // First, so that no failure can end the process with the panel half on.
        hotplug
            .filter(|_| follow_hotplug)
            .map(|h| h.follow(unstarted.hotplug.clone()))
            .transpose()?;
        let (ui, thread) = (sharing.ui.clone(), unstarted.start(start, sharing)?);
        let board = base.board.get();
        let assumed: Vec<_> = board.profile.assumptions().map(|(key, _)| key).collect();
        let (model, modeline) = (&board.profile.model, board.mode.to_string());
        tracing::info!(model, modeline, assumed = assumed.join(" "), "driving {model}");
        Ok(Running { base, ui, thread })
    }
}

pub struct Running {
    base: Base,
    ui: Arc<dyn Ui>,
    thread: JoinHandle<()>,
}

impl Running {
    /// Switches the panel off. If no other process follows, the UI is then let run.
    pub async fn power_down(&self, why: &str, ending: Ending) -> Result<(), Failure> {
        self.hold_down(why).await?;
        if ending == Ending::Stop
            && let Ok(Err(error @ Error::Io(_))) =
                timeout(POWER_DOWN, self.base.engine.call_unlimited(Command::Leave)).await
        {
            tracing::warn!("{error}");
        }
        Ok(())
    }

    async fn hold_down(&self, why: &str) -> Result<(), Failure> {
        let (engine, board, ui) = (&self.base.engine, self.base.board.get(), self.ui.clone());
        engine.hold(Hold::Exit, Some(why.into()));
        let mut patience = POWER_DOWN;
        let display = &board.config.display;
        // On a loaded SoC it takes a while longer to find out who holds the display.
        let is_blocked = async || {
            let _ = timeout(POWER_DOWN, engine.until(|status| status.blocked || status.down)).await;
            engine.read(|status| status.blocked)
        };
        if timeout(display.deadline() + KILL_UI_AFTER, engine.until_held_down()).await.is_err()
            && display.unit.is_some()
            && is_blocked().await
        {
            // Our exit releases VDD, which must not fall under the UI's signal.
            tracing::warn!("killing the UI, which does not let go of the display");
            let requests = [HelperRequest::KillUi, HelperRequest::StopUi];
            patience = AFTER_KILL;
            notify::extend_timeout(AFTER_KILL + POWER_DOWN);
            tokio::task::spawn_blocking(move || requests.map(|request| ui.manage_unit(request)));
        }
        timeout(patience, engine.until_held_down()).await.map_err(|_| {
            let reason = engine.read(|status| status.reason.clone());
            Failure::Other(format!("the panel could not be switched off: {reason}"))
        })
    }

    /// Leaves every line as it is.
    pub fn quit(self) {
        self.base.engine.send(Command::Quit);
        let _ = self.thread.join();
        self.base.warnings.log.flush();
    }
}
