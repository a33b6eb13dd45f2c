//! A private bus with `paneld --simulate` on it.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

const PANELCTL: &str = env!("CARGO_BIN_EXE_panelctl");
const PATIENCE: Duration = Duration::from_secs(60);

/// The daemon, built from the present source. Cargo does not rebuild another package's program for
/// these tests, so the one beside `panelctl` may be stale.
pub static PANELD: LazyLock<PathBuf> = LazyLock::new(|| {
    // With the examples, dependencies get the features of `cargo test --workspace`, after which
    // there is nothing to build.
    let build = Command::new(env!("CARGO"))
        .args(["build", "--workspace", "--bin=paneld", "--examples"])
        .arg("--message-format=json-render-diagnostics")
        .output();
    let build = Run::from(build.expect("cargo starts"));
    assert_eq!(build.code, Some(0), "the daemon does not build:\n{}", build.stderr);
    let messages = build.stdout.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let mut programs = messages.filter_map(|m| m["executable"].as_str().map(PathBuf::from));
    programs.find(|path| path.ends_with("paneld")).expect("cargo names the daemon that it built")
});

/// A child that is killed when the test ends, however it ends.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The bus stands in for both the session bus and the system bus. Fields drop in this order.
pub struct Bench {
    daemon: Option<Process>,
    _bus: Process,
    address: String,
    folder: TempDir,
}

impl Bench {
    /// A bus with no daemon on it.
    pub fn empty() -> Self {
        Self::with_policy("")
    }

    /// The same, with further `<deny>` rules.
    pub fn with_policy(rules: &str) -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let config = folder.path().join("bus.conf");
        let text = format!(
            "<busconfig><listen>unix:path={}/bus</listen><policy context='default'>\
             <allow own='*'/><allow send_destination='*'/><allow receive_sender='*'/>\
             {rules}</policy></busconfig>",
            folder.path().display()
        );
        fs::write(&config, text).expect("a writable folder");
        let mut command = Command::new("dbus-daemon");
        command.args(["--nofork", "--print-address", "--config-file"]).arg(config);
        command.stdout(Stdio::piped()).stderr(Stdio::null());
        let mut bus = Process(command.spawn().expect("dbus-daemon, which `make test` installs"));
        let mut lines = BufReader::new(bus.0.stdout.take().expect("a pipe")).lines();
        let address = lines.next().expect("the bus's address").expect("text");
        Self { daemon: None, _bus: bus, address, folder }
    }

    /// A simulated panel that has been lit.
    pub fn lit(panel: &str) -> Self {
        Self::lit_with(panel, "")
    }

    /// The same, with this text as the daemon's config.
    pub fn lit_with(panel: &str, config: &str) -> Self {
        let mut bench = Self::empty();
        bench.start(panel, config);
        bench.wait_for("state", "on");
        bench
    }

    /// Starts the simulator, and waits until it answers.
    pub fn start(&mut self, panel: &str, config: &str) {
        let mut command = self.on_this_bus(&*PANELD);
        command.args(["--simulate", panel, "--config"]).arg(self.write("paneld.toml", config));
        self.daemon = Some(Process(command.stderr(Stdio::null()).spawn().expect("paneld starts")));
        wait_until("paneld to answer", || self.run(&["status"]).code == Some(0));
    }

    pub fn address(&self) -> &str {
        &self.address
    }

    pub fn kill_daemon(&mut self) {
        self.daemon = None;
    }

    /// A path in a folder that is removed when the test ends. Programs run in that folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        fs::write(self.path(name), text).expect("a writable folder");
        self.path(name)
    }

    pub fn on_this_bus(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(&self.folder).stdin(Stdio::null());
        command.envs(
            ["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"].map(|k| (k, &self.address)),
        );
        command
            .envs(["HOME", "XDG_STATE_HOME", "XDG_RUNTIME_DIR"].map(|k| (k, self.folder.path())));
        command
    }

    /// `panelctl` with no arguments yet, for a test that spawns it.
    pub fn panelctl(&self) -> Command {
        self.on_this_bus(PANELCTL)
    }

    /// Runs `panelctl --user` to its end.
    pub fn run(&self, args: &[&str]) -> Run {
        self.panelctl().arg("--user").args(args).output().expect("panelctl starts").into()
    }

    /// The stdout of a run that must succeed.
    pub fn ok(&self, args: &[&str]) -> String {
        let run = self.run(args);
        assert_eq!(run.code, Some(0), "{args:?}: {}", run.stderr);
        run.stdout
    }

    /// The same under `--json`.
    pub fn json(&self, args: &[&str]) -> Value {
        serde_json::from_str(&self.ok(&[&["--json"], args].concat())).expect("JSON")
    }

    /// The stderr of a run that must fail, and print no result.
    pub fn fails(&self, args: &[&str]) -> String {
        let run = self.run(args);
        assert!(matches!(run.code, Some(1 | 2)) && run.stdout.is_empty(), "{args:?}: {run:?}");
        run.stderr
    }

    /// Waits until `status --json` has this value under this key.
    pub fn wait_for(&self, key: &str, value: impl Into<Value>) {
        let value = value.into();
        wait_until(&format!("{key} to be {value}"), || self.json(&["status"])[key] == value);
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).expect("UTF-8");
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !condition() {
        assert!(Instant::now() < deadline, "waited {PATIENCE:?} for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[track_caller]
pub fn assert_has(text: &str, wanted: &str) {
    let single_spaced =
        text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    assert!(text.contains(wanted) || single_spaced.contains(wanted), "no {wanted:?} in:\n{text}");
}
