//! A program on a private bus of its own.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use paneld_dbus::PanelProxy;
use tempfile::TempDir;
use zbus::proxy::CacheProperties;

use crate::Result;

/// One of the programs that were built beside this one.
pub fn program(name: &str) -> Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name(name))
}

pub async fn connect(address: &str) -> zbus::Result<PanelProxy<'static>> {
    let bus = zbus::connection::Builder::address(address).build().await?;
    PanelProxy::builder(&bus).cache_properties(CacheProperties::No).build().await
}

pub struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

pub struct Service {
    pub panel: PanelProxy<'static>,
    running: Option<Process>,
    _broker: Process,
    pub address: String,
    pub folder: TempDir,
}

impl Service {
    /// Only the bus, so far.
    pub async fn new() -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let address = format!("unix:path={}/bus", folder.path().display());
        let mut command = Command::new("dbus-daemon");
        command.args(["--session", "--nofork", "--print-address", "--address", &address]);
        let mut broker = Process(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?);
        BufReader::new(broker.0.stdout.take().ok_or("no pipe")?).read_line(&mut String::new())?;
        let panel = connect(&address).await?;
        Ok(Self { panel, running: None, _broker: broker, address, folder })
    }

    pub async fn lit(name: &str, arguments: &[&str]) -> Result<Self> {
        let mut service = Self::new().await?;
        service.spawn(name, arguments)?;
        service.until_on().await?;
        Ok(service)
    }

    pub fn spawn(&mut self, name: &str, arguments: &[&str]) -> Result {
        self.run(Command::new(program(name)?).args(arguments))
    }

    /// The simulator at the unit's nice value. Without the right to that, `nice` runs it as it is.
    pub async fn lit_at_unit_priority(model: &str) -> Result<Self> {
        let mut service = Self::new().await?;
        let daemon = program("paneld")?;
        service.run(Command::new("nice").arg("-n-15").arg(daemon).args(["--simulate", model]))?;
        service.until_on().await?;
        Ok(service)
    }

    pub fn has_realtime_thread(&self) -> Result<bool> {
        // Counted from the state, which follows the name. The kernel's priority is below 0 in real time.
        const PRIORITY_FIELD: usize = 15;
        for thread in std::fs::read_dir(self.proc("task")?)? {
            let stat = std::fs::read_to_string(thread?.path().join("stat"))?;
            let mut fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
            if fields.nth(PRIORITY_FIELD).is_some_and(|priority| priority.starts_with('-')) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn run(&mut self, command: &mut Command) -> Result {
        command.env("DBUS_SESSION_BUS_ADDRESS", &self.address);
        self.running = Some(Process(command.stderr(Stdio::null()).spawn()?));
        Ok(())
    }

    pub async fn until_on(&self) -> Result {
        let deadline = Instant::now() + Duration::from_secs(20);
        while !self.panel.state().await.is_ok_and(|state| state == "on") {
            if Instant::now() > deadline {
                return Err("the panel did not come on".into());
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        Ok(())
    }

    /// A path under the program's folder in `/proc`.
    pub fn proc(&self, path: &str) -> Result<PathBuf> {
        Ok(format!("/proc/{}/{path}", self.running.as_ref().ok_or("nothing runs")?.0.id()).into())
    }
}
