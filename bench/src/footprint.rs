//! What the daemon costs: per call, at rest, and over a long life.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::Result;
use crate::report::{self, Samples};
use crate::service::{Service, program};

const SIMULATE: [&str; 2] = ["--simulate", "P500QVN04.0"];

/// A made-up panel with next to no waits, so that ten thousand cycles take a minute.
const HASTY_PANEL: &str = r#"
format = 1
vendor = "Example"
model = "Hasty"
link = { kind = "vbyone", lanes = 1, bits = 8 }
[timing]
h_active = 80
v_active = 80
h_total = [100, 100, 100]
v_total = [100, 100, 100]
clock_mhz = [50, 50, 50]
[power]
vdd_rise = { min = "0ms", max = "0.1ms" }
vdd_fall = { min = "0ms", max = "0ms" }
vdd_to_signal = { min = "0ms" }
signal_to_backlight = { min = "0ms" }
backlight_off_to_signal_off = { min = "0ms" }
signal_off_to_vdd_off = { min = "0ms" }
off_time = { min = "0ms" }
"#;

fn status_field(status: &Path, name: &str) -> Result<u64> {
    let text = fs::read_to_string(status)?;
    let value = text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next());
    Ok(value.ok_or("no such field")?.parse()?)
}

fn resident_mb(service: &Service) -> Result<f64> {
    Ok(status_field(&service.proc("status")?, "VmRSS:")? as f64 * 1024.0 / 1e6)
}

fn wake_ups(service: &Service) -> Result<u64> {
    let threads = fs::read_dir(service.proc("task")?)?;
    threads
        .map(|thread| status_field(&thread?.path().join("status"), "voluntary_ctxt_switches:"))
        .sum()
}

async fn ours_and_bare() -> Result<[Service; 2]> {
    Ok([Service::lit("paneld", &SIMULATE).await?, Service::lit("bare-service", &[]).await?])
}

pub async fn property_read() -> Result {
    let mut samples = [Samples::default(), Samples::default()];
    // Where a process lands among the cores sways a round trip, so each side gets several tries.
    for _ in 0..10 {
        let services = ours_and_bare().await?;
        for _ in 0..2000 {
            for (service, samples) in services.iter().zip(&mut samples) {
                let began = Instant::now();
                service.panel.state().await?;
                samples.add(began.elapsed());
            }
        }
    }
    report::ratio("property read, median of 20,000", samples[0].median(), samples[1].median(), 1.1);
    Ok(())
}

pub async fn idle() -> Result {
    const WATCH: Duration = Duration::from_secs(120);
    let [ours, bare] = ours_and_bare().await?;
    tokio::time::sleep(Duration::from_secs(2)).await;
    let before = [wake_ups(&ours)?, wake_ups(&bare)?];
    tokio::time::sleep(WATCH).await;
    let rate = |service, before| {
        Result::Ok(wake_ups(service)?.saturating_sub(before) as f64 / WATCH.as_secs_f64())
    };
    let size = |name| Result::Ok(fs::metadata(program(name)?)?.len() as f64 / 1e6);
    for (what, unit, measured, baseline, most) in [
        ("resident, lit and idle", "MB", resident_mb(&ours)?, resident_mb(&bare)?, 7.0),
        (
            "wake-ups, lit and idle for 2 min",
            "/s",
            rate(&ours, before[0])?,
            rate(&bare, before[1])?,
            0.3,
        ),
        ("stripped `paneld`", "MB", size("paneld")?, size("bare-service")?, 4.0),
    ] {
        let show = |value: f64| format!("{value:.2} {unit}");
        report::row(
            what,
            &show(measured),
            &show(baseline),
            &format!("≤ {most} {unit}"),
            measured <= most,
        );
    }
    Ok(())
}

pub async fn growth() -> Result {
    grow("after 100,000 calls and 10,000 power cycles, against a tenth of that", 10_000, "")
        .await?;
    // glibc keeps up to seven freed blocks of each small size for each thread, which hides a slow leak.
    let what = "after three times that, against a tenth, with glibc's thread caches off";
    grow(what, 30_000, "glibc.malloc.tcache_count=0").await
}

async fn grow(what: &str, cycles: u32, tunables: &str) -> Result {
    let mut service = Service::new().await?;
    let profile = service.folder.path().join("hasty.toml");
    fs::write(&profile, HASTY_PANEL)?;
    let mut command = Command::new(program("paneld")?);
    service.run(command.arg("--simulate").arg(&profile).env("GLIBC_TUNABLES", tunables))?;
    service.until_on().await?;
    let after = async |cycles: u32| {
        for _ in 0..cycles {
            service.panel.power_off().await?;
            service.panel.power_on().await?;
            for _ in 0..10 {
                service.panel.reason().await?;
            }
        }
        let heap = status_field(&service.proc("status")?, "RssAnon:")?;
        Result::Ok((heap, fs::read_dir(service.proc("fd")?)?.count()))
    };
    let show = |(heap, fds)| format!("{heap} KiB anonymous, {fds} fds");
    let (early, late) = (after(cycles / 10).await?, after(cycles - cycles / 10).await?);
    let met = late.0 <= early.0 && late.1 <= early.1;
    report::row(what, &show(late), &show(early), "no growth", met);
    Ok(())
}
