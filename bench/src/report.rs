//! Samples, and the table that they end up in.

use std::time::{Duration, Instant};

#[derive(Default)]
pub struct Samples(Vec<f64>);

impl Samples {
    pub fn add(&mut self, time: Duration) {
        self.0.push(time.as_secs_f64() * 1e3);
    }

    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = work();
        self.add(began.elapsed());
        result
    }

    /// In milliseconds, by nearest rank. 0 gives the least.
    pub fn percentile(&self, percent: usize) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        let rank = (sorted.len() * percent).div_ceil(100);
        sorted.get(rank.saturating_sub(1)).copied().unwrap_or(f64::NAN)
    }

    pub fn median(&self) -> f64 {
        self.percentile(50)
    }
}

pub fn heading() {
    println!("| what | measured | baseline | target | |\n|---|---|---|---|---|");
}

pub fn row(what: &str, measured: &str, baseline: &str, target: &str, met: bool) {
    println!(
        "| {what} | {measured} | {baseline} | {target} | {} |",
        if met { "met" } else { "MISSED" }
    );
}

/// A time against a multiple of its baseline, both in milliseconds.
pub fn ratio(what: &str, measured: f64, baseline: f64, most: f64) {
    let ratio = measured / baseline;
    let (measured, baseline) =
        (format!("{measured:.3} ms, {ratio:.3}×"), format!("{baseline:.3} ms"));
    row(what, &measured, &baseline, &format!("≤ {most}×"), ratio <= most);
}
