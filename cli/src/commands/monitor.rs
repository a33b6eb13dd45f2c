//! `panelctl monitor`

use std::collections::HashMap;

use futures_lite::StreamExt;
use nix::time::{ClockId, clock_gettime};
use paneld_dbus::{BUS_NAME, Edge, OBJECT_PATH, PanelProxy, Supply};
use serde::Serialize;
use serde_json::Value;
use zbus::fdo::DBusProxy;
use zbus::message::Type;
use zbus::{Connection, MatchRule, Message, MessageStream, OwnedVariant, Structure};

use crate::properties::{PANEL, Properties, plain, snake_case, to_json};
use crate::{Context, Failure, Outcome, output, scope};

const BROKER: &str = "org.freedesktop.DBus";

/// Follow changes of state and edges on the wires, until interrupted
///
/// Times are seconds since boot. It waits for a daemon that is not running, and follows it through
/// restarts. With --json, each event is one line.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelctl monitor
  panelctl monitor --json | jq -c 'select(.event == \"edge\")'")]
pub struct Args {}

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "lowercase")]
enum Event {
    Daemon { time_us: u64, running: bool },
    Properties { time_us: u64, interface: String, changed: Properties },
    Edge(scope::JsonEdge),
    Signal { time_us: u64, interface: String, name: String, arguments: Vec<Value> },
}

/// On the clock of the daemon's edges.
fn now_us() -> u64 {
    let now = clock_gettime(ClockId::CLOCK_BOOTTIME).map(std::time::Duration::from);
    now.unwrap_or_default().as_micros() as u64
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        // One stream keeps the signals in order. While it is not being read it can stall its
        // connection, so calls go over another.
        let (signals, calls) = (context.connect().await?, context.connect().await?);
        let mut stream = MessageStream::from(&signals);
        let from = |sender| MatchRule::builder().msg_type(Type::Signal).sender(sender);
        let bus = DBusProxy::new(&signals).await?;
        bus.add_match_rule(from(BROKER).member("NameOwnerChanged").add_arg(BUS_NAME).build()?)
            .await?;
        bus.add_match_rule(from(BUS_NAME).path(OBJECT_PATH).build()?).await?;
        let mut supply = Supply::default();
        if !print_present_state(context, &calls, &mut supply).await? {
            output::note(&format!("waiting for paneld on the {}", context.bus_name()));
        }
        while let Some(Ok(message)) = stream.next().await {
            let Some(event) = decode(&message, supply) else { continue };
            print(context, &event)?;
            if let Event::Daemon { running: true, .. } = event {
                print_present_state(context, &calls, &mut supply).await?;
            }
        }
        Err(Failure::new(format!("the {} went away", context.bus_name())))
    }
}

/// Also reads `supply`, by which edges are judged. False if the daemon is not there.
async fn print_present_state(
    context: &Context,
    bus: &Connection,
    supply: &mut Supply,
) -> Result<bool, Failure> {
    let read = async {
        let panel = Properties::read(bus, PANEL).await?;
        *supply = PanelProxy::new(bus).await?.supply().await?;
        Ok(panel)
    };
    let changed = match read.await {
        Ok(panel) => panel.only(&["model", "state", "reason", "modeline", "link"]),
        Err(Failure::Reply { name, .. }) if name.ends_with("NoReply") => return Ok(false),
        Err(failure) if failure.is_daemon_absent() => return Ok(false),
        Err(failure) => return Err(failure),
    };
    print(context, &Event::Properties { time_us: now_us(), interface: PANEL.into(), changed })?;
    Ok(true)
}

fn decode(message: &Message, supply: Supply) -> Option<Event> {
    let (header, body, time_us) = (message.header(), message.body(), now_us());
    // Only broadcasts have passed the bus's check of their sender.
    if header.message_type() != Type::Signal || header.destination().is_some() {
        return None;
    }
    Some(match header.member()?.as_str() {
        "NameOwnerChanged" => {
            let (_name, _old, new): (String, String, String) = body.deserialize().ok()?;
            Event::Daemon { time_us, running: !new.is_empty() }
        }
        "PropertiesChanged" => {
            let (interface, changed, _invalidated): (
                _,
                HashMap<String, OwnedVariant>,
                Vec<String>,
            ) = body.deserialize().ok()?;
            Event::Properties { time_us, interface, changed: Properties::from_variants(&changed) }
        }
        "Traced" => Event::Edge(scope::JsonEdge(body.deserialize::<(Edge,)>().ok()?.0, supply)),
        name => {
            let arguments = body.deserialize::<Structure<'_>>().ok();
            Event::Signal {
                time_us,
                interface: header.interface()?.to_string(),
                name: snake_case(name),
                arguments: arguments.iter().flat_map(|all| all.fields()).map(to_json).collect(),
            }
        }
    })
}

fn print(context: &Context, event: &Event) -> Outcome {
    if context.json {
        return output::print(&(serde_json::to_string(event)? + "\n"));
    }
    let (time_us, lines) = match event {
        Event::Daemon { time_us, running } => {
            (time_us, vec![format!("paneld {}", if *running { "started" } else { "stopped" })])
        }
        Event::Properties { time_us, changed, .. } => (
            time_us,
            changed.0.iter().map(|(key, value)| format!("{key}: {}", plain(value))).collect(),
        ),
        Event::Edge(scope::JsonEdge(edge, supply)) => {
            (&edge.time_us, vec![scope::describe_edge(edge, supply)])
        }
        Event::Signal { time_us, name, arguments, .. } => {
            (time_us, vec![format!("{name} {}", Value::from(&arguments[..]))])
        }
    };
    let stamp = format!("[{:5}.{:06}]", time_us / 1_000_000, time_us % 1_000_000);
    output::print(&lines.iter().map(|line| format!("{stamp} {line}\n")).collect::<String>())
}
