//! How soon the simulated panel lights.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nix::time::{ClockId, clock_gettime};
use paneld_dbus::Edge;
use paneld_panels::{Catalog, Power};

use crate::Result;
use crate::report::{self, Samples};
use crate::service::{Service, connect};

fn boot_clock() -> Result<Duration> {
    Ok(clock_gettime(ClockId::CLOCK_BOOTTIME)?.into())
}

/// From `began` to the latest rising edge of this wire, by the daemon's trace.
fn time_to(trace: &[Edge], wire: &str, began: Duration) -> Result<Duration> {
    let edge = trace.iter().rfind(|edge| edge.wire == wire && edge.active).ok_or("no such edge")?;
    Ok(Duration::from_micros(edge.time_us).saturating_sub(began))
}

/// The slowest rise, from which minimums count, and the profile's waits, in milliseconds.
fn shortest(power: &Power) -> f64 {
    let rise = power.vdd_rise.max.unwrap_or_default();
    (rise + power.vdd_to_signal.wait() + power.signal_to_backlight.wait()).as_secs_f64() * 1e3
}

#[derive(Default)]
struct PowerOns {
    /// From the client's call, through the broker and the daemon, to VDD.
    to_vdd: Samples,
    to_backlight: Samples,
}

async fn power_ons(service: &Service, power: &Power, count: usize) -> Result<PowerOns> {
    let mut times = PowerOns::default();
    for _ in 0..count {
        service.panel.power_off().await?;
        tokio::time::sleep(power.vdd_fall.max.unwrap_or_default() + power.off_time.wait()).await;
        let began = boot_clock()?;
        service.panel.power_on().await?;
        let trace = service.panel.get_trace().await?;
        times.to_vdd.add(time_to(&trace, "vdd", began)?);
        times.to_backlight.add(time_to(&trace, "backlight", began)?);
    }
    Ok(times)
}

fn sequence_of(model: &str) -> Result<Power> {
    Ok(Catalog::shipped().load(model)?.power.ok_or("no power sequence")?)
}

pub async fn undisturbed() -> Result {
    for model in Catalog::shipped().models() {
        let (power, service) =
            (sequence_of(&model)?, Service::lit("paneld", &["--simulate", &model]).await?);
        let (baseline, samples) =
            (shortest(&power), power_ons(&service, &power, 15).await?.to_backlight);
        let (median, least) = (samples.median(), samples.percentile(0));
        report::row(
            &format!("`PowerOn` to backlight, {model}, median of 15"),
            &format!("{median:.1} ms, {:.4}× (least {:.4}×)", median / baseline, least / baseline),
            &format!("{baseline:.1} ms"),
            "≤ 1.01×, never < 1",
            median <= baseline * 1.01 && least >= baseline,
        );
    }
    Ok(())
}

/// Reads a property a thousand times a second from a connection of its own, until told to stop.
fn flood(address: &str, running: &AtomicBool) -> zbus::Result<f64> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        let panel = connect(address).await?;
        let (began, mut calls) = (Instant::now(), 0);
        // A tick that is missed is made up for, so the rate holds on average.
        let mut ticks = tokio::time::interval(Duration::from_millis(1));
        while running.load(Ordering::Relaxed) {
            ticks.tick().await;
            let panel = panel.clone();
            tokio::spawn(async move { panel.state().await });
            calls += 1;
        }
        Ok(f64::from(calls) / began.elapsed().as_secs_f64())
    })
}

pub async fn under_load() -> Result {
    static RUNNING: AtomicBool = AtomicBool::new(false);
    for model in Catalog::shipped().models() {
        let (power, service) = (sequence_of(&model)?, Service::lit_at_unit_priority(&model).await?);
        RUNNING.store(true, Ordering::Relaxed);
        for _ in 0..std::thread::available_parallelism()?.get() {
            std::thread::spawn(|| {
                while RUNNING.load(Ordering::Relaxed) {
                    std::hint::spin_loop()
                }
            });
        }
        let address = service.address.clone();
        let caller = std::thread::spawn(move || flood(&address, &RUNNING));
        let times = power_ons(&service, &power, 100).await;
        RUNNING.store(false, Ordering::Relaxed);
        let rate = caller.join().map_err(|_| "the flood failed")??;
        let (times, baseline) = (times?, shortest(&power));
        let (slow, to_vdd) = (times.to_backlight.percentile(99), times.to_vdd.percentile(99));
        let caveat = if service.has_realtime_thread()? { "" } else { ", not in real time" };
        report::row(
            &format!(
                "the same with {rate:.0} calls a second and every core busy, {model}, p99 of 100{caveat}"
            ),
            &format!("{slow:.1} ms, {:.4}× (VDD at {to_vdd:.1} ms)", slow / baseline),
            &format!("{baseline:.1} ms"),
            "≤ 1.02×",
            slow <= baseline * 1.02,
        );
    }
    Ok(())
}

pub async fn process_start() -> Result {
    let mut samples = Samples::default();
    for _ in 0..21 {
        let mut service = Service::new().await?;
        let began = boot_clock()?;
        service.spawn("paneld", &["--simulate", "T320HVN01.2"])?;
        service.until_on().await?;
        samples.add(time_to(&service.panel.get_trace().await?, "vdd", began)?);
    }
    let measured = format!("{:.2} ms (most {:.2})", samples.median(), samples.percentile(100));
    report::row(
        "process start to VDD, median of 21",
        &measured,
        "",
        "≤ 10 ms",
        samples.median() <= 10.0,
    );
    Ok(())
}
