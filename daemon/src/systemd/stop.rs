//! Tells a stop from a restart. Both begin with SIGTERM, so systemd is asked which job it is running.

use std::time::Duration;

use zbus::proxy::CacheProperties;
use zbus::{Connection, OwnedObjectPath};

const OWN_UNIT: &str = "/org/freedesktop/systemd1/unit/self";
const ANSWER_WITHIN: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Another process follows, and systemd holds the lines for it.
    Restart,
    /// The next start begins afresh.
    Stop,
    /// A bare signal, or no answer. The panel goes off, but a successor keeps what the user asked for.
    Unknown,
}

#[zbus::proxy(
    interface = "org.freedesktop.systemd1.Unit",
    default_service = "org.freedesktop.systemd1"
)]
trait Unit {
    #[zbus(property)]
    fn job(&self) -> zbus::Result<(u32, OwnedObjectPath)>;
}

#[zbus::proxy(
    interface = "org.freedesktop.systemd1.Service",
    default_service = "org.freedesktop.systemd1"
)]
trait Service {
    #[zbus(property, name = "NFileDescriptorStore")]
    fn stored_fds(&self) -> zbus::Result<u32>;
}

#[zbus::proxy(
    interface = "org.freedesktop.systemd1.Job",
    default_service = "org.freedesktop.systemd1"
)]
trait Job {
    #[zbus(property)]
    fn job_type(&self) -> zbus::Result<String>;
}

pub async fn ending() -> Ending {
    if std::env::var_os("NOTIFY_SOCKET").is_none() {
        return Ending::Stop;
    }
    match tokio::time::timeout(ANSWER_WITHIN, ask_systemd()).await {
        Ok(Ok(ending)) => ending,
        Ok(Err(error)) => {
            tracing::info!("cannot ask systemd whether this is a restart: {error}");
            Ending::Unknown
        }
        Err(_) => Ending::Unknown,
    }
}

async fn ask_systemd() -> zbus::Result<Ending> {
    // A connection of its own, which no flood of calls can hold up.
    let bus = Connection::system().await?;
    let uncached = CacheProperties::No;
    let unit = UnitProxy::builder(&bus).path(OWN_UNIT).cache_properties(uncached).build().await?;
    let (1.., path) = unit.job().await? else { return Ok(Ending::Unknown) };
    let job = JobProxy::builder(&bus).path(path).cache_properties(uncached).build().await?;
    let service =
        ServiceProxy::builder(&bus).path(OWN_UNIT).cache_properties(uncached).build().await?;
    Ok(match job.job_type().await?.as_str() {
        "restart" | "try-restart" if service.stored_fds().await? > 0 => Ending::Restart,
        "stop" => Ending::Stop,
        _ => Ending::Unknown,
    })
}
