//! Tells a stop from a restart. Both begin with SIGTERM, so systemd is asked which job it is running.

use std::time::Duration;

use zbus::{Connection, OwnedObjectPath, OwnedVariant};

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
    let get = async |path: &str, interface: &str, name: &str| {
        let (systemd, properties) =
            (Some("org.freedesktop.systemd1"), Some("org.freedesktop.DBus.Properties"));
        let arguments = (format!("org.freedesktop.systemd1.{interface}"), name);
        bus.call_method(systemd, path, properties, "Get", &arguments)
            .await?
            .body()
            .deserialize::<OwnedVariant>()
    };
    let (1.., job): (u32, OwnedObjectPath) = get(OWN_UNIT, "Unit", "Job").await?.try_into()? else {
        return Ok(Ending::Unknown);
    };
    let stored_fds = u32::try_from(get(OWN_UNIT, "Service", "NFileDescriptorStore").await?)?;
    Ok(match String::try_from(get(job.as_str(), "Job", "JobType").await?)?.as_str() {
        "restart" | "try-restart" if stored_fds > 0 => Ending::Restart,
        "stop" => Ending::Stop,
        _ => Ending::Unknown,
    })
}
