//! Starts a private bus and `paneld --simulate`, and ends both.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use paneld_dbus::{Edge, PanelProxy, SimulatorProxy};
use tempfile::TempDir;
use zbus::Connection;
use zbus::proxy::{Builder, CacheProperties, Defaults};

pub const P500: &str = "P500QVN04.0";
pub const T320: &str = "T320HVN01.2";

pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Waits for a condition, with room for a busy machine.
pub async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !holds().await {
        assert!(Instant::now() < deadline, "timed out waiting for {what}");
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}

pub async fn together<T: 'static>(
    futures: impl IntoIterator<Item = impl Future<Output = T> + 'static>,
) -> Vec<T> {
    let (thread, mut tasks) = (tokio::task::LocalSet::new(), tokio::task::JoinSet::new());
    for future in futures {
        tasks.spawn_local_on(future, &thread);
    }
    thread.run_until(tasks.join_all()).await
}

pub struct Simulation {
    pub daemon: Process,
    pub bus: Connection,
    pub panel: PanelProxy<'static>,
    pub faults: SimulatorProxy<'static>,
    broker: Process,
    pub folder: TempDir,
    model: String,
}

fn address(folder: &TempDir) -> String {
    format!("unix:path={}/bus", folder.path().display())
}

fn start_broker(folder: &TempDir) -> Process {
    let mut broker = Command::new("dbus-daemon")
        .args(["--session", "--nofork", "--print-address", "--address", &address(folder)])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map(Process)
        .expect("dbus-daemon is installed");
    let output = broker.0.stdout.take().expect("a pipe");
    BufReader::new(output).read_line(&mut String::new()).expect("the bus prints its address");
    broker
}

fn daemon_command(folder: &TempDir, model: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_paneld"));
    command
        .args(["--simulate", model, "--config", "paneld.toml", "--state-dir", "state", "--verbose"])
        .current_dir(folder.path())
        .env("DBUS_SESSION_BUS_ADDRESS", address(folder))
        .env_remove("NOTIFY_SOCKET");
    command
}

fn start_daemon(folder: &TempDir, model: &str) -> Process {
    let log = std::fs::File::create(folder.path().join("log")).expect("a scratch file");
    Process(daemon_command(folder, model).stderr(log).spawn().expect("paneld is built"))
}

async fn connect(folder: &TempDir) -> Connection {
    zbus::connection::Builder::address(&*address(folder)).build().await.expect("the private bus")
}

async fn proxy<T: From<zbus::Proxy<'static>> + Defaults>(bus: &Connection) -> T {
    Builder::new(bus).cache_properties(CacheProperties::No).build().await.expect("a proxy")
}

impl Simulation {
    /// Returns once the daemon is on the bus.
    pub async fn start(model: &str, config: &str) -> Self {
        let folder = tempfile::tempdir().expect("a scratch folder");
        std::fs::write(folder.path().join("paneld.toml"), config).expect("a scratch file");
        let broker = start_broker(&folder);
        let bus = connect(&folder).await;
        let (panel, faults) = (proxy(&bus).await, proxy(&bus).await);
        let daemon = start_daemon(&folder, model);
        let simulation = Self { daemon, bus, panel, faults, broker, folder, model: model.into() };
        simulation.on_the_bus().await;
        simulation
    }

    pub async fn lit(model: &str, config: &str) -> Self {
        let simulation = Self::start(model, config).await;
        simulation.reaches("on").await;
        simulation
    }

    /// A proxy that caches nothing.
    pub async fn proxy<T: From<zbus::Proxy<'static>> + Defaults>(&self) -> T {
        proxy(&self.bus).await
    }

    pub async fn another_client(&self) -> Connection {
        connect(&self.folder).await
    }

    async fn on_the_bus(&self) {
        eventually("the daemon's name", async || self.panel.state().await.is_ok()).await;
    }

    pub async fn reaches(&self, state: &str) {
        eventually(state, async || self.panel.state().await.is_ok_and(|now| now == state)).await;
    }

    pub async fn reason(&self) -> String {
        self.panel.reason().await.expect("a reason")
    }

    pub async fn warns_of(&self, words: &str) {
        let warned =
            async || self.panel.warnings().await.is_ok_and(|all| all.concat().contains(words));
        eventually(words, warned).await;
    }

    pub async fn trace(&self) -> Vec<Edge> {
        self.panel.get_trace().await.expect("a trace")
    }

    /// The daemon's own edges after the first `skip`, as `+vdd -vdd …`.
    pub async fn edges(&self, skip: usize) -> String {
        let driven = self.trace().await.into_iter().filter(|edge| !edge.wire.ends_with('n'));
        let word = |edge: Edge| format!("{}{}", if edge.active { '+' } else { '-' }, edge.wire);
        driven.skip(skip).map(word).collect::<Vec<_>>().join(" ")
    }

    pub async fn assert_unharmed(&self) {
        assert_eq!(self.faults.violation_log().await.expect("the judge's log"), [""; 0]);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.path("log")).unwrap_or_default()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.daemon.0.id() as i32), signal).expect("the daemon is running");
    }

    pub fn reload(&self, config: &str) {
        std::fs::write(self.path("paneld.toml"), config).expect("a scratch file");
        self.signal(Signal::SIGHUP);
    }

    pub fn second_daemon(&self) -> Command {
        daemon_command(&self.folder, &self.model)
    }

    pub fn stop_daemon(&mut self) {
        self.signal(Signal::SIGTERM);
        assert!(self.daemon.0.wait().expect("an exit status").success());
    }

    /// After [`Self::stop_daemon`], with the same state folder.
    pub async fn start_daemon(&mut self) {
        self.daemon = start_daemon(&self.folder, &self.model);
        self.on_the_bus().await;
    }

    pub async fn restart_bus(&mut self) {
        let _ = (self.broker.0.kill(), self.broker.0.wait());
        self.broker = start_broker(&self.folder);
        self.bus = connect(&self.folder).await;
        (self.panel, self.faults) = (self.proxy().await, self.proxy().await);
        self.on_the_bus().await;
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.log());
        }
    }
}
