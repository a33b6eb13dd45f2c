//! `panelctl care`

use std::ffi::OsString;
use std::time::{Duration, Instant, SystemTime};

use humantime::format_duration;
use jiff::{Timestamp, tz::TimeZone};
use paneld_dbus::CareProxy;
use serde_json::Value;

use crate::output::{fields, note};
use crate::properties::{CARE, Properties, plain};
use crate::{Context, Failure, Outcome};

/// Show burn-in and heat protection, and the panel's hours and counts
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelctl care
  panelctl care refresh
  panelctl care inhibit --why 'a talk' --for 45min
  panelctl care inhibit --why 'a film' -- mpv film.mkv")]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Run a burn-in refresh (a moving picture) now, and wait for its end
    Refresh,
    /// Defer burn-in refreshes while a command runs, for a time, or until interrupted
    Inhibit(Inhibit),
    /// Report user activity, which ends a burn-in refresh early
    Activity,
    /// End the scheduled rest that is going on
    SkipRest,
    /// Run in a new panel with the moving picture, for an hour of powered time
    Ageing {
        /// Stop the ageing run
        #[arg(long)]
        stop: bool,
    },
}

#[derive(clap::Args)]
struct Inhibit {
    /// The reason, for the list of inhibits
    #[arg(long)]
    why: String,
    /// The name in that list
    #[arg(long, default_value = "panelctl")]
    who: String,
    /// At most this long, such as 45min [default: the config's inhibit_limit]
    #[arg(long = "for", value_name = "TIME", value_parser = paneld_panels::typed::duration)]
    length: Option<Duration>,
    /// The command to run, with its arguments
    #[arg(last = true)]
    command: Vec<OsString>,
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        let Some(action) = self.action else {
            let care = Properties::read(&bus, CARE).await?;
            return context.try_result(&care, || describe(&care));
        };
        let proxy = CareProxy::new(&bus).await?;
        let mut outcome = String::new();
        match action {
            Action::Refresh => {
                let started = Instant::now();
                proxy.refresh_now().await?;
                let took = format_seconds((started.elapsed().as_secs_f64() * 10.0).round() / 10.0);
                outcome = format!("the refresh ran to its end, in {took}\n");
            }
            Action::Inhibit(inhibit) => return inhibit.hold(&proxy).await,
            Action::Activity => proxy.report_activity().await?,
            Action::SkipRest => {
                let rest = rest(&Properties::read(&bus, CARE).await?)?;
                proxy.skip_rest().await?;
                outcome = match rest {
                    Some((rest, end)) => format!("skipped {rest}, which was to end {end}\n"),
                    None => "no rest is going on\n".into(),
                };
                let next = Properties::read(&bus, CARE).await?.number("next_rest")?;
                if next > 0.0 {
                    outcome += &format!("the next rest begins {}\n", when(next));
                }
            }
            Action::Ageing { stop: false } => proxy.start_ageing().await?,
            Action::Ageing { stop: true } => proxy.stop_ageing().await?,
        }
        let care = Properties::read(&bus, CARE).await?;
        context.try_result(&care, || {
            Ok(if outcome.is_empty() { phase(&care)? + "\n" } else { outcome })
        })
    }
}

impl Inhibit {
    async fn hold(self, proxy: &CareProxy<'_>) -> Outcome {
        let seconds = self.length.map_or(0, |length| length.as_secs_f64().ceil().max(1.0) as u32);
        proxy.inhibit(&self.who, &self.why, seconds).await?;
        // The end is known to a second, and the call itself took time.
        if let Some(left) =
            seconds_left(proxy).await?.filter(|left| left + 5.0 < f64::from(seconds))
        {
            let left = if left < 120.0 { left.round() } else { (left / 60.0).round() * 60.0 };
            note(&format!(
                "care.inhibit_limit cuts this inhibit to about {}",
                format_seconds(left)
            ));
        }
        let Some((program, arguments)) = self.command.split_first() else {
            note("care is deferred while this runs");
            return until_released(proxy).await;
        };
        let mut command = std::process::Command::new(program);
        command.args(arguments);
        let name = program.display();
        match tokio::task::spawn_blocking(move || command.status()).await {
            Ok(Ok(status)) if status.success() => Ok(()),
            Ok(Ok(status)) => Err(Failure::new(format!("{name} failed ({status})"))),
            Ok(Err(error)) => Err(Failure::new(format!("cannot run {name}: {error}"))),
            Err(error) => Err(Failure::new(format!("cannot wait for {name}: {error}"))),
        }
    }
}

/// How long this connection's inhibit has left, if it has one.
async fn seconds_left(proxy: &CareProxy<'_>) -> Result<Option<f64>, Failure> {
    let bus = proxy.inner().connection();
    let own_name = bus.unique_name().map(ToString::to_string).unwrap_or_default();
    let is_ours = |held: &&Value| held[2] == *own_name;
    let care = Properties::read(bus, CARE).await?;
    let ends = care.array("inhibitors")?.iter().find(is_ours).and_then(|held| held[3].as_f64());
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
    Ok(ends.map(|ends| (ends - now).max(0.0)))
}

/// The daemon ends an inhibit when its time is up, and forgets it in a restart.
async fn until_released(proxy: &CareProxy<'_>) -> Outcome {
    while seconds_left(proxy).await?.is_some() {
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
    Ok(())
}

fn format_seconds(seconds: f64) -> String {
    let rounded =
        if seconds < 10.0 { (seconds * 1000.0).round() } else { seconds.round() * 1000.0 };
    format_duration(Duration::from_millis(rounded as u64)).to_string()
}

/// The time until a date in seconds since 1970.
fn until(date: f64) -> String {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
    format_seconds((date - now).round())
}

/// A date in seconds since 1970, in local time and as the time until then.
fn when(date: f64) -> String {
    let local = |time: Timestamp| TimeZone::system().to_datetime(time);
    let then = local(Timestamp::from_second(date as i64).unwrap_or_default());
    let is_today = then.date() == local(Timestamp::now()).date();
    let form = if is_today { "at %H:%M" } else { "on %a %Y-%m-%d at %H:%M" };
    format!("{} (in {})", then.strftime(form), until(date))
}

/// The rest that is going on, and when it ends.
pub fn rest(care: &Properties) -> Result<Option<(&'static str, String)>, Failure> {
    let rest = match &*care.text("rest_reason")? {
        "" => return Ok(None),
        "longest-on" => "the rest after the longest on-time",
        "daily-budget" => "the rest after the daily budget",
        _ => "the scheduled rest",
    };
    Ok(Some((rest, when(care.number("rest_ends")?))))
}

fn phase(care: &Properties) -> Result<String, Failure> {
    Ok(match &*care.text("phase")? {
        "idle" => "idle while the panel is off".into(),
        "warning" => "a refresh is due".into(),
        "resting" => {
            format!(
                "resting ({}) for {}",
                care.text("rest_reason")?,
                until(care.number("rest_ends")?)
            )
        }
        "ageing" => {
            format!("ageing for another {}", format_seconds(care.number("ageing_left_seconds")?))
        }
        other => other.into(),
    })
}

fn describe(care: &Properties) -> Result<String, Failure> {
    let time = |key: &str| care.number(&format!("{key}_seconds")).map(format_seconds);
    let hours = |key| care.number(key).map(|seconds| format!("{:.1} h", seconds / 3600.0));
    let (limit, grace, refresh) = (time("static_limit")?, time("grace")?, time("refresh")?);
    let mut lines = vec![
        ("care", phase(care)?),
        ("rule", format!("{refresh} of motion within {limit} still, after {grace} of grace")),
        ("evidence", format!("{}: {}", care.text("evidence")?, care.text("evidence_limits")?)),
        ("still for", time("still")?),
        ("owed", time("owed")?),
    ];
    lines.extend(
        care.array("logos")?
            .iter()
            .map(|area| ("logo", format!("{}×{} at {}, {}", area[2], area[3], area[0], area[1]))),
    );
    lines.extend(care.array("inhibitors")?.iter().map(|held| {
        let left = held[3].as_f64().map(|end| format!(" (at most {} more)", until(end)));
        ("inhibit", format!("{}: {}{}", plain(&held[0]), plain(&held[1]), left.unwrap_or_default()))
    }));
    let offset = care.list("pixel_offset")?.join(", ");
    lines.push(("drift", format!("offset {offset}; colour phase {}°", care.text("colour_phase")?)));
    lines.push(("use", format!("{} since a rest, {} today", time("on")?, time("today")?)));
    if care.number("next_rest")? > 0.0 {
        lines.push(("next rest", format!("in {}", until(care.number("next_rest")?))));
    }
    if !care.flag("clock_set")? {
        lines.push(("clock", "not set, so rest windows do not apply".into()));
    }
    let degrees: String = care.list("temperatures")?.iter().map(|c| format!(", {c} °C")).collect();
    lines.push(("heat", care.text("heat")? + &degrees));
    if care.text("light_sensor")? != "unwatched" {
        let lux = care.array("illuminances")?.iter().filter_map(Value::as_f64);
        let lux: String = lux.map(|lux| format!(", {lux:.0} lx")).collect();
        lines.push(("light sensor", care.text("light_sensor")? + &lux));
    }
    lines.extend([
        ("powered", hours("powered_seconds")?),
        ("lit", hours("lit_seconds")?),
        ("cycles", care.text("cycle_count")?),
        ("lock losses", care.text("lock_loss_count")?),
        ("longest still", time("longest_still")?),
        ("refreshes", care.text("refresh_count")?),
        ("overruns", care.text("overrun_count")?),
        ("aged", if care.flag("aged")? { "yes" } else { "no" }.into()),
    ]);
    Ok(fields(lines))
}
